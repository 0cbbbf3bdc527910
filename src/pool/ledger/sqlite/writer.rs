//! The connection that writes, and its watch on the files that it writes to.

use std::path::Path;
use std::sync::Arc;

use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
use rusqlite::{Connection, OptionalExtension, TransactionBehavior};

use super::files::{Files, Stamp, stamp};
use super::schema;
use crate::pool::ledger::{Access, LedgerError};
use crate::pool::{Allocation, JobName};

pub struct Writer {
    db: Connection,
    files: Arc<Files>,
    /// The ledger as this connection last left it.
    left: State,
    /// Whether the last check found the files displaced.
    displaced: bool,
}

impl Writer {
    pub fn new(db: Connection, files: Arc<Files>) -> Result<Self, LedgerError> {
        let left = State::of(&db, files.path())?;
        Ok(Self {
            db,
            files,
            left,
            displaced: false,
        })
    }

    pub fn record(&mut self, allocations: &[Allocation]) -> Result<Vec<bool>, LedgerError> {
        self.check()?;
        let recorded = insert(&mut self.db, allocations)?;
        self.left = State::of(&self.db, self.files.path())?;
        self.check_names()?;
        Ok(recorded)
    }

    /// Checks that the next start would find what is written now.
    pub fn check(&mut self) -> Result<(), LedgerError> {
        self.check_names()?;
        if stamp(self.files.path()) == self.left.stamp {
            return Ok(());
        }
        if self.was_overwritten()? {
            self.files.mark_overwritten();
            // Folding our log into another ledger's pages would spoil that too.
            self.displaced = true;
            (self.db).set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
            return self.files.check();
        }
        self.db.release_memory()?;
        self.left = State::of(&self.db, self.files.path())?;
        Ok(())
    }

    /// Moves the recent commits from the log into the file itself.
    pub fn fold_log(&self) -> Result<(), LedgerError> {
        Ok(self.db.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?)
    }

    fn check_names(&mut self) -> Result<(), LedgerError> {
        let checked = self.files.check();
        // What was acknowledged then goes with a file that was moved, outlives a log that was
        // deleted, and is not applied to a file that took this one's place. Only once, as the log
        // may soon be that file's.
        if checked.is_err() && !self.displaced {
            let _ = self.fold_log();
        }
        self.displaced = checked.is_err();
        checked
    }

    /// `cp` writes over a file and keeps its inode. So a file that has changed, though no other
    /// connection has committed, must pass the checks of a start and have the newest allocation.
    fn was_overwritten(&self) -> Result<bool, LedgerError> {
        let path = self.files.path();
        // Opening an empty file would delete the log.
        if matches!(stamp(path), Some((0, _))) {
            return Ok(true);
        }
        if data_version(&self.db)? != self.left.data_version {
            return Ok(false);
        }
        match holds(path, self.left.newest_family.as_deref()) {
            Err(passing @ (LedgerError::Unavailable(_) | LedgerError::Refused(_))) => Err(passing),
            verdict => Ok(!verdict.unwrap_or(false)),
        }
    }
}

struct State {
    stamp: Stamp,
    data_version: i64,
    newest_family: Option<String>,
}

impl State {
    fn of(db: &Connection, path: &Path) -> rusqlite::Result<Self> {
        let mut newest = db.prepare_cached("SELECT family FROM allocations ORDER BY id DESC")?;
        Ok(Self {
            stamp: stamp(path),
            data_version: data_version(db)?,
            newest_family: newest.query_row([], |row| row.get(0)).optional()?,
        })
    }
}

/// Changes when another connection commits.
fn data_version(db: &Connection) -> rusqlite::Result<i64> {
    let mut pragma = db.prepare_cached("PRAGMA data_version")?;
    pragma.query_row([], |row| row.get(0))
}

/// Asks a new connection, which has no pages in its cache.
fn holds(path: &Path, family: Option<&str>) -> Result<bool, LedgerError> {
    let db = schema::connect(path)?;
    schema::check_contents(&db, path, Access::Read)?;
    let sql = "SELECT ?1 IS NULL OR EXISTS (SELECT 1 FROM allocations WHERE family = ?1)";
    Ok(db.query_row(sql, [family], |row| row.get(0))?)
}

fn insert(db: &mut Connection, allocations: &[Allocation]) -> rusqlite::Result<Vec<bool>> {
    let transaction = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let mut statement = transaction.prepare_cached(
        "INSERT INTO allocations (family, client, job, created_ms) VALUES (?, ?, ?, ?)
         ON CONFLICT DO NOTHING",
    )?;
    let mut recorded = Vec::with_capacity(allocations.len());
    for Allocation {
        family,
        client,
        job,
        created_ms,
    } in allocations
    {
        let job = job.as_ref().map(JobName::as_str);
        recorded
            .push(statement.execute((family.to_string(), client.as_str(), job, created_ms))? == 1);
    }
    drop(statement);
    transaction.commit()?;
    Ok(recorded)
}
