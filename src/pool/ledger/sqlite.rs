//! The embedded ledger: one SQLite file in WAL mode, synced at every commit.

use std::fs::OpenOptions;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
use rusqlite::{Connection, ErrorCode, OpenFlags, Params, TransactionBehavior};
use tokio::sync::Mutex;

use super::{Entry, IfMissing, Ledger, LedgerError, SCHEMA, pending};
use crate::Family;
use crate::pool::allocation::{Allocation, Client, JobKey, JobName};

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

pub struct Sqlite {
    /// Apart from the writer, so that a look-up never waits for the disk to sync. It closes
    /// first, which lets the writer fold the WAL into the file.
    reader: Shared,
    writer: Shared,
}

impl Sqlite {
    /// Also says whether the ledger was created.
    pub async fn open(path: PathBuf, if_missing: IfMissing) -> Result<(Self, bool), LedgerError> {
        blocking(move || {
            check_file(&path, if_missing)?;
            let mut writer = connect(&path)?;
            check_contents(&writer, &path, if_missing)?;
            let created = migrate(&mut writer)?;
            let reader = connect(&path)?;
            // Reading opens the WAL now, while file descriptors are to be had.
            schema_version(&reader)?;
            let (reader, writer) = (Shared::new(reader), Shared::new(writer));
            Ok((Self { reader, writer }, created))
        })
        .await
    }

    /// Leaves the whole ledger in its one file. Dropping does that too, but cannot report failure.
    pub async fn close(self) -> Result<(), LedgerError> {
        drop(self.reader);
        self.writer
            .run(|db| Ok(db.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?))
            .await
    }
}

#[tonic::async_trait]
impl Ledger for Sqlite {
    async fn record(&self, allocations: Vec<Allocation>) -> Result<Vec<bool>, LedgerError> {
        self.writer
            .run(move |db| Ok(insert(db, &allocations)?))
            .await
    }

    async fn by_family(&self, families: Vec<Family>) -> Result<Vec<Allocation>, LedgerError> {
        let keys = families.into_iter().map(|family| [family.to_string()]);
        self.reader
            .run(move |db| select_each(db, "family = ?", keys))
            .await
    }

    async fn by_job(&self, jobs: Vec<JobKey>) -> Result<Vec<Allocation>, LedgerError> {
        self.reader
            .run(move |db| {
                let keys = jobs
                    .iter()
                    .map(|(client, job)| [client.as_str(), job.as_str()]);
                select_each(db, "client = ? AND job = ?", keys)
            })
            .await
    }

    async fn page(
        &self,
        client: Option<Client>,
        after: i64,
        limit: u32,
    ) -> Result<Vec<Entry>, LedgerError> {
        self.reader
            .run(move |db| match client {
                Some(client) => {
                    let clause = "client = ? AND id > ? ORDER BY id LIMIT ?";
                    select(db, clause, (client.as_str(), after, limit))
                }
                None => select(db, "id > ? ORDER BY id LIMIT ?", (after, limit)),
            })
            .await
    }

    async fn probe(&self) -> Result<(), LedgerError> {
        self.page(None, 0, 1).await.map(drop)
    }
}

/// A connection that async code can use.
struct Shared(
    /// An async lock, so that callers queue without holding a thread each.
    Arc<Mutex<Connection>>,
);

impl Shared {
    fn new(connection: Connection) -> Self {
        Self(Arc::new(Mutex::new(connection)))
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Connection) -> Result<T, LedgerError> + Send + 'static,
    ) -> Result<T, LedgerError> {
        let mut connection = self.0.clone().lock_owned().await;
        blocking(move || work(&mut connection)).await
    }
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, LedgerError> + Send + 'static,
) -> Result<T, LedgerError> {
    let outcome = tokio::task::spawn_blocking(work).await;
    outcome.map_err(|error| LedgerError::Unavailable(error.to_string()))?
}

/// Makes sure that there is a file, and that it could be a database.
fn check_file(path: &Path, if_missing: IfMissing) -> Result<(), LedgerError> {
    match path.metadata() {
        Ok(file) if !file.is_file() => Err(LedgerError::Foreign),
        Ok(file) if (1..SMALLEST_DATABASE).contains(&file.len()) => Err(LedgerError::Foreign),
        Ok(_) => Ok(()),
        Err(error) if error.kind() != ErrorKind::NotFound => {
            Err(LedgerError::Refused(error.to_string()))
        }
        Err(_) if if_missing == IfMissing::Refuse => Err(LedgerError::Missing),
        Err(_) => {
            let mut options = OpenOptions::new();
            // Whoever can read a family can compute its streams.
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            options
                .append(true)
                .create(true)
                .open(path)
                .map(drop)
                .map_err(|error| {
                    LedgerError::Refused(format!("{error}: its folder must exist and be writable"))
                })
        }
    }
}

fn connect(path: &Path) -> Result<Connection, LedgerError> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let db = Connection::open_with_flags(path, flags)?;
    db.busy_timeout(Duration::from_secs(5))?;
    Ok(db)
}

/// Refuses a database that is not a sound ledger, without writing to it.
fn check_contents(db: &Connection, path: &Path, if_missing: IfMissing) -> Result<(), LedgerError> {
    // Closing would otherwise fold a WAL that was already there into a file that we refuse.
    let mut wal = path.as_os_str().to_owned();
    wal.push("-wal");
    db.set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, Path::new(&wal).exists())?;

    let header = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                  FROM pragma_application_id, pragma_user_version";
    match db.query_row(header, [], |row| <(i32, i32, i64)>::try_from(row))? {
        (0, 0, 0) if if_missing == IfMissing::Refuse => return Err(LedgerError::Missing),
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
fn migrate(db: &mut Connection) -> Result<bool, LedgerError> {
    db.execute_batch(
        "PRAGMA journal_mode = WAL;
         PRAGMA synchronous = FULL;
         PRAGMA fullfsync = ON;",
    )?;
    let transaction = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let version = schema_version(&transaction)?;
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

fn schema_version(db: &Connection) -> rusqlite::Result<i32> {
    db.pragma_query_value(None, "user_version", |row| row.get(0))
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

fn select(
    db: &Connection,
    clause: &'static str,
    values: impl Params,
) -> Result<Vec<Entry>, LedgerError> {
    let sql = format!("SELECT id, family, client, job, created_ms FROM allocations WHERE {clause}");
    let mut statement = db.prepare_cached(&sql)?;
    let rows = statement.query_and_then(values, |row| {
        let (id, family, client, job, created_ms): (_, String, String, Option<String>, _) =
            row.try_into()?;
        let allocation = Allocation::from_text(&family, &client, job.as_deref(), created_ms);
        Ok(Entry {
            id,
            allocation: allocation.map_err(LedgerError::Damaged)?,
        })
    })?;
    rows.collect()
}

fn select_each(
    db: &Connection,
    clause: &'static str,
    keys: impl Iterator<Item = impl Params>,
) -> Result<Vec<Allocation>, LedgerError> {
    let mut found = Vec::new();
    for key in keys {
        found.extend(
            select(db, clause, key)?
                .into_iter()
                .map(|entry| entry.allocation),
        );
    }
    Ok(found)
}

impl From<rusqlite::Error> for LedgerError {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => Self::Full,
            Some(ErrorCode::NotADatabase) => Self::Foreign,
            Some(ErrorCode::DatabaseCorrupt) => Self::Damaged(error.to_string()),
            Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly | ErrorCode::PermissionDenied) => {
                Self::Refused(format!("{error}: the file and its folder must be writable"))
            }
            _ => Self::Unavailable(error.to_string()),
        }
    }
}
