//! A host's addresses, and a TCP connection to one.

use std::io;
use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::pin::Pin;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

use crate::client::waiting::aside;

/// Is told of a descriptor, and whether it has been opened or is about to be closed.
pub type Watcher = fn(i32, bool);

/// At least one address. Those of IPv4 come first, which is where a server listens by default.
pub async fn look_up(host: &str, port: u16, patience: Duration) -> io::Result<Vec<SocketAddr>> {
    if let Ok(address) = host.parse::<IpAddr>() {
        return Ok(vec![(address, port).into()]);
    }
    let name = (host.to_owned(), port);
    let mut addresses = Vec::from_iter(aside(patience, move || name.to_socket_addrs()).await??);
    if addresses.is_empty() {
        return Err(io::Error::other("the host has no address"));
    }
    addresses.sort_by_key(SocketAddr::is_ipv6);
    Ok(addresses)
}

pub struct Socket {
    stream: TcpStream,
    #[cfg_attr(not(unix), allow(dead_code))]
    watcher: Option<Watcher>,
    pub received: Arc<Received>,
}

/// What has come from the peer.
#[derive(Default)]
pub struct Received {
    pub first_byte: OnceLock<u8>,
    /// It wraps around.
    pub bytes: AtomicUsize,
}

impl Socket {
    pub async fn connect(address: SocketAddr, watcher: Option<Watcher>) -> io::Result<Self> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        let socket = Socket {
            stream,
            watcher,
            received: Arc::default(),
        };
        socket.report(true);
        Ok(socket)
    }

    #[cfg_attr(not(unix), allow(unused_variables))]
    fn report(&self, is_open: bool) {
        #[cfg(unix)]
        if let Some(watcher) = self.watcher {
            watcher(std::os::fd::AsRawFd::as_raw_fd(&self.stream), is_open);
        }
    }

    fn stream(self: Pin<&mut Self>) -> Pin<&mut TcpStream> {
        Pin::new(&mut self.get_mut().stream)
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        self.report(false);
    }
}

type Polled<T> = Poll<io::Result<T>>;

impl AsyncRead for Socket {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context, buffer: &mut ReadBuf) -> Polled<()> {
        let before = buffer.filled().len();
        ready!(self.as_mut().stream().poll_read(cx, buffer))?;
        if let new @ [first, ..] = &buffer.filled()[before..] {
            self.received.first_byte.get_or_init(|| *first);
            self.received.bytes.fetch_add(new.len(), Relaxed);
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Socket {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Polled<usize> {
        self.stream().poll_write(cx, bytes)
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context) -> Polled<()> {
        self.stream().poll_flush(cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context) -> Polled<()> {
        self.stream().poll_shutdown(cx)
    }
}
