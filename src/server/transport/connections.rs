//! gRPC connections: how many, how they are set up, and when they are dropped.
//!
//! This drives hyper itself, as tonic's server has no connection limit, no deadline for a peer
//! that never speaks, and no way to bound what an unread stream buffers.

use std::convert::Infallible;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hyper::server::conn::http2;
use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_util::task::TaskTracker;
use tracing::{debug, warn};

use super::calls::{Admission, Calls, Peer};
use super::listener;
use crate::server::State;
use crate::server::access::tls::Tls;
use crate::server::monitoring::http;
use crate::server::monitoring::metrics::Counted;

/// Past the limit, this many connections are kept for a moment, so that their calls get a
/// status and health checks an answer. Any more are closed at once.
const MAX_TURNED_AWAY: usize = 64;
const TIME_TO_TURN_AWAY: Duration = Duration::from_secs(2);

/// Descriptors for all but admitted connections. The last term is for the ledger and files.
const RESERVED_FILES: u64 = (MAX_TURNED_AWAY + http::MAX_CONNECTIONS + 64) as u64;

/// A client that reaches HTTP/2's limit on calls queues in silence. With this much room above
/// the limit on streams, it reaches that one first, and gets a status.
const SPARE_CALLS: u32 = 1024;

/// A stream's next message is queued once no more than this is left of the last.
const SEND_BUFFER_BYTES: usize = 16 << 10;

pub struct Connections {
    state: Arc<State>,
    calls: Calls,
    tls: Option<Tls>,
    http2: http2::Builder<TokioExecutor>,
    limit: u64,
}

impl Connections {
    pub fn new(state: Arc<State>, calls: Calls, tls: Option<Tls>) -> Self {
        let limits = state.limits;
        let max_calls = limits.max_streams_per_client + SPARE_CALLS;
        let mut http2 = http2::Builder::new(TokioExecutor::new());
        http2
            .timer(TokioTimer::new())
            .auto_date_header(false)
            .keep_alive_interval(limits.keepalive())
            .keep_alive_timeout(limits.keepalive())
            .max_concurrent_streams(max_calls)
            // A job that fails cancels all of its reads at once.
            .max_pending_accept_reset_streams(max_calls as usize)
            .max_send_buf_size(SEND_BUFFER_BYTES);
        let limit = within_file_limit(limits.max_connections.into());
        Self {
            state,
            calls,
            tls,
            http2,
            limit,
        }
    }

    /// Accepts connections until the server stops, and then waits for them to close.
    pub async fn serve(self, listener: TcpListener) {
        let this = Arc::new(self);
        let State {
            metrics, stopping, ..
        } = &*this.state;
        let admitted = Arc::new(Semaphore::new(this.limit as usize));
        let turned_away = Arc::new(Semaphore::new(MAX_TURNED_AWAY));
        let open = TaskTracker::new();

        while let Some((socket, address)) = stopping
            .run_until_cancelled(listener::accept(&listener))
            .await
        {
            let (place, admission) = match admitted.clone().try_acquire_owned() {
                Ok(place) => (place, Admission::Admitted),
                Err(_) => {
                    metrics.connections_refused.inc();
                    let Ok(place) = turned_away.clone().try_acquire_owned() else {
                        continue;
                    };
                    (place, Admission::TurnedAway { limit: this.limit })
                }
            };
            let (this, counted) = (this.clone(), Counted::new(&metrics.connections));
            open.spawn(async move {
                if let Err(error) = this.serve_one(socket, Peer { address, admission }).await {
                    debug!(peer = %address, cause = %error, "a connection failed");
                }
                drop((place, counted));
            });
        }
        drop(listener);
        open.close();
        open.wait().await;
    }

    async fn serve_one(&self, socket: TcpStream, peer: Peer) -> io::Result<()> {
        let patience = 2 * self.state.limits.keepalive();
        socket.set_nodelay(true)?;
        // A ping cannot be sent to a peer that has let the socket's buffer fill.
        #[cfg(target_os = "linux")]
        socket2::SockRef::from(&socket).set_tcp_user_timeout(Some(patience))?;

        let has_called = AtomicBool::new(false);
        let connection = async {
            match &self.tls {
                Some(tls) => {
                    let socket = tls.acceptor().accept(socket).await?;
                    self.speak(socket, peer, &has_called).await
                }
                None => self.speak(socket, peer, &has_called).await,
            }
        };
        let mut connection = pin!(connection);
        if peer.admission != Admission::Admitted {
            return timeout(TIME_TO_TURN_AWAY, connection).await?;
        }
        // Pings start only after the handshakes, and a peer may never finish those.
        tokio::select! {
            outcome = &mut connection => return outcome,
            () = sleep(patience) => {}
        }
        if has_called.load(Ordering::Relaxed) {
            connection.await
        } else {
            Err(io::Error::other("the peer made no call"))
        }
    }

    async fn speak(
        &self,
        socket: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        peer: Peer,
        has_called: &AtomicBool,
    ) -> io::Result<()> {
        let service = service_fn(|request| {
            has_called.store(true, Ordering::Relaxed);
            let calls = self.calls.clone();
            async move { Ok::<_, Infallible>(calls.answer(request, peer).await) }
        });
        let mut connection = pin!(self.http2.serve_connection(TokioIo::new(socket), service));
        if let Some(outcome) = self
            .state
            .stopping
            .run_until_cancelled(&mut connection)
            .await
        {
            return outcome.map_err(io::Error::other);
        }
        connection.as_mut().graceful_shutdown();
        connection.await.map_err(io::Error::other)
    }
}

/// Lowers the limit on connections if they could leave the ledger or a probe with no descriptor.
fn within_file_limit(wanted: u64) -> u64 {
    let Some(files) = listener::open_file_limit() else {
        return wanted;
    };
    let room = files - RESERVED_FILES.min(files / 2);
    if room < wanted {
        warn!(
            files,
            connections = room,
            "the limit on open files lowers --max-connections"
        );
    }
    wanted.min(room)
}
