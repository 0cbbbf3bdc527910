//! Readiness: the ledger answers, and the server is not stopping.

use std::sync::Arc;
use std::time::Duration;

use futures_util::stream::{self, BoxStream, StreamExt};
use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tonic::{Request, Response, Status};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse, health_server};
use tracing::{info, warn};

use super::metrics::Metrics;
use crate::pool::ledger::Ledger;
use crate::proto::randomness_service_server::SERVICE_NAME;
use crate::text::quote;

const PROBE_EVERY: Duration = Duration::from_secs(1);

/// The empty name stands for the whole server.
const SERVICES: [&str; 2] = ["", SERVICE_NAME];

/// Its sender goes when the server stops. That ends each watch, so none holds up the shutdown.
#[derive(Clone)]
pub struct Health(watch::Receiver<bool>);

impl Health {
    /// Starts ready, as the ledger has just been opened.
    pub fn start(ledger: Arc<dyn Ledger>, metrics: &Metrics, stopping: CancellationToken) -> Self {
        let (sender, receiver) = watch::channel(true);
        let gauge = metrics.ready.clone();
        gauge.set(1);
        tokio::spawn(async move {
            let readiness = Readiness { sender, gauge };
            stopping
                .run_until_cancelled(readiness.follow(&*ledger))
                .await;
            readiness.set(false);
        });
        Self(receiver)
    }

    pub fn is_ready(&self) -> bool {
        *self.0.borrow()
    }
}

struct Readiness {
    sender: watch::Sender<bool>,
    gauge: Gauge,
}

impl Readiness {
    async fn follow(&self, ledger: &dyn Ledger) {
        loop {
            tokio::time::sleep(PROBE_EVERY).await;
            let outcome = ledger.probe().await;
            match (self.set(outcome.is_ok()), outcome) {
                (false, _) => {}
                (true, Ok(())) => info!("ready again: the ledger answers"),
                (true, Err(error)) => {
                    warn!(cause = error.to_string(), "not ready: the ledger failed")
                }
            }
        }
    }

    /// Gives whether that is a change.
    fn set(&self, is_ready: bool) -> bool {
        self.gauge.set(is_ready.into());
        (self.sender).send_if_modified(|was| std::mem::replace(was, is_ready) != is_ready)
    }
}

/// tonic's own fails a watch of an unknown service, where the protocol wants `SERVICE_UNKNOWN`.
#[tonic::async_trait]
impl health_server::Health for Health {
    type WatchStream = BoxStream<'static, Result<HealthCheckResponse, Status>>;

    async fn check(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<HealthCheckResponse>, Status> {
        let service = &request.get_ref().service[..];
        if !SERVICES.contains(&service) {
            return Err(Status::not_found(format!(
                "there is no service {}: ask about {SERVICE_NAME}, or give no name",
                quote(service)
            )));
        }
        Ok(Response::new(reply(Some(self.is_ready()))))
    }

    async fn watch(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<Self::WatchStream>, Status> {
        let is_known = SERVICES.contains(&&request.get_ref().service[..]);
        let updates = stream::unfold(
            (self.0.clone(), None),
            move |(mut ready, sent)| async move {
                let of = |is_ready: &bool| reply(is_known.then_some(*is_ready));
                let next = of(&*ready.wait_for(|now| Some(of(now)) != sent).await.ok()?);
                Some((Ok(next), (ready, Some(next))))
            },
        );
        Ok(Response::new(updates.boxed()))
    }
}

/// `None` is for a service that is not here.
fn reply(is_ready: Option<bool>) -> HealthCheckResponse {
    let status = match is_ready {
        Some(true) => ServingStatus::Serving,
        Some(false) => ServingStatus::NotServing,
        None => ServingStatus::ServiceUnknown,
    };
    HealthCheckResponse {
        status: status.into(),
    }
}
