//! What every gRPC call goes through: routing, a deadline, and the count of errors.

use std::future::poll_fn;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use h2::RecvStream;
use h2::server::SendResponse;
use hyper::body::Body as _;
use hyper::{Request, Response};
use tonic::body::Body;
use tonic::service::Routes;
use tonic::{Code, Status};
use tonic_health::pb::health_server::HealthServer;
use tower::ServiceExt;

use super::inlet::Inlet;
use super::outlet::Outlet;
use crate::proto::randomness_service_server::RandomnessServiceServer;
use crate::server::monitoring::health::Health;
use crate::server::read::Read;
use crate::server::service::Service;
use crate::server::{State, status};

/// The compiled proto, for reflection.
const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// From a call's start to the start of its reply. It does not cover the rest of a stream.
const TIME_TO_ANSWER: Duration = Duration::from_secs(15);

/// A read with this header gets heartbeats, and the same header in its reply.
const HEARTBEAT: &str = "trueorbit-heartbeat";

/// The other end of a connection.
#[derive(Clone, Copy)]
pub struct Peer {
    pub address: SocketAddr,
    /// The limit on connections, if it has turned this one away.
    pub refused_by: Option<usize>,
}

#[derive(Clone)]
pub struct Calls {
    state: Arc<State>,
    routes: Routes,
}

impl Calls {
    pub fn new(state: Arc<State>, health: &Health) -> anyhow::Result<Self> {
        let size = state.limits.max_request_bytes as usize;
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let randomness = RandomnessServiceServer::new(Service(state.clone()));
        let routes = Routes::new(randomness.max_decoding_message_size(size))
            .add_service(HealthServer::new(health.clone()).max_decoding_message_size(size))
            // Some tools speak only one of the two versions.
            .add_service(reflection().build_v1()?.max_decoding_message_size(size))
            .add_service(
                reflection()
                    .build_v1alpha()?
                    .max_decoding_message_size(size),
            )
            .prepare();
        Ok(Self { state, routes })
    }

    /// Sees a call through to its end. One that its caller cancels stops at once.
    pub async fn answer(
        self,
        request: Request<RecvStream>,
        mut respond: SendResponse<Bytes>,
        peer: Peer,
    ) {
        let heartbeat = request.headers().contains_key(HEARTBEAT);
        // Boxed, so that a long read does not keep the memory that routing took.
        let routing = Box::pin(self.route(request.map(Inlet), peer));
        let (mut head, body) = tokio::select! {
            biased;
            _ = poll_fn(|cx| respond.poll_reset(cx)) => return,
            response = routing => response.into_parts(),
        };
        let read = head
            .extensions
            .remove::<Arc<Read>>()
            .and_then(Arc::into_inner);
        if heartbeat && read.is_some() {
            head.headers.insert(HEARTBEAT, 1.into());
        }
        let is_whole = body.is_end_stream();
        match (
            respond.send_response(Response::from_parts(head, ()), is_whole),
            read,
        ) {
            (Ok(_), _) if is_whole => {}
            (Ok(stream), Some(read)) => {
                drop(body);
                read.send(Outlet::new(stream), heartbeat).await;
            }
            (Ok(stream), None) => Outlet::new(stream).forward(body).await,
            // The caller has left.
            (Err(_), _) => {}
        }
    }

    async fn route(self, mut request: Request<Inlet>, peer: Peer) -> Response<Body> {
        request.extensions_mut().insert(peer.address);
        let is_health_check = request.uri().path() == "/grpc.health.v1.Health/Check";
        let mut response = match peer.refused_by {
            Some(limit) if !is_health_check => status::full(limit).into_http(),
            _ => match tokio::time::timeout(TIME_TO_ANSWER, self.routes.oneshot(request)).await {
                Ok(Ok(response)) => response,
                Err(_) => {
                    let message =
                        format!("the call got no answer in {TIME_TO_ANSWER:?}: try again");
                    Status::unavailable(message).into_http()
                }
            },
        };

        if response.extensions().get().is_some_and(is_too_large) {
            let limit = self.state.limits.max_request_bytes;
            let message = format!(
                "the request is over {limit} bytes: shorten it, or raise --max-request-bytes"
            );
            response = Status::resource_exhausted(message).into_http();
        }
        // A read that fails after its reply has begun counts itself.
        if let Some(status) = response.extensions().get::<Status>() {
            self.state.metrics.count_error(status.code());
            tracing::debug!(code = ?status.code(), cause = status.message(), "a call failed");
        }
        response
    }
}

/// tonic refuses a large request with `OUT_OF_RANGE`, which here means the end of a stream.
fn is_too_large(status: &Status) -> bool {
    status.code() == Code::OutOfRange && status.message().contains("message length too large")
}
