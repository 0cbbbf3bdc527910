//! `/healthz`, `/readyz` and `/metrics`.

use std::convert::Infallible;
use std::future::ready;
use std::sync::Arc;
use std::time::Duration;

use hyper::header::CONTENT_TYPE;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use prometheus_client::metrics::counter::Counter;
use tokio::net::TcpListener;
use tokio::time::timeout;

use super::health::Health;
use super::metrics::Metrics;
use crate::server::transport::listener;
use crate::server::transport::places::Places;

/// A connection serves one request, in this long at most.
const PATIENCE: Duration = Duration::from_secs(5);

const TEXT: &str = "text/plain; charset=utf-8";
const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub async fn serve(listener: TcpListener, health: Health, metrics: Arc<Metrics>) {
    // None is admitted, so connections that say nothing give way to a probe.
    let places = Places::new(0, Counter::default());
    loop {
        let (socket, address) = listener::accept(&listener).await;
        let place = places.take(address.ip()).await;
        let (health, metrics) = (health.clone(), metrics.clone());
        tokio::spawn(async move {
            let pages = service_fn(|request: Request<_>| {
                ready(Ok::<_, Infallible>(page(
                    request.uri().path(),
                    &health,
                    &metrics,
                )))
            });
            let connection = http1::Builder::new()
                .keep_alive(false)
                .serve_connection(TokioIo::new(socket), pages);
            tokio::select! {
                biased;
                // A probe that hangs up is no news.
                _ = timeout(PATIENCE, connection) => {}
                () = place.lost() => {}
            }
        });
    }
}

fn page(path: &str, health: &Health, metrics: &Metrics) -> Response<String> {
    let (status, kind, body) = match path {
        "/healthz" => (StatusCode::OK, TEXT, "ok\n".into()),
        "/readyz" if health.is_ready() => (StatusCode::OK, TEXT, "ready\n".into()),
        "/readyz" => (
            StatusCode::SERVICE_UNAVAILABLE,
            TEXT,
            "not ready: see the log\n".into(),
        ),
        "/metrics" => (StatusCode::OK, OPEN_METRICS, metrics.render()),
        _ => (
            StatusCode::NOT_FOUND,
            TEXT,
            "try /healthz, /readyz or /metrics\n".into(),
        ),
    };
    let response = Response::builder()
        .status(status)
        .header(CONTENT_TYPE, kind)
        .body(body);
    response.expect("the status and header are constants")
}
