//! The embedded ledger: one SQLite file in WAL mode, synced at every commit.

mod files;
mod room;
mod schema;
mod writer;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rusqlite::{Connection, ErrorCode, MAIN_DB, Params};
use tempfile::TempDir;
use tokio::sync::Mutex;

use super::{Access, Entry, Ledger, LedgerError};
use crate::cubic::Family;
use crate::pool::allocation::{Allocation, Client, JobKey, JobName};
use files::{Files, WAL_INDEX};
use writer::Writer;

pub struct Sqlite {
    /// Apart from the writer, so that a look-up never waits for the disk to sync. It closes
    /// first, which lets the writer fold the WAL into the file.
    reader: Shared<Connection>,
    writer: Option<Shared<Writer>>,
    files: Arc<Files>,
    /// Holds the copy that is read in place of a read-only ledger.
    _aside: Option<TempDir>,
}

impl Sqlite {
    /// Also says whether the ledger was created.
    pub async fn open(path: PathBuf, access: Access) -> Result<(Self, bool), LedgerError> {
        blocking(move || {
            let opened = schema::check_file(&path, access).and_then(|()| match access {
                Access::Read => Ok((Self::open_to_read(&path)?, false)),
                Access::Write => Self::open_to_write(&path),
            });
            opened.map_err(|error| room::blame(&path, error))
        })
        .await
    }

    fn open_to_write(path: &Path) -> Result<(Self, bool), LedgerError> {
        let mut writer = schema::connect(path)?;
        schema::check_writable(&writer)?;
        schema::check_contents(&writer, path, Access::Write)?;
        let created = schema::migrate(&mut writer)?;
        let reader = schema::connect(path)?;
        // Reading opens the WAL now, while file descriptors are to be had.
        schema::version(&reader)?;
        // Elsewhere SQLite gives the WAL the ledger's mode. Only whoever made it can change it.
        #[cfg(windows)]
        let _ = super::private::restrict(&files::beside(path, files::WAL));
        let files = Arc::new(Files::of(path));
        let ledger = Self {
            reader: Shared::new(reader),
            writer: Some(Shared::new(Writer::new(writer, files.clone())?)),
            files,
            _aside: None,
        };
        Ok((ledger, created))
    }

    /// Even to read, SQLite makes a WAL and its index. In a read-only folder or on a full disk it
    /// cannot, and beside a read-only file it would leave them behind. Unless a server has made
    /// them, a copy is read.
    fn open_to_read(path: &Path) -> Result<Self, LedgerError> {
        let checked = |db: Connection, path: &Path, aside| {
            schema::check_contents(&db, path, Access::Read)?;
            Ok(Self {
                reader: Shared::new(db),
                writer: None,
                files: Arc::new(Files::of(path)),
                _aside: aside,
            })
        };
        if let Ok(db) = schema::connect(path)
            && (!db.is_readonly(MAIN_DB)? || files::beside(path, WAL_INDEX).exists())
        {
            match checked(db, path, None).map_err(|error| room::blame(path, error)) {
                Err(LedgerError::Refused(_) | LedgerError::Full) => {}
                opened => return opened,
            }
        }
        let (folder, copy) = files::copy_aside(path)?;
        checked(schema::connect(&copy)?, &copy, Some(folder))
    }

    /// Leaves the whole ledger in its one file. Dropping does that too, but cannot report failure.
    pub async fn close(self) -> Result<(), LedgerError> {
        self.write(|writer| writer.fold_log()).await
    }

    async fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Writer) -> Result<T, LedgerError> + Send + 'static,
    ) -> Result<T, LedgerError> {
        let refusal = || LedgerError::Refused("it was opened only to be read".into());
        let (writer, files) = (
            self.writer.as_ref().ok_or_else(refusal)?,
            self.files.clone(),
        );
        let blame = move |error| room::blame(files.path(), error);
        writer.run(|writer| work(writer).map_err(blame)).await
    }

    async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> Result<T, LedgerError> + Send + 'static,
    ) -> Result<T, LedgerError> {
        let files = self.files.clone();
        let checked = move |db: &mut Connection| files.check().and_then(|()| work(db));
        self.reader.run(checked).await
    }
}

#[tonic::async_trait]
impl Ledger for Sqlite {
    async fn record(&self, allocations: Vec<Allocation>) -> Result<Vec<bool>, LedgerError> {
        self.write(move |writer| writer.record(&allocations)).await
    }

    async fn by_family(&self, families: Vec<Family>) -> Result<Vec<Allocation>, LedgerError> {
        let keys = families.into_iter().map(|family| [family.to_string()]);
        self.read(move |db| select_each(db, "family = ?", keys))
            .await
    }

    async fn by_job(&self, jobs: Vec<JobKey>) -> Result<Vec<Allocation>, LedgerError> {
        self.read(move |db| {
            let keys = jobs
                .iter()
                .map(|(client, job)| [client.as_str(), job.as_str()]);
            select_each(db, "client = ? AND job = ?", keys)
        })
        .await
    }

    async fn by_name(&self, name: JobName) -> Result<Vec<Allocation>, LedgerError> {
        self.read(move |db| select_each(db, "job = ? ORDER BY id", [[name.as_str()]]))
            .await
    }

    async fn page(
        &self,
        client: Option<Client>,
        after: i64,
        limit: u32,
    ) -> Result<Vec<Entry>, LedgerError> {
        self.read(move |db| match client {
            Some(client) => {
                let clause = "client = ? AND id > ? ORDER BY id LIMIT ?";
                select(db, clause, (client.as_str(), after, limit))
            }
            None => select(db, "id > ? ORDER BY id LIMIT ?", (after, limit)),
        })
        .await
    }

    async fn probe(&self) -> Result<(), LedgerError> {
        self.write(Writer::check).await?;
        self.page(None, 0, 1).await.map(drop)
    }
}

/// A connection that async code can use.
struct Shared<C>(
    /// An async lock, so that callers queue without holding a thread each.
    Arc<Mutex<C>>,
);

impl<C: Send + 'static> Shared<C> {
    fn new(connection: C) -> Self {
        Self(Arc::new(Mutex::new(connection)))
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut C) -> Result<T, LedgerError> + Send + 'static,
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
    keys: impl IntoIterator<Item = impl Params>,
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
