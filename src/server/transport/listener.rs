//! Listening sockets, and the file descriptors that connections need.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Result, anyhow};
use tokio::net::{TcpListener, TcpSocket, TcpStream};

/// The workers of a job all connect at once.
const BACKLOG: u32 = 4096;

const BACK_OFF: Duration = Duration::from_millis(100);

/// `flag` is what set the address.
pub fn bind(address: SocketAddr, flag: &str) -> Result<TcpListener> {
    let listen = || -> io::Result<_> {
        let socket = if address.is_ipv4() {
            TcpSocket::new_v4()?
        } else {
            TcpSocket::new_v6()?
        };
        // So that a restart need not wait for old connections to time out.
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        socket.listen(BACKLOG)
    };
    listen().map_err(|error| {
        anyhow!("cannot listen on {address}: {error}: choose another address with {flag}")
    })
}

/// The next connection. With no descriptor to spare, `accept` fails at once and leaves the
/// connection queued, so trying again without a pause would spin.
pub async fn accept(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    let mut warned = false;
    loop {
        match listener.accept().await {
            Ok(connection) => return connection,
            Err(error) if error.kind() == ErrorKind::ConnectionAborted => {}
            Err(error) => {
                if !std::mem::replace(&mut warned, true) {
                    tracing::warn!(cause = %error, "cannot accept connections for now");
                }
                tokio::time::sleep(BACK_OFF).await;
            }
        }
    }
}

/// Raises the limit on open files as far as is allowed, and gives it, if there is one.
#[cfg(unix)]
pub fn open_file_limit() -> Option<u64> {
    use rustix::process::{Resource::Nofile, Rlimit, getrlimit, setrlimit};
    let Rlimit { current, maximum } = getrlimit(Nofile);
    // macOS may call the maximum unlimited, and refuse all above a number of its own.
    let halves = (1..=24).rev().map(|power| Some(1 << power));
    let raised = halves.take_while(|&wanted| current.is_some() && wanted > current);
    // Where all are refused, the old limit is still the answer.
    let _ = (std::iter::once(maximum).chain(raised))
        .find(|&current| setrlimit(Nofile, Rlimit { current, maximum }).is_ok());
    getrlimit(Nofile).current
}

#[cfg(not(unix))]
pub fn open_file_limit() -> Option<u64> {
    None
}
