//! Riding out an outage: which failures to try again, when, and for how long.

use std::error::Error as _;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep, timeout};
use tonic::{Code, Response, Status};

use super::channel::Service;
use super::connection::{Connection, Connections, Place};
use super::error::{Error, Result, root_cause};

const FIRST_PAUSE: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// How long a call may take to be answered. A stream's words may take longer than its headers.
const TIME_TO_ANSWER: Duration = Duration::from_secs(20);

/// The try that is made at the deadline gets this long.
const LEAST_TIME_TO_ANSWER: Duration = Duration::from_secs(2);

/// Makes a call that is safe to repeat.
pub(super) async fn unary<T, F>(connections: &Connections, call: impl Fn(Service) -> F) -> Result<T>
where
    F: Future<Output = std::result::Result<Response<T>, Status>>,
{
    let (reply, _) = Retry::default().call(connections, call).await?;
    Ok(reply)
}

/// The failures since a call last made progress.
#[derive(Default)]
pub(super) struct Retry {
    since: Option<Instant>,
    pause: Duration,
    /// How many were for a limit.
    limits: usize,
}

impl Retry {
    /// Tries `call` until it is answered. Gives the reply, and its place on a connection.
    pub(super) async fn call<T, F>(
        &mut self,
        connections: &Connections,
        call: impl Fn(Service) -> F,
    ) -> Result<(T, Place)>
    where
        F: Future<Output = std::result::Result<Response<T>, Status>>,
    {
        loop {
            let mut connection = connections.current();
            let patience = match self.since {
                None => TIME_TO_ANSWER,
                Some(since) => (connections.deadline().saturating_sub(since.elapsed()))
                    .clamp(LEAST_TIME_TO_ANSWER, TIME_TO_ANSWER),
            };
            let attempt = async {
                let (service, place) = connections.enter(&mut connection).await?;
                Ok((call(service).await?.into_inner(), place))
            };
            let status = match timeout(patience, attempt).await {
                Ok(Ok(answered)) => return Ok(answered),
                Ok(Err(status)) => status,
                Err(_) => Status::unavailable(format!("no answer in {patience:.0?}")),
            };
            self.failed(connections, &connection, status).await?;
        }
    }

    /// Waits until it is time to try again, or gives the error to end with.
    pub(super) async fn failed(
        &mut self,
        connections: &Connections,
        connection: &Arc<Connection>,
        status: Status,
    ) -> Result<()> {
        let (server, deadline) = (connections.server(), connections.deadline());
        if !may_pass(&status) {
            // Limits hold per replica, so each is asked once.
            if status.code() == Code::ResourceExhausted && self.limits + 1 < connections.replicas()
            {
                self.limits += 1;
                connections.leave(connection);
                return Ok(());
            }
            return Err(Error::refusal(&status, server));
        }
        connections.leave(connection);
        let left = deadline.saturating_sub(self.since.get_or_insert_with(Instant::now).elapsed());
        if left.is_zero() {
            let gave_up = format!(
                "gave up on {server} after {deadline:?}: {}",
                root_cause(&status)
            );
            return Err(match is_full(&status) {
                true => Error::Limit(gave_up),
                false => Error::Unavailable(gave_up + ": check the server, or raise the deadline"),
            });
        }
        self.pause = (2 * self.pause).clamp(FIRST_PAUSE, LONGEST_PAUSE);
        sleep(jittered(self.pause).min(left)).await;
        Ok(())
    }
}

/// A status with a source was made here, from a broken connection. Proxies report one as any of
/// these codes, and tonic reports a message that was cut short as `INTERNAL`.
fn may_pass(status: &Status) -> bool {
    use Code::{Cancelled, DeadlineExceeded, Internal, Unavailable, Unknown};
    status.source().is_some()
        || is_full(status)
        || matches!(
            status.code(),
            Unavailable | Cancelled | DeadlineExceeded | Internal | Unknown
        )
}

/// Whether a server turned the connection away, and said in gRPC's own way to come again.
fn is_full(status: &Status) -> bool {
    status.code() == Code::ResourceExhausted
        && status.metadata().contains_key("grpc-retry-pushback-ms")
}

/// From half of `pause` to all of it, so that workers do not all come back at once.
fn jittered(pause: Duration) -> Duration {
    let noise = RandomState::new().hash_one(()) % 512;
    pause * (512 + noise as u32) / 1024
}
