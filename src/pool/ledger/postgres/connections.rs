//! A bounded set of sessions, and the deadline on each use of one.
//!
//! A backend that waits does not notice that its socket has closed, so dropping a late session
//! and opening another would pile backends up. Instead PostgreSQL itself ends each wait for a lock,
//! and the session keeps its place until it says so. Nothing ends a wait for the standby, but a
//! commit that waits holds one of two advisory locks, so at most two are ever left behind.
//!
//! No request to cancel is sent. It would show a row that the standby lacks, and crash PgBouncer 1.18.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout_at};

use super::PATIENCE;
use super::hosts::Hosts;
use super::session::Session;
use crate::pool::ledger::LedgerError;

/// With the two that can be left behind, that is eight backends.
const CONNECTIONS: usize = 6;

/// How long PostgreSQL gets to say that a statement has timed out.
const TIME_TO_REPORT: Duration = Duration::from_secs(2);

pub struct Connections {
    hosts: Hosts,
    places: Semaphore,
    idle: Mutex<Vec<Arc<Session>>>,
}

impl Connections {
    /// Makes the first connection, giving each host its full time.
    pub async fn open(hosts: Hosts) -> Result<Arc<Self>, LedgerError> {
        let first = Arc::new(hosts.connect().await?);
        Ok(Arc::new(Self {
            hosts,
            places: Semaphore::new(CONNECTIONS),
            idle: Mutex::new(vec![first]),
        }))
    }

    /// Does `work` on a session that has nothing else to do.
    pub async fn run<T, F>(
        self: &Arc<Self>,
        work: impl FnOnce(Arc<Session>) -> F + Send + 'static,
    ) -> Result<T, LedgerError>
    where
        T: Send + 'static,
        F: Future<Output = Result<T, LedgerError>> + Send,
    {
        let (this, deadline) = (self.clone(), Instant::now() + PATIENCE);
        // A task, so that a caller that leaves frees no session that is still at work.
        let task = tokio::spawn(async move { this.run_until(deadline, work).await });
        let outcome = timeout_at(deadline, task).await;
        let outcome = outcome.map_err(|_| no_answer())?;
        match outcome.map_err(|error| LedgerError::Unavailable(error.to_string()))? {
            // PostgreSQL's own timeout can beat the timer, and says less about the cause.
            Err(LedgerError::Unavailable(_)) if Instant::now() >= deadline => Err(no_answer()),
            outcome => outcome,
        }
    }

    async fn run_until<T, F: Future<Output = Result<T, LedgerError>>>(
        &self,
        deadline: Instant,
        work: impl FnOnce(Arc<Session>) -> F,
    ) -> Result<T, LedgerError> {
        let place = timeout_at(deadline, self.places.acquire()).await;
        let _place = place.map_err(|_| no_answer())?;
        let session = match self.take_idle() {
            Some(session) => session,
            None => Arc::new(self.hosts.connect().await?),
        };
        if Instant::now() >= deadline {
            self.idle().push(session);
            return Err(no_answer());
        }

        let timed_out = Instant::now() + PATIENCE;
        let Ok(outcome) = timeout_at(timed_out + TIME_TO_REPORT, work(session.clone())).await
        else {
            // If its link is lost, so most likely are the others'.
            self.idle().clear();
            return Err(no_answer());
        };
        // After any other error it may lead to a host that has gone, or is now a standby.
        if outcome.is_ok() || Instant::now() >= timed_out {
            self.idle().push(session);
        }
        outcome
    }

    fn take_idle(&self) -> Option<Arc<Session>> {
        let mut idle = self.idle();
        idle.retain(|session| !session.client.is_closed());
        idle.pop()
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Arc<Session>>> {
        self.idle.lock().expect("nothing panics under this lock")
    }
}

fn no_answer() -> LedgerError {
    LedgerError::Unavailable(format!(
        "PostgreSQL gave no answer in {PATIENCE:?}: look for a lock on the table, \
         a synchronous standby that is away, or a broken link"
    ))
}
