//! The ledger: every allocation ever made, on disk. Rows are added, and never changed.

mod draft;
pub mod export;
mod location;
pub mod postgres;
mod private;
mod search;
mod sqlite;
pub mod transfer;

pub use draft::Draft;
pub use location::Location;
pub use search::Search;

use super::allocation::{Allocation, Client, JobKey, JobName};
use crate::cubic::Family;

/// The newest layout of the tables that this release knows.
const SCHEMA: i32 = 1;

/// What a back end must do. The rules of allocation are in [`Pool`](super::Pool).
///
/// To give a row is to acknowledge it. So under [`Access::Write`] every row that a method adds or
/// finds is safe when it returns: on disk, in the files that the next start will open, and on the
/// synchronous standby if there is one.
#[tonic::async_trait]
pub trait Ledger: Send + Sync {
    /// Adds, in one transaction, each allocation whose family and job are both new, and says
    /// which those were.
    async fn record(&self, allocations: Vec<Allocation>) -> Result<Vec<bool>, LedgerError>;

    /// The allocations of those of `families` that have one.
    async fn by_family(&self, families: Vec<Family>) -> Result<Vec<Allocation>, LedgerError>;

    /// The allocations of those of `jobs` that exist.
    async fn by_job(&self, jobs: Vec<JobKey>) -> Result<Vec<Allocation>, LedgerError>;

    /// Every client's job of this name, oldest first. No index leads with a name, so it is slow.
    async fn by_name(&self, name: JobName) -> Result<Vec<Allocation>, LedgerError>;

    /// Up to `limit` entries with ids above `after`, in order: one client's, or everyone's.
    async fn page(
        &self,
        client: Option<Client>,
        after: i64,
        limit: u32,
    ) -> Result<Vec<Entry>, LedgerError>;

    /// Checks that an allocation could be recorded.
    async fn probe(&self) -> Result<(), LedgerError>;
}

/// An allocation and its place in one ledger. Ids are positive, and grow with time.
pub struct Entry {
    pub id: i64,
    pub allocation: Allocation,
}

/// What a ledger is opened for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// To copy or search it. It must exist, and may be a standby or a read-only file.
    Read,
    /// To answer callers or to import. It is created if it is missing.
    Write,
}

/// Why a ledger did not do as asked. No message holds a password.
#[derive(Clone, Debug, thiserror::Error)]
pub enum LedgerError {
    /// Trying again later may work.
    #[error("it is unavailable: {0}")]
    Unavailable(String),
    #[error("its disk is full, or its owner is over quota: free some space")]
    Full,
    #[error("it does not exist: check the location")]
    Missing,
    #[error("it is not a trueorbit ledger, and was left as it is: choose another location")]
    Foreign,
    #[error("it is damaged ({0}), and was left as it is: restore it from a backup")]
    Damaged(String),
    #[error(
        "it has schema {0}, newer than this release's {SCHEMA}, and was left as it is: \
         upgrade trueorbit"
    )]
    Newer(i32),
    /// The files under an open SQLite ledger are no longer the ones that it opened.
    #[error("{0} while it was open: stop the server, and put the ledger back or restore it")]
    Displaced(String),
    /// An operator has to change something: a password, a permission, a setting.
    #[error("{0}")]
    Refused(String),
}

impl LedgerError {
    /// For a row that was neither added nor found.
    pub(super) fn swallowed() -> Self {
        Self::Refused(
            "the ledger neither adds a row nor shows one in its way: \
             remove any trigger, rule or row policy from its table"
                .into(),
        )
    }
}

/// The steps that bring a ledger from `version` up to date, where 0 is an empty database.
fn pending<'a>(
    migrations: &'a [&'a str; SCHEMA as usize],
    version: i32,
) -> Result<&'a [&'a str], LedgerError> {
    let done = usize::try_from(version).map_err(|_| LedgerError::Foreign)?;
    migrations.get(done..).ok_or(LedgerError::Newer(version))
}
