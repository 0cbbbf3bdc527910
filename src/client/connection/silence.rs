//! Telling a server that has gone silent from one that is busy, or at the end of a slow link.
//!
//! Pings cannot, as a proxy answers them itself. So a read asks for heartbeats, and any call that
//! has heard nothing for a while checks the server's health on its own connection.

use std::error::Error as _;
use std::pin::Pin;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::Bytes;
use futures_util::future::{BoxFuture, FutureExt, Shared};
use hyper::body::{Frame, Incoming};
use hyper::{Request, Response};
use tokio::time::{sleep, timeout};
use tonic::body::Body;
use tonic::codegen::{Service, StdError};
use tonic::{Code, Status};

use super::messages::Bypass;
use super::sender::Sender;
use super::socket::Received;

/// Asks for heartbeats. In a reply it promises one a second, which older servers do not.
const HEARTBEAT: &str = "trueorbit-heartbeat";

/// More bytes than pings and their answers come to.
const TRICKLE: usize = 1024;

/// How long a silence may last. Half of the deadline is left for other replicas.
pub fn patience(deadline: Duration) -> Duration {
    (deadline / 2).clamp(Duration::from_secs(4), Duration::from_secs(15))
}

#[derive(Debug, thiserror::Error)]
#[error("no answer in {0:.0?}")]
pub struct Silence(Duration);

impl Silence {
    /// How long a call had been silent, if that is why it failed.
    pub fn before(failure: &Status) -> Duration {
        let silence = failure.source().and_then(|cause| cause.downcast_ref());
        silence.map_or(Duration::ZERO, |Silence(length)| *length)
    }
}

/// Sends requests, and fails each with [`Silence`] if its reply stops coming.
#[derive(Clone)]
pub struct Watched(Arc<Watch>);

struct Watch {
    sender: Sender,
    received: Arc<Received>,
    patience: Duration,
    /// The latest check of health. All calls share it, as the connection has room for only one.
    check: Mutex<Option<Shared<BoxFuture<'static, bool>>>>,
}

impl Watched {
    pub fn new(sender: Sender, received: Arc<Received>, patience: Duration) -> Self {
        Watched(Arc::new(Watch {
            sender,
            received,
            patience,
            check: Mutex::default(),
        }))
    }
}

impl Watch {
    /// Ends when a call that has heard nothing since this began should be given up.
    async fn until_silent(self: Arc<Self>, has_heartbeat: bool) -> Silence {
        let received = || self.received.bytes.load(Relaxed);
        loop {
            sleep(self.patience / 2).await;
            let (before, second_half) = (received(), sleep(self.patience / 2));
            let is_answered = self.check().await;
            if is_answered && !has_heartbeat {
                continue;
            }
            second_half.await;
            // On a slow link the answer queues behind words. Once it is here, a heartbeat is too,
            // unless a proxy has lost this call's server, or asked another.
            let is_queued = !is_answered && received().wrapping_sub(before) > TRICKLE;
            if !is_queued {
                return Silence(self.patience);
            }
        }
    }

    /// Whether a check of health is answered in time, and not by a proxy that has no server.
    fn check(&self) -> Shared<BoxFuture<'static, bool>> {
        let mut latest = self.check.lock().expect("nothing panics under this lock");
        latest.take_if(|check| check.clone().now_or_never().is_some());
        let start = || {
            let is_lost =
                |status: Status| status.code() == Code::Unavailable && status.source().is_none();
            // A task of its own, so that it gives its place back even if nobody waits for it.
            let check = tokio::spawn(timeout(
                self.patience / 2,
                self.sender.clone().check_health(),
            ));
            let is_answered = async move {
                match check.await {
                    Ok(Ok(answer)) => !answer.is_err_and(is_lost),
                    _ => false,
                }
            };
            is_answered.boxed().shared()
        };
        latest.get_or_insert_with(start).clone()
    }
}

impl Service<Request<Body>> for Watched {
    type Response = Response<Body>;
    type Error = StdError;
    type Future = BoxFuture<'static, Result<Self::Response, StdError>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), StdError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, mut request: Request<Body>) -> Self::Future {
        request.headers_mut().insert(HEARTBEAT, 1.into());
        let bypass = request.extensions_mut().remove::<Bypass>();
        let (reply, watch) = (self.0.sender.clone().call(request), self.0.clone());
        Box::pin(async move {
            let reply = tokio::select! {
                biased;
                reply = reply => reply?,
                silence = watch.clone().until_silent(false) => return Err(silence.into()),
            };
            let has_heartbeat = reply.headers().contains_key(HEARTBEAT);
            let mut reply = reply.map(|body| {
                Body::new(WatchedBody {
                    body,
                    watch,
                    has_heartbeat,
                    silence: None,
                })
            });
            if let Some(bypass) = bypass {
                bypass.take_from(&mut reply);
            }
            Ok(reply)
        })
    }
}

struct WatchedBody {
    body: Incoming,
    watch: Arc<Watch>,
    has_heartbeat: bool,
    /// It starts when a frame is wanted, so a reader that nobody polls is never given up.
    silence: Option<BoxFuture<'static, Silence>>,
}

impl hyper::body::Body for WatchedBody {
    type Data = Bytes;
    type Error = StdError;

    fn poll_frame(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, StdError>>> {
        let this = self.get_mut();
        let frame = match Pin::new(&mut this.body).poll_frame(cx) {
            Poll::Ready(frame) => frame.map(|frame| Ok(frame?)),
            Poll::Pending => {
                let start = || this.watch.clone().until_silent(this.has_heartbeat).boxed();
                let silence = ready!(this.silence.get_or_insert_with(start).poll_unpin(cx));
                Some(Err(silence.into()))
            }
        };
        this.silence = None;
        Poll::Ready(frame)
    }
}
