//! gRPC connections: how many, how they are set up, and when they are dropped.
//!
//! This drives h2 itself. tonic's server has no limit on connections and no deadline for a peer
//! that never speaks, and neither it nor hyper's tells a reply how much its peer will take.

use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use futures_util::FutureExt;
use h2::{Ping, PingPong};
use hyper::HeaderMap;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_util::task::TaskTracker;
use tracing::{debug, warn};

use super::calls::{Calls, Peer};
use super::listener;
use super::places::{Place, Places, SPARE_SOCKETS};
use crate::server::State;
use crate::server::access::tls::Tls;
use crate::server::monitoring::metrics::Counted;

/// Descriptors for all but admitted connections: both ports' spare sockets, the ledger and files.
const RESERVED_FILES: u64 = 2 * SPARE_SOCKETS as u64 + 64;

/// A client that reaches HTTP/2's limit on calls queues in silence. With this much room above
/// the limit on streams, it reaches that one first, and gets a status.
const SPARE_CALLS: u32 = 1024;

/// What a peer may send ahead on one connection, and the size of a call's headers.
const RECEIVE_WINDOW_BYTES: u32 = 1 << 20;
const HEADER_BYTES: u32 = 16 << 10;

pub struct Connections {
    state: Arc<State>,
    calls: Calls,
    tls: Option<Tls>,
    http2: h2::server::Builder,
    limit: usize,
}

/// One connection.
struct Link {
    address: SocketAddr,
    place: Place,
    has_called: AtomicBool,
}

impl Connections {
    pub fn new(state: Arc<State>, calls: Calls, tls: Option<Tls>) -> Self {
        let limits = state.limits;
        let max_calls = limits.max_streams_per_client + SPARE_CALLS;
        let mut http2 = h2::server::Builder::new();
        http2
            .initial_connection_window_size(RECEIVE_WINDOW_BYTES)
            .max_header_list_size(HEADER_BYTES)
            .max_concurrent_streams(max_calls)
            // A job that fails cancels all of its reads at once.
            .max_pending_accept_reset_streams(max_calls as usize)
            // Each call's outlet bounds this.
            .max_send_buffer_size(u32::MAX as usize);
        let limit = within_file_limit(limits.max_connections.into()) as usize;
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
        let places = Places::new(this.limit, metrics.connections_refused.clone());
        let open = TaskTracker::new();

        while let Some((socket, address)) = stopping
            .run_until_cancelled(listener::accept(&listener))
            .await
        {
            let link = Link {
                address,
                place: places.take(address.ip()).await,
                has_called: AtomicBool::new(false),
            };
            // A server with no tokens need not wait for one.
            this.has_room_for(&link, &HeaderMap::new());
            let (this, counted) = (this.clone(), Counted::new(&metrics.connections));
            open.spawn(async move {
                if let Err(error) = this.serve_one(socket, &link).await {
                    debug!(peer = %address, cause = %error, "a connection failed");
                }
                drop((link, counted));
            });
        }
        drop(listener);
        open.close();
        open.wait().await;
    }

    /// Admits a connection whose call has a good token. One with none needs no place: its call is
    /// for health or reflection, or will be refused.
    fn has_room_for(&self, Link { place, .. }: &Link, call: &HeaderMap) -> bool {
        place.is_admitted()
            || (self.state.access.caller(call).ok())
                .is_none_or(|caller| place.admit(caller.revoked))
    }

    async fn serve_one(&self, socket: TcpStream, link: &Link) -> io::Result<()> {
        let patience = 2 * self.state.limits.keepalive();
        socket.set_nodelay(true)?;
        // A ping cannot be sent to a peer that has let the socket's buffer fill.
        #[cfg(target_os = "linux")]
        socket2::SockRef::from(&socket).set_tcp_user_timeout(Some(patience))?;

        let connection = async {
            match &self.tls {
                Some(tls) => self.speak(tls.acceptor().accept(socket).await?, link).await,
                None => self.speak(socket, link).await,
            }
        };
        // Pings start only after the handshakes, and a peer may never finish those.
        let is_silent = sleep(patience).map(|()| !link.has_called.load(Ordering::Relaxed));
        tokio::select! {
            outcome = connection => outcome,
            () = link.place.lost() => Err(io::Error::other("there is no place for it")),
            true = is_silent => Err(io::Error::other("the peer made no call")),
        }
    }

    async fn speak(
        &self,
        socket: impl AsyncRead + AsyncWrite + Unpin,
        link: &Link,
    ) -> io::Result<()> {
        let stopping = &self.state.stopping;
        let Some(connection) = stopping
            .run_until_cancelled(self.http2.handshake(socket))
            .await
        else {
            return Ok(());
        };
        let mut connection = connection.map_err(io::Error::other)?;
        let pings = connection.ping_pong().expect("it is asked for once");
        let mut dead = pin!(until_dead(pings, self.state.limits.keepalive()));
        let mut stop = pin!(stopping.cancelled().fuse());
        loop {
            let call = tokio::select! {
                call = connection.accept() => call,
                () = &mut dead => return Err(io::Error::other("the peer answered no ping")),
                () = &mut stop => {
                    connection.graceful_shutdown();
                    continue;
                }
            };
            let Some((request, respond)) = call.transpose().map_err(io::Error::other)? else {
                return Ok(());
            };
            link.has_called.store(true, Ordering::Relaxed);
            let peer = Peer {
                address: link.address,
                refused_by: (!self.has_room_for(link, request.headers())).then_some(self.limit),
            };
            tokio::spawn(self.calls.clone().answer(request, respond, peer));
        }
    }
}

/// Pings after each `interval`, and ends when the answer takes as long again.
async fn until_dead(mut pings: PingPong, interval: Duration) {
    sleep(interval).await;
    while let Ok(Ok(_)) = timeout(interval, pings.ping(Ping::opaque())).await {
        sleep(interval).await;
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
