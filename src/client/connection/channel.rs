//! One HTTP/2 connection, ready for calls.
//!
//! This drives hyper itself, as tonic's channel hides how many calls the peer takes at once, and
//! lets any more wait in silence.

use std::error::Error as _;
use std::sync::Arc;
use std::time::Duration;

use hyper::client::conn::http2::{Builder, SendRequest};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::body::Body;
use tonic::codegen::StdError;

use super::endpoint::Endpoint;
use super::sender::Sender;
use super::silence::{self, Watched};
use super::socket::Received;
use crate::proto::randomness_service_client::RandomnessServiceClient;

/// A peer is pinged after this much silence, and given up after as much again.
const KEEPALIVE: Duration = Duration::from_secs(10);

/// A whole message fits a frame. At HTTP/2's default of 16 KiB, system calls halve the rate.
const FRAME_BYTES: u32 = 1 << 20;

/// What a reader that nobody polls can hold, and what one stream can have in flight.
const STREAM_WINDOW_BYTES: u32 = 2 << 20;

/// The most that HTTP/2 allows.
const CONNECTION_WINDOW_BYTES: u32 = (1 << 31) - 1;

/// This many unread streams fill half of a connection's window, so they cannot stall the rest.
const MOST_CALLS: usize = (CONNECTION_WINDOW_BYTES / STREAM_WINDOW_BYTES / 2) as usize;

pub type Service = RandomnessServiceClient<Watched>;

#[derive(Clone)]
pub struct Channel {
    service: Service,
    sender: SendRequest<Body>,
    places: Arc<Semaphore>,
}

impl Channel {
    /// `socket` carries HTTP/2. This waits for any answer in gRPC, as an open socket proves little.
    pub async fn greet(
        socket: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        received: Arc<Received>,
        endpoint: &Endpoint,
    ) -> Result<Self, StdError> {
        let (sender, mut connection) = Builder::new(TokioExecutor::new())
            .timer(TokioTimer::new())
            .keep_alive_interval(KEEPALIVE)
            .keep_alive_timeout(KEEPALIVE)
            .max_frame_size(FRAME_BYTES)
            .initial_stream_window_size(STREAM_WINDOW_BYTES)
            .initial_connection_window_size(CONNECTION_WINDOW_BYTES)
            .handshake(TokioIo::new(socket))
            .await?;
        let calls = Sender {
            inner: sender.clone(),
            origin: endpoint.uri.clone(),
            bearer: endpoint.token.as_ref().map(|token| token.bearer()),
        };
        let answer = tokio::select! {
            biased;
            answer = calls.clone().check_health() => answer,
            ended = &mut connection => return Err(ended.err().map_or("it hung up".into(), Into::into)),
        };
        if let Some(broken) = answer.err().filter(|status| status.source().is_some()) {
            return Err(broken.into());
        }
        // The peer's settings came before its answer. One call is kept for checks of its health.
        let places = connection.current_max_send_streams().saturating_sub(1);
        let patience = match places {
            0 => Duration::MAX,
            _ => silence::patience(endpoint.deadline),
        };
        tokio::spawn(connection);
        let calls = Watched::new(calls, received, patience);
        Ok(Channel {
            service: Service::with_origin(calls, endpoint.uri.clone()),
            sender,
            places: Arc::new(Semaphore::new(places.clamp(1, MOST_CALLS))),
        })
    }

    pub fn is_closed(&self) -> bool {
        self.sender.is_closed()
    }

    /// The way to make one call, and its place until that is dropped. `None` if there is no room.
    pub fn enter(self) -> Option<(Service, OwnedSemaphorePermit)> {
        Some((self.service, self.places.try_acquire_owned().ok()?))
    }
}
