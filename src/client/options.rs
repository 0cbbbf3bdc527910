//! How to reach a server.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use super::connection::{TokenSource, Watcher};

/// A server's address, and the token, authority and deadline to use with it.
#[derive(Clone)]
pub struct Options {
    pub(super) server: String,
    pub(super) token: Option<TokenSource>,
    pub(super) ca: Option<PathBuf>,
    pub(super) deadline: Option<Duration>,
    pub(super) watcher: Option<Watcher>,
}

impl Options {
    /// `server` is `HOST:PORT`, or `https://HOST:PORT` for TLS with the system's authorities.
    ///
    /// It may list replicas, with commas between. The client uses one, and the next if that fails.
    pub fn new(server: impl Into<String>) -> Self {
        Options {
            server: server.into(),
            token: None,
            ca: None,
            deadline: None,
            watcher: None,
        }
    }

    /// Sends this bearer token with every call.
    #[must_use]
    pub fn with_token(mut self, token: impl Into<String>) -> Self {
        self.token = Some(TokenSource::Text(token.into()));
        self
    }

    /// Sends the bearer token in this file instead, which is read again when a server refuses it.
    #[must_use]
    pub fn with_token_file(mut self, file: impl Into<PathBuf>) -> Self {
        self.token = Some(TokenSource::File(file.into()));
        self
    }

    /// Uses TLS, and trusts only the authorities, or the self-signed certificate, in this PEM file.
    ///
    /// It is read again for each new connection.
    #[must_use]
    pub fn with_ca(mut self, file: impl Into<PathBuf>) -> Self {
        self.ca = Some(file.into());
        self
    }

    /// Gives up on an outage after this long instead of 30 seconds. Zero never tries again.
    ///
    /// The time runs from a failure until words arrive again, so it does not limit a read's length.
    /// Only a deadline that is given here covers the first connection too.
    #[must_use]
    pub fn with_deadline(mut self, deadline: Duration) -> Self {
        self.deadline = Some(deadline);
        self
    }

    /// Tells `watcher` of each socket: `true` before its first byte, and `false` just before it is
    /// closed. For the Python package, which closes them in a forked child: not a stable API.
    #[doc(hidden)]
    #[cfg(unix)]
    #[must_use]
    pub fn with_socket_watcher(mut self, watcher: fn(std::os::fd::RawFd, bool)) -> Self {
        self.watcher = Some(watcher);
        self
    }
}

impl From<&str> for Options {
    fn from(server: &str) -> Self {
        Options::new(server)
    }
}

impl From<String> for Options {
    fn from(server: String) -> Self {
        Options::new(server)
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("server", &self.server)
            .field("token", &self.token.as_ref().map(|_| "hidden"))
            .field("ca", &self.ca)
            .field("deadline", &self.deadline)
            .finish()
    }
}
