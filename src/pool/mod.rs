//! The pool: which client owns each family, and who is reading each stream.
//!
//! The [`Ledger`] is the authority. Everything else here is a view of it, or a way to share
//! the cost of its writes.

mod allocation;
mod commit;
pub mod ledger;
mod readers;
mod record;

use std::sync::Arc;
use std::time::Duration;

pub use allocation::{Allocation, Client, JobKey, JobName};
pub use readers::{Claim, Reader, Readers};

use crate::cubic::Family;
use commit::GroupCommit;
use ledger::{Entry, Ledger, LedgerError};
use record::Record;

/// Even two families in a row that the ledger has seen are beyond chance.
const MOST_DRAWS: usize = 4;

/// An allocation may wait for the write before it, for its own, and for a look-up, and the ledger
/// gives each five seconds. This bounds their sum, so that a call can name the cause in its time.
const TIME_TO_ALLOCATE: Duration = Duration::from_secs(8);

/// Hands out families, each to one client for good.
pub struct Pool {
    ledger: Arc<dyn Ledger>,
    commit: GroupCommit,
    record: Record,
}

/// The answer to a request for a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grant {
    pub family: Family,
    /// False when the job already existed.
    pub created: bool,
}

impl Pool {
    /// Must be called inside a tokio runtime.
    pub fn new(ledger: Arc<dyn Ledger>) -> Self {
        Self {
            commit: GroupCommit::start(ledger.clone()),
            ledger,
            record: Record::default(),
        }
    }

    /// Gives `client` a new family, which is on disk when this returns. If the job exists, or
    /// another caller creates it first, gives that job's family instead.
    pub async fn allocate(
        &self,
        client: &Client,
        job: Option<&JobName>,
    ) -> Result<Grant, LedgerError> {
        let allocation = self.allocate_from(|| Family::draw(entropy), client, job);
        let late = |_| LedgerError::Unavailable(format!("it took over {TIME_TO_ALLOCATE:?}"));
        let outcome = tokio::time::timeout(TIME_TO_ALLOCATE, allocation).await;
        outcome.map_err(late)?
    }

    async fn allocate_from(
        &self,
        mut draw: impl FnMut() -> Family,
        client: &Client,
        job: Option<&JobName>,
    ) -> Result<Grant, LedgerError> {
        for _ in 0..MOST_DRAWS {
            let family = draw();
            let allocation = Allocation::now(family, client.clone(), job.cloned());
            if self.commit.record(allocation.clone()).await? {
                self.record.remember(allocation);
                return Ok(Grant {
                    family,
                    created: true,
                });
            }
            if let Some(job) = job
                && let Some(family) = self.job(client, job).await?
            {
                return Ok(Grant {
                    family,
                    created: false,
                });
            }
            // The name is free, so it was the family that the ledger had seen.
        }
        Err(LedgerError::swallowed())
    }

    /// The family of one of `client`'s jobs, if the job exists.
    pub async fn job(&self, client: &Client, job: &JobName) -> Result<Option<Family>, LedgerError> {
        let key = (client.clone(), job.clone());
        if let Some(family) = self.record.job(&key) {
            return Ok(Some(family));
        }
        let found = self.ledger.by_job(vec![key]).await?.pop();
        Ok(found.map(|allocation| {
            let family = allocation.family;
            self.record.remember(allocation);
            family
        }))
    }

    /// Whether `family` was allocated to `client`.
    pub async fn owns(&self, client: &Client, family: Family) -> Result<bool, LedgerError> {
        if let Some(owner) = self.record.owner(family) {
            return Ok(owner == *client);
        }
        let found = self.ledger.by_family(vec![family]).await?.pop();
        Ok(found.is_some_and(|allocation| {
            let owns = allocation.client == *client;
            self.record.remember(allocation);
            owns
        }))
    }

    /// Up to `limit` of `client`'s allocations, oldest first, from past the entry `after`.
    pub async fn allocations(
        &self,
        client: &Client,
        after: i64,
        limit: u32,
    ) -> Result<Vec<Entry>, LedgerError> {
        self.ledger.page(Some(client.clone()), after, limit).await
    }
}

fn entropy() -> u128 {
    use rand::RngExt;
    // A cryptographic generator that the system seeds: a family must not be guessable.
    rand::rng().random()
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn ledger_in(folder: &tempfile::TempDir) -> Arc<dyn Ledger> {
        let location = ledger::Location::Sqlite(folder.path().join("ledger.db"));
        location.open(ledger::Access::Write).await.unwrap()
    }

    #[tokio::test(start_paused = true)]
    async fn an_allocation_behind_a_stalled_write_is_refused_by_the_pool() {
        let folder = tempfile::tempdir().unwrap();
        let ledger = ledger_in(&folder).await;
        // Nothing drives this runtime, so the task that writes never has a turn.
        let stalled = tokio::runtime::Builder::new_current_thread().build();
        let stalled = stalled.unwrap();
        let pool = {
            let _inside = stalled.enter();
            Pool::new(ledger)
        };

        let outcome = pool.allocate(&Client::anonymous(), None).await;
        stalled.shutdown_background();
        assert_eq!(
            outcome.unwrap_err().to_string(),
            "it is unavailable: it took over 8s"
        );
    }

    #[tokio::test]
    async fn a_family_that_the_ledger_has_seen_is_drawn_again() {
        let folder = tempfile::tempdir().unwrap();
        let pool = Pool::new(ledger_in(&folder).await);
        let client = Client::anonymous();
        let taken = pool.allocate(&client, None).await.unwrap().family;

        for job in [None, Some(JobName::new("pi").unwrap())] {
            let fresh = Family::draw(entropy);
            let mut draws = [taken, taken, fresh].into_iter();
            let grant = pool.allocate_from(|| draws.next().unwrap(), &client, job.as_ref());
            assert_eq!(
                grant.await.unwrap(),
                Grant {
                    family: fresh,
                    created: true
                }
            );
        }
        assert_eq!(pool.allocations(&client, 0, 10).await.unwrap().len(), 3);
    }
}
