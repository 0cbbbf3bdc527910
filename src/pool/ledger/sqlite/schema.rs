//! Checking that a file is a sound ledger, and creating it or bringing it up to date.

use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
use rusqlite::{Connection, MAIN_DB, OpenFlags, TransactionBehavior};

use super::files::{WAL, beside};
use crate::pool::ledger::{Access, LedgerError, SCHEMA, pending, private};

/// Marks the file as ours, in its header: "torb".
const APPLICATION_ID: i32 = 0x746f_7262;

/// The smallest page. SQLite would take some shorter files for empty, and overwrite them.
const SMALLEST_DATABASE: u64 = 512;

/// Step `n` takes the schema from version `n` to `n + 1`. A released step never changes.
const MIGRATIONS: [&str; SCHEMA as usize] = ["
    CREATE TABLE allocations (
        id         INTEGER PRIMARY KEY,
        family     TEXT NOT NULL UNIQUE,
        client     TEXT NOT NULL,
        job        TEXT,
        created_ms INTEGER NOT NULL
    ) STRICT;
    CREATE UNIQUE INDEX allocations_by_job ON allocations (client, job) WHERE job IS NOT NULL;
    CREATE INDEX allocations_by_client ON allocations (client);
"];

/// Makes sure that there is a file, and that it could be a database.
pub fn check_file(path: &Path, access: Access) -> Result<(), LedgerError> {
    match path.metadata() {
        Ok(file) if !file.is_file() => Err(LedgerError::Foreign),
        Ok(file) if (1..SMALLEST_DATABASE).contains(&file.len()) => Err(LedgerError::Foreign),
        Ok(_) => Ok(()),
        Err(error) if error.kind() != ErrorKind::NotFound => {
            Err(LedgerError::Refused(error.to_string()))
        }
        Err(_) if access == Access::Read => Err(LedgerError::Missing),
        Err(_) => private::create(path).map(drop).map_err(|error| {
            LedgerError::Refused(format!("{error}: its folder must exist and be writable"))
        }),
    }
}

pub fn connect(path: &Path) -> Result<Connection, LedgerError> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let db = Connection::open_with_flags(path, flags)?;
    db.busy_timeout(Duration::from_secs(5))?;
    Ok(db)
}

/// SQLite opens a read-only file all the same, and would refuse only the first allocation.
pub fn check_writable(db: &Connection) -> Result<(), LedgerError> {
    if db.is_readonly(MAIN_DB)? {
        let cause = "it is read-only: the file and its folder must be writable";
        return Err(LedgerError::Refused(cause.into()));
    }
    Ok(())
}

/// Refuses a database that is not a sound ledger, without writing to it.
pub fn check_contents(db: &Connection, path: &Path, access: Access) -> Result<(), LedgerError> {
    // Closing would otherwise fold a WAL that was already there into a file that we refuse.
    db.set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, beside(path, WAL).exists())?;

    let header = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                  FROM pragma_application_id, pragma_user_version";
    match db.query_row(header, [], |row| <(i32, i32, i64)>::try_from(row))? {
        (0, 0, 0) if access == Access::Read => return Err(LedgerError::Missing),
        (0, 0, 0) => {}
        (APPLICATION_ID, version @ 1.., _) => {
            pending(&MIGRATIONS, version)?;
            // Not `quick_check`: uniqueness rests on the indexes, and only this reads them.
            let verdict: String =
                db.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
            if verdict != "ok" {
                return Err(LedgerError::Damaged(verdict.replace('\n', " ")));
            }
            db.prepare("SELECT * FROM allocations")
                .map_err(|error| LedgerError::Damaged(error.to_string()))?;
        }
        _ => return Err(LedgerError::Foreign),
    }
    db.set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)?;
    Ok(())
}

/// Says whether the database was empty.
pub fn migrate(db: &mut Connection) -> Result<bool, LedgerError> {
    db.execute_batch(
        "PRAGMA journal_mode = WAL;
         PRAGMA synchronous = FULL;
         PRAGMA fullfsync = ON;",
    )?;
    let transaction = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let version = self::version(&transaction)?;
    for step in pending(&MIGRATIONS, version)? {
        transaction.execute_batch(step)?;
    }
    if version < SCHEMA {
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.pragma_update(None, "user_version", SCHEMA)?;
    }
    transaction.commit()?;
    Ok(version == 0)
}

pub fn version(db: &Connection) -> rusqlite::Result<i32> {
    db.pragma_query_value(None, "user_version", |row| row.get(0))
}
