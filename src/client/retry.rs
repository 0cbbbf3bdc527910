//! Riding out an outage: which failures to try again, when, and for how long.

use std::error::Error as _;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, timeout};
use tonic::{Code, Response, Status};

use super::connection::{Connection, Connections, Place, Service};
use super::error::{Error, Result, root_cause};
use super::waiting::{LAST_TRY, Pauses};

/// How long a call may take to be answered. A stream's words may take longer than its headers.
const TIME_TO_ANSWER: Duration = Duration::from_secs(20);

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
    /// When the outage began.
    since: Option<Instant>,
    /// When the token was first refused.
    refused: Option<Instant>,
    pauses: Pauses,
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
            let (mut connection, started) = (connections.current(), Instant::now());
            let patience = match self.since {
                None => TIME_TO_ANSWER,
                Some(since) => (connections.deadline().saturating_sub(since.elapsed()))
                    .clamp(LAST_TRY, TIME_TO_ANSWER),
            };
            let attempt = async {
                let (service, place) = connections.enter(&mut connection).await?;
                Ok((call(service).await?.into_inner(), place))
            };
            let status = match timeout(patience, attempt).await {
                Ok(Ok(answered)) => {
                    connections.token().inspect(|token| token.note_accepted());
                    return Ok(answered);
                }
                Ok(Err(status)) => status,
                Err(_) => Status::unavailable(format!("no answer in {patience:.0?}")),
            };
            // Any longer, and it was the caller who left this unpolled.
            let waited = started.elapsed().min(patience);
            self.failed(connections, &connection, status, waited)
                .await?;
        }
    }

    /// Waits until it is time to try again, or gives the error to end with. The time that was
    /// `waited` in vain for this failure counts as part of an outage.
    pub(super) async fn failed(
        &mut self,
        connections: &Connections,
        connection: &Arc<Connection>,
        status: Status,
        waited: Duration,
    ) -> Result<()> {
        let left = match is_broken(&status) || is_full(&status) {
            true => {
                // Even if this call gives up, the next should go elsewhere.
                connections.leave(connection);
                self.left_of_outage(connections, &status, waited)?
            }
            false => {
                let left = self.left_after_refusal(connections, &status).await?;
                connections.leave(connection);
                left
            }
        };
        self.pauses.wait(left).await;
        Ok(())
    }

    fn left_of_outage(
        &mut self,
        connections: &Connections,
        status: &Status,
        waited: Duration,
    ) -> Result<Duration> {
        let (server, deadline) = (connections.server(), connections.deadline());
        // A short deadline can pass before a silence is noticed, and another replica may be up.
        let is_owed_a_try = self.since.is_none() && !deadline.is_zero();
        let since = self.since.get_or_insert_with(|| Instant::now() - waited);
        let left = deadline.saturating_sub(since.elapsed());
        if is_owed_a_try || !left.is_zero() {
            return Ok(left);
        }
        let cause = root_cause(status);
        let gave_up = format!("gave up on {server} after {deadline:?}: {cause}");
        Err(match is_full(status) {
            true => Error::Limit(gave_up),
            false => Error::Unavailable(gave_up + ": check the server, or raise the deadline"),
        })
    }

    async fn left_after_refusal(
        &mut self,
        connections: &Connections,
        status: &Status,
    ) -> Result<Duration> {
        let error = Error::refusal(status, connections.server());
        match (&error, connections.token()) {
            // Limits hold per replica, so each is asked once.
            (Error::Limit(_), _) if self.limits + 1 < connections.replicas() => {
                self.limits += 1;
                Ok(Duration::ZERO)
            }
            (Error::Unauthenticated(_), Some(token)) if token.can_renew() => {
                let patience = token.renew().await.min(connections.deadline());
                let Some(since) = self.refused else {
                    self.refused = Some(Instant::now());
                    return Ok(patience);
                };
                patience.checked_sub(since.elapsed()).ok_or(error)
            }
            _ => Err(error),
        }
    }
}

/// Whether a call broke off, so that the server may or may not have acted on it.
///
/// A status with a source was made here, from a broken connection. Proxies report one as any of
/// these codes, and tonic reports a message that was cut short as `INTERNAL`.
pub(super) fn is_broken(status: &Status) -> bool {
    use Code::{Cancelled, DeadlineExceeded, Internal, Unavailable, Unknown};
    status.source().is_some()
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
