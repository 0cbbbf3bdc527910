//! The connection in use, and the move to another when it is full or fails.
//!
//! [`dial`] goes from an [`endpoint`] and its [`credentials`] to a [`socket`], and makes that a
//! [`channel`]. Calls leave by its [`sender`], and are watched for [`silence`]. A read comes back
//! in [`messages`].

mod channel;
mod credentials;
mod dial;
mod endpoint;
mod messages;
mod sender;
mod silence;
mod socket;

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use futures_util::future::{BoxFuture, FutureExt, Shared, ready};
use tokio::sync::OwnedSemaphorePermit;
use tonic::Status;

pub use channel::Service;
pub use credentials::TokenSource;
pub use messages::Messages;
pub use silence::Silence;
pub use socket::Watcher;

use super::Options;
use super::error::Result;
use channel::Channel;
use credentials::Token;
use endpoint::Endpoint;

pub struct Connections {
    server: String,
    replicas: Vec<Arc<Endpoint>>,
    /// Locked only to copy or swap it, never over an `.await`.
    current: Mutex<Arc<Connection>>,
}

/// A connection to one replica, which is made when it is first awaited.
pub struct Connection {
    /// Counts through the replicas, round after round. Each round starts at a host's next address.
    turn: usize,
    channel: Shared<BoxFuture<'static, std::result::Result<Channel, Status>>>,
}

/// A call's place on a connection, until it is dropped.
pub struct Place {
    pub connection: Arc<Connection>,
    _permit: OwnedSemaphorePermit,
}

impl Connections {
    pub async fn open(options: Options) -> Result<Self> {
        let replicas = endpoint::parse_all(&options).await?;
        let (turn, channel) = dial::first(&replicas, options.deadline).await?;
        let channel = ready(Ok(channel)).boxed().shared();
        Ok(Connections {
            current: Mutex::new(Arc::new(Connection { turn, channel })),
            server: options.server,
            replicas,
        })
    }

    /// The addresses, as they were given.
    pub fn server(&self) -> &str {
        &self.server
    }

    pub fn replicas(&self) -> usize {
        self.replicas.len()
    }

    pub fn deadline(&self) -> Duration {
        self.replicas[0].deadline
    }

    pub fn token(&self) -> Option<&Token> {
        self.replicas[0].token.as_deref()
    }

    pub fn current(&self) -> Arc<Connection> {
        self.lock().clone()
    }

    /// A place on `connection`, which is changed for a new one while it is full.
    pub async fn enter(
        &self,
        connection: &mut Arc<Connection>,
    ) -> std::result::Result<(Service, Place), Status> {
        // A peer may close a connection that is idle, and that is no outage.
        if matches!(connection.channel.peek(), Some(Ok(channel)) if channel.is_closed()) {
            self.renew(connection);
        }
        loop {
            if let Some((service, _permit)) = connection.channel.clone().await?.enter() {
                let connection = connection.clone();
                return Ok((
                    service,
                    Place {
                        connection,
                        _permit,
                    },
                ));
            }
            self.renew(connection);
        }
    }

    /// Sends later calls to the next replica, unless another call has already seen to that.
    ///
    /// With one address this is still a new connection, so a load balancer can choose again.
    pub fn leave(&self, failed: &Arc<Connection>) {
        let mut current = self.lock();
        if current.turn == failed.turn {
            *current = self.connect_to(failed.turn + 1);
        }
    }

    /// Changes `spent` for the current connection, which is a new one if it was `spent`.
    fn renew(&self, spent: &mut Arc<Connection>) {
        let mut current = self.lock();
        if Arc::ptr_eq(&current, spent) {
            *current = self.connect_to(spent.turn);
        }
        *spent = current.clone();
    }

    fn connect_to(&self, turn: usize) -> Arc<Connection> {
        let endpoint = self.replicas[turn % self.replicas()].clone();
        let round = turn / self.replicas();
        // A task of its own, as the call that starts it may not be polled again for a long time.
        let opening = async move {
            let dialling = async move { dial::replica(&endpoint, round, endpoint.deadline).await };
            (tokio::spawn(dialling).await)
                .map_err(|error| Status::unavailable(error.to_string()))?
                .map_err(|failure| Status::unavailable(failure.cause))
        };
        let channel = opening.boxed().shared();
        Arc::new(Connection { turn, channel })
    }

    fn lock(&self) -> MutexGuard<'_, Arc<Connection>> {
        self.current.lock().expect("nothing panics under this lock")
    }
}
