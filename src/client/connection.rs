//! The connection in use, and the move to another when it is full or fails.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use futures_util::future::{BoxFuture, FutureExt, Shared, ready};
use tokio::sync::OwnedSemaphorePermit;
use tonic::Status;

use super::Options;
use super::channel::{Channel, Failure, Service};
use super::endpoint::{self, Endpoint};
use super::error::{Error, Result};

pub(super) struct Connections {
    server: String,
    replicas: Vec<Endpoint>,
    deadline: Duration,
    /// Locked only to copy or swap it, never over an `.await`.
    current: Mutex<Arc<Connection>>,
}

/// A connection to one replica, which is made when it is first awaited.
pub(super) struct Connection {
    replica: usize,
    channel: Shared<BoxFuture<'static, std::result::Result<Channel, Status>>>,
}

/// A call's place on a connection, until it is dropped.
pub(super) struct Place {
    pub(super) connection: Arc<Connection>,
    _permit: OwnedSemaphorePermit,
}

impl Connections {
    /// Tries each replica once, so that a wrong address or CA is reported at once.
    pub(super) async fn open(options: Options) -> Result<Self> {
        let replicas = endpoint::parse_all(&options)?;
        let mut failures = Vec::new();
        for (replica, endpoint) in replicas.iter().enumerate() {
            match Channel::open(endpoint.clone()).await {
                Err(Failure { cause, advice }) => {
                    let address = endpoint.uri.authority().expect("it was checked");
                    let advice = advice.map_or(String::new(), |advice| format!(": {advice}"));
                    failures.push(format!("cannot reach {address}: {cause}{advice}"));
                }
                Ok(channel) => {
                    let channel = ready(Ok(channel)).boxed().shared();
                    return Ok(Connections {
                        current: Mutex::new(Arc::new(Connection { replica, channel })),
                        server: options.server,
                        deadline: options.deadline,
                        replicas,
                    });
                }
            }
        }
        Err(Error::Unavailable(failures.join("; ")))
    }

    /// The addresses, as they were given.
    pub(super) fn server(&self) -> &str {
        &self.server
    }

    pub(super) fn replicas(&self) -> usize {
        self.replicas.len()
    }

    pub(super) fn deadline(&self) -> Duration {
        self.deadline
    }

    pub(super) fn current(&self) -> Arc<Connection> {
        self.lock().clone()
    }

    /// A place on `connection`, which is changed for a new one while it is full.
    pub(super) async fn enter(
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
    pub(super) fn leave(&self, failed: &Arc<Connection>) {
        let next = (failed.replica + 1) % self.replicas.len();
        let mut current = self.lock();
        if Arc::ptr_eq(&current, failed)
            || (current.replica == failed.replica && next != failed.replica)
        {
            *current = self.connect_to(next);
        }
    }

    /// Changes `spent` for the current connection, which is a new one if it was `spent`.
    fn renew(&self, spent: &mut Arc<Connection>) {
        let mut current = self.lock();
        if Arc::ptr_eq(&current, spent) {
            *current = self.connect_to(spent.replica);
        }
        *spent = current.clone();
    }

    fn connect_to(&self, replica: usize) -> Arc<Connection> {
        let endpoint = self.replicas[replica].clone();
        // A task of its own, as the call that starts it may not be polled again for a long time.
        let opening = async move {
            let opened = tokio::spawn(Channel::open(endpoint)).await;
            opened
                .map_err(|error| Status::unavailable(error.to_string()))?
                .map_err(|failure| Status::unavailable(failure.cause))
        };
        let channel = opening.boxed().shared();
        Arc::new(Connection { replica, channel })
    }

    fn lock(&self) -> MutexGuard<'_, Arc<Connection>> {
        self.current.lock().expect("nothing panics under this lock")
    }
}
