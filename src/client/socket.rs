//! A TCP connection to a server.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::future::select_ok;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpStream, lookup_host};
use tokio::time::sleep;

/// Each of a host's addresses gets this long before the next is tried beside it.
const HEAD_START: Duration = Duration::from_millis(250);

/// Is told of a descriptor, and whether it has been opened or is about to be closed.
pub(super) type Watcher = fn(i32, bool);

pub(super) struct Socket {
    stream: TcpStream,
    watcher: Option<Watcher>,
}

impl Socket {
    pub(super) async fn connect(
        host: &str,
        port: u16,
        watcher: Option<Watcher>,
    ) -> io::Result<Self> {
        let mut addresses: Vec<_> = lookup_host((host, port)).await?.collect();
        if addresses.is_empty() {
            return Err(io::Error::other("the host has no address"));
        }
        // IPv4 first, which is where a server listens by default.
        addresses.sort_by_key(|address| address.is_ipv6());
        let tries = addresses.into_iter().zip(0..).map(|(address, earlier)| {
            Box::pin(async move {
                if earlier > 0 {
                    sleep(earlier * HEAD_START).await;
                }
                TcpStream::connect(address).await
            })
        });
        let (stream, _) = select_ok(tries).await?;
        stream.set_nodelay(true)?;
        let socket = Socket { stream, watcher };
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
    fn poll_read(self: Pin<&mut Self>, cx: &mut Context, buffer: &mut ReadBuf) -> Polled<()> {
        self.stream().poll_read(cx, buffer)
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
