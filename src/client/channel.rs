//! One HTTP/2 connection, ready for calls.
//!
//! This drives hyper itself, as tonic's channel hides how many calls the peer takes at once, and
//! lets any more wait in silence.

use std::error::Error as _;
use std::io;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::future::BoxFuture;
use hyper::body::Incoming;
use hyper::client::conn::http2::{Builder, SendRequest};
use hyper::header::{AUTHORIZATION, HeaderValue, USER_AGENT};
use hyper::http::uri::PathAndQuery;
use hyper::{Request, Response, Uri};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;
use tonic::body::Body;
use tonic_prost::ProstCodec;

use super::endpoint::Endpoint;
use super::error::root_cause;
use super::socket::Socket;
use crate::proto::randomness_service_client::RandomnessServiceClient;
use crate::trust;

const TIME_TO_CONNECT: Duration = Duration::from_secs(4);

/// A server is pinged after this much silence, and given up after as much again.
const KEEPALIVE: Duration = Duration::from_secs(10);

/// A whole message fits a frame. At HTTP/2's default of 16 KiB, system calls halve the rate.
const FRAME_BYTES: u32 = 1 << 20;

/// What a reader that nobody polls can hold, and what one stream can have in flight.
const STREAM_WINDOW_BYTES: u32 = 2 << 20;

/// The most that HTTP/2 allows.
const CONNECTION_WINDOW_BYTES: u32 = (1 << 31) - 1;

/// This many unread streams fill half of a connection's window, so they cannot stall the rest.
const MOST_CALLS: usize = (CONNECTION_WINDOW_BYTES / STREAM_WINDOW_BYTES / 2) as usize;

const AGENT: &str = concat!("trueorbit/", env!("CARGO_PKG_VERSION"));

const IS_IT_UP: &str = "check the address, and that `trueorbit serve` is running there";
const IS_IT_TLS: &str = "check that this is the server's gRPC port, and give a CA \
                         or https:// if, and only if, the server uses TLS";

pub(super) type Service = RandomnessServiceClient<Sender>;

#[derive(Clone)]
pub(super) struct Channel {
    service: Service,
    sender: SendRequest<Body>,
    places: Arc<Semaphore>,
}

/// Why a connection could not be made.
#[derive(Clone)]
pub(super) struct Failure {
    pub(super) cause: String,
    /// For someone who has not yet reached this server, unless the cause has its own.
    pub(super) advice: Option<&'static str>,
}

impl Failure {
    fn new(error: &(dyn std::error::Error + 'static), advice: &'static str) -> Self {
        let (cause, advice) = match trust::explain(error) {
            Some(explained) => (explained, None),
            None => (root_cause(error), Some(advice)),
        };
        Failure { cause, advice }
    }
}

impl Channel {
    /// Connects, and waits for any answer in gRPC: an open socket alone proves little.
    pub(super) async fn open(endpoint: Endpoint) -> Result<Self, Failure> {
        let opening = async {
            let socket = Socket::connect(endpoint.host(), endpoint.port(), endpoint.watcher).await;
            let socket = socket.map_err(|error| Failure::new(&error, IS_IT_UP))?;
            let Some((connector, name)) = &endpoint.tls else {
                return Self::greet(socket, &endpoint).await;
            };
            let socket = connector.connect(name.clone(), socket).await;
            let socket = socket.map_err(|error| Failure::new(&error, IS_IT_TLS))?;
            Self::greet(socket, &endpoint).await
        };
        timeout(TIME_TO_CONNECT, opening).await.unwrap_or_else(|_| {
            let silence = io::Error::other(format!("no answer in {TIME_TO_CONNECT:?}"));
            Err(Failure::new(&silence, IS_IT_UP))
        })
    }

    async fn greet(
        socket: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        endpoint: &Endpoint,
    ) -> Result<Self, Failure> {
        let (sender, mut connection) = Builder::new(TokioExecutor::new())
            .timer(TokioTimer::new())
            .keep_alive_interval(KEEPALIVE)
            .keep_alive_timeout(KEEPALIVE)
            .max_frame_size(FRAME_BYTES)
            .initial_stream_window_size(STREAM_WINDOW_BYTES)
            .initial_connection_window_size(CONNECTION_WINDOW_BYTES)
            .handshake(TokioIo::new(socket))
            .await
            .map_err(|error| Failure::new(&error, IS_IT_TLS))?;
        let calls = Sender {
            inner: sender.clone(),
            bearer: endpoint.bearer.clone(),
        };
        let answer = tokio::select! {
            biased;
            answer = check_health(calls.clone(), endpoint.uri.clone()) => answer,
            ended = &mut connection => {
                let cause = ended.err().map_or(io::Error::other("it hung up"), io::Error::other);
                return Err(Failure::new(&cause, IS_IT_TLS));
            }
        };
        if let Some(broken) = answer.err().filter(|status| status.source().is_some()) {
            return Err(Failure::new(&broken, IS_IT_TLS));
        }
        // The peer's settings came before its answer.
        let places = connection.current_max_send_streams().clamp(1, MOST_CALLS);
        tokio::spawn(connection);
        Ok(Channel {
            service: Service::with_origin(calls, endpoint.uri.clone()),
            sender,
            places: Arc::new(Semaphore::new(places)),
        })
    }

    pub(super) fn is_closed(&self) -> bool {
        self.sender.is_closed()
    }

    /// The way to make one call, and its place until that is dropped. `None` if there is no room.
    pub(super) fn enter(self) -> Option<(Service, OwnedSemaphorePermit)> {
        Some((self.service, self.places.try_acquire_owned().ok()?))
    }
}

/// The standard health call. Its request is empty and its reply is ignored, so it needs no types.
async fn check_health(sender: Sender, origin: Uri) -> Result<(), tonic::Status> {
    let path = PathAndQuery::from_static("/grpc.health.v1.Health/Check");
    let codec = ProstCodec::<(), ()>::default();
    let mut grpc = tonic::client::Grpc::with_origin(sender, origin);
    let reply = grpc.unary(tonic::Request::new(()), path, codec).await;
    reply.map(drop)
}

/// Sends tonic's requests, with the token if there is one.
#[derive(Clone)]
pub(super) struct Sender {
    inner: SendRequest<Body>,
    bearer: Option<HeaderValue>,
}

impl tonic::codegen::Service<Request<Body>> for Sender {
    type Response = Response<Incoming>;
    type Error = hyper::Error;
    type Future = BoxFuture<'static, hyper::Result<Self::Response>>;

    /// A closed connection fails the call itself, where its cause is kept.
    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<hyper::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, mut request: Request<Body>) -> Self::Future {
        let headers = request.headers_mut();
        headers.insert(USER_AGENT, HeaderValue::from_static(AGENT));
        headers.extend(self.bearer.clone().map(|bearer| (AUTHORIZATION, bearer)));
        Box::pin(self.inner.send_request(request))
    }
}
