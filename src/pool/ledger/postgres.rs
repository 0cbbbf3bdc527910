//! The ledger that replicas share: two tables in PostgreSQL.

use std::collections::HashSet;
use std::error::Error;
use std::time::Duration;

use deadpool_postgres::{Hook, HookError, Manager, Object, Pool, PoolError};
use tokio::time::{Instant, timeout_at};
use tokio_postgres::Row;
use tokio_postgres::config::TargetSessionAttrs;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::ToSql;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::postgres_url::PostgresUrl;
use super::{Entry, IfMissing, Ledger, LedgerError, SCHEMA, pending};
use crate::Family;
use crate::pool::allocation::{Allocation, Client, JobKey, JobName};

const CONNECTIONS: usize = 8;

/// A database that takes longer over one statement counts as down.
const PATIENCE: Duration = Duration::from_secs(5);

/// Replicas that start together take turns under this advisory lock: "torb".
const MIGRATION_LOCK: i64 = 0x746f_7262;

/// Step `n` takes the schema from version `n` to `n + 1`. A released step never changes.
/// Collation "C" compares names byte for byte, as SQLite does, whatever the database's locale.
const MIGRATIONS: [&str; SCHEMA as usize] = [r#"
    CREATE TABLE trueorbit_schema (version integer NOT NULL);
    INSERT INTO trueorbit_schema VALUES (0);
    CREATE TABLE trueorbit_allocations (
        id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        family     text COLLATE "C" NOT NULL UNIQUE,
        client     text COLLATE "C" NOT NULL,
        job        text COLLATE "C",
        created_ms bigint NOT NULL
    );
    CREATE UNIQUE INDEX trueorbit_allocations_by_job
        ON trueorbit_allocations (client, job) WHERE job IS NOT NULL;
    CREATE INDEX trueorbit_allocations_by_client ON trueorbit_allocations (client, id);
"#];

/// `synchronous_commit = off` loses acknowledged rows in a crash. Any other value is kept, and
/// set for the session so that a reload of the database's settings cannot turn it off.
/// At a stricter level of isolation, a lost race would be an error and not a skip.
const SESSION_SETTINGS: &str = "
    SET default_transaction_isolation = 'read committed';
    SELECT set_config('synchronous_commit',
        coalesce(nullif(current_setting('synchronous_commit'), 'off'), 'on'), false)";

/// Ids follow the order given, but rows go in by job: two replicas that lock the same names
/// in the same order cannot deadlock.
const INSERT: &str = "
    WITH wanted AS MATERIALIZED (
        SELECT nextval(pg_get_serial_sequence('trueorbit_allocations', 'id')) AS id, *
        FROM unnest($1::text[], $2::text[], $3::text[], $4::bigint[])
            AS given (family, client, job, created_ms))
    INSERT INTO trueorbit_allocations (id, family, client, job, created_ms)
    OVERRIDING SYSTEM VALUE
    SELECT * FROM wanted ORDER BY client, job, id
    ON CONFLICT DO NOTHING
    RETURNING family, client, job";

type Values<'a> = &'a [&'a (dyn ToSql + Sync)];

pub struct Postgres {
    connections: Pool,
}

impl Postgres {
    /// Also says whether the ledger was created.
    pub async fn open(
        url: &PostgresUrl,
        if_missing: IfMissing,
    ) -> Result<(Self, bool), LedgerError> {
        let mut config = url.config.clone();
        config.target_session_attrs(TargetSessionAttrs::ReadWrite);
        if config.get_application_name().is_none() {
            config.application_name("trueorbit");
        }
        if config.get_connect_timeout().is_none() {
            // Short enough to leave time for a second host.
            config.connect_timeout(PATIENCE / 2);
        }
        let tls = MakeRustlsConnect::new(url.tls().map_err(LedgerError::Refused)?);
        let connections = Pool::builder(Manager::new(config, tls))
            .max_size(CONNECTIONS)
            .post_create(Hook::async_fn(|db, _| {
                Box::pin(async {
                    db.batch_execute(SESSION_SETTINGS)
                        .await
                        .map_err(HookError::Backend)
                })
            }))
            .build()
            .map_err(|error| LedgerError::Refused(error.to_string()))?;

        let ledger = Self { connections };
        let mut db = ledger.connection(Instant::now() + PATIENCE).await?;
        let created = migrate(&mut db, if_missing).await?;
        Ok((ledger, created))
    }

    async fn connection(&self, deadline: Instant) -> Result<Object, LedgerError> {
        match timeout_at(deadline, self.connections.get()).await {
            Ok(Ok(db)) => Ok(db),
            Ok(Err(PoolError::Backend(error))) => Err(error.into()),
            Ok(Err(error)) => Err(LedgerError::Unavailable(error.to_string())),
            Err(_) => Err(no_answer()),
        }
    }

    /// Runs one statement as a transaction of its own.
    async fn query(&self, sql: &str, values: Values<'_>) -> Result<Vec<Row>, LedgerError> {
        let deadline = Instant::now() + PATIENCE;
        let db = self.connection(deadline).await?;
        let rows = async { db.query(&db.prepare_cached(sql).await?, values).await };
        let rows = timeout_at(deadline, rows).await.map_err(|_| no_answer());
        let rows = rows.and_then(|rows| Ok(rows?));
        if rows.is_err() {
            // It may lead to a host that has gone, or is now a standby.
            drop(Object::take(db));
        }
        rows
    }

    async fn select(
        &self,
        clause: &'static str,
        values: Values<'_>,
    ) -> Result<Vec<Entry>, LedgerError> {
        let sql = format!(
            "SELECT id, family, client, job, created_ms FROM trueorbit_allocations WHERE {clause}"
        );
        self.query(&sql, values).await?.iter().map(entry).collect()
    }
}

#[tonic::async_trait]
impl Ledger for Postgres {
    async fn record(&self, allocations: Vec<Allocation>) -> Result<Vec<bool>, LedgerError> {
        let all = || allocations.iter();
        let families: Vec<_> = all().map(|a| a.family.to_string()).collect();
        let clients: Vec<_> = all().map(|a| a.client.as_str()).collect();
        let jobs: Vec<_> = all().map(|a| a.job.as_ref().map(JobName::as_str)).collect();
        let times: Vec<_> = all().map(|a| a.created_ms).collect();

        // The row that causes a skip may be one that this statement cannot see, so it only
        // reports what it added. The pool looks for the other row in a statement of its own.
        let rows = self
            .query(INSERT, &[&families, &clients, &jobs, &times])
            .await?;
        let mut added: HashSet<(&str, &str, Option<&str>)> = rows
            .iter()
            .map(|row| (row.get(0), row.get(1), row.get(2)))
            .collect();
        let was_added =
            |index: usize| added.remove(&(&families[index], clients[index], jobs[index]));
        Ok((0..allocations.len()).map(was_added).collect())
    }

    async fn by_family(&self, families: Vec<Family>) -> Result<Vec<Allocation>, LedgerError> {
        let families: Vec<_> = families.iter().map(Family::to_string).collect();
        self.select("family = ANY ($1)", &[&families])
            .await
            .map(without_ids)
    }

    async fn by_job(&self, jobs: Vec<JobKey>) -> Result<Vec<Allocation>, LedgerError> {
        let (clients, jobs): (Vec<_>, Vec<_>) = jobs
            .iter()
            .map(|(client, job)| (client.as_str(), job.as_str()))
            .unzip();
        let clause = "(client, job) IN (SELECT * FROM unnest($1::text[], $2::text[]))";
        self.select(clause, &[&clients, &jobs])
            .await
            .map(without_ids)
    }

    async fn page(
        &self,
        client: Option<Client>,
        after: i64,
        limit: u32,
    ) -> Result<Vec<Entry>, LedgerError> {
        let limit = i64::from(limit);
        match client {
            Some(client) => {
                let clause = "client = $1 AND id > $2 ORDER BY id LIMIT $3";
                self.select(clause, &[&client.as_str(), &after, &limit])
                    .await
            }
            None => {
                self.select("id > $1 ORDER BY id LIMIT $2", &[&after, &limit])
                    .await
            }
        }
    }

    async fn probe(&self) -> Result<(), LedgerError> {
        self.page(None, 0, 1).await.map(drop)
    }
}

/// Checks the database and brings it up to date. Says whether it had no ledger.
async fn migrate(db: &mut Object, if_missing: IfMissing) -> Result<bool, LedgerError> {
    let transaction = db.transaction().await?;
    transaction
        .execute("SELECT pg_advisory_xact_lock($1)", &[&MIGRATION_LOCK])
        .await?;

    let survey = "SELECT to_regclass('trueorbit_schema') IS NOT NULL,
                         to_regclass('trueorbit_allocations') IS NOT NULL,
                         current_setting('server_encoding'), current_setting('fsync')";
    let survey = transaction.query_one(survey, &[]).await?;
    let (encoding, fsync): (&str, &str) = (survey.get(2), survey.get(3));
    if !matches!(encoding, "UTF8" | "SQL_ASCII") {
        return Err(LedgerError::Refused(format!(
            "the database's encoding is {encoding}, which cannot hold every job name: \
             create it with ENCODING 'UTF8'"
        )));
    }
    if fsync == "off" {
        tracing::warn!("PostgreSQL has fsync off, so a power cut can lose allocations");
    }

    let version = match (survey.get(0), survey.get(1)) {
        (false, false) if if_missing == IfMissing::Refuse => return Err(LedgerError::Missing),
        (false, false) => 0,
        (false, true) => return Err(LedgerError::Foreign),
        (true, has_allocations) => {
            let row = transaction
                .query_opt("SELECT version FROM trueorbit_schema", &[])
                .await?;
            let row = row.ok_or(LedgerError::Damaged("trueorbit_schema is empty".into()))?;
            let version = row.try_get(0).map_err(|_| LedgerError::Foreign)?;
            if version <= SCHEMA && !has_allocations {
                return Err(LedgerError::Damaged(
                    "trueorbit_allocations is missing".into(),
                ));
            }
            version
        }
    };
    for step in pending(&MIGRATIONS, version)? {
        transaction.batch_execute(step).await?;
    }
    if version < SCHEMA {
        transaction
            .execute("UPDATE trueorbit_schema SET version = $1", &[&SCHEMA])
            .await?;
    }
    transaction.commit().await?;
    Ok(version == 0)
}

fn entry(row: &Row) -> Result<Entry, LedgerError> {
    let allocation = Allocation::from_text(
        row.try_get(1)?,
        row.try_get(2)?,
        row.try_get(3)?,
        row.try_get(4)?,
    );
    Ok(Entry {
        id: row.try_get(0)?,
        allocation: allocation.map_err(LedgerError::Damaged)?,
    })
}

fn without_ids(entries: Vec<Entry>) -> Vec<Allocation> {
    entries.into_iter().map(|entry| entry.allocation).collect()
}

fn no_answer() -> LedgerError {
    LedgerError::Unavailable(format!("PostgreSQL gave no answer in {PATIENCE:?}"))
}

impl From<tokio_postgres::Error> for LedgerError {
    fn from(error: tokio_postgres::Error) -> Self {
        let Some(answer) = error.as_db_error() else {
            let Some(cause) = error.source() else {
                return Self::Unavailable(error.to_string());
            };
            // Waiting mends a broken link, but not a bad certificate or a missing password.
            let link_failed = cause
                .downcast_ref::<std::io::Error>()
                .is_some_and(|io| io.kind() != std::io::ErrorKind::InvalidData);
            let message = format!("{error}: {cause}");
            return if link_failed {
                Self::Unavailable(message)
            } else {
                Self::Refused(message)
            };
        };
        let message = format!("PostgreSQL says: {}", answer.message());
        match *answer.code() {
            SqlState::DISK_FULL => Self::Full,
            SqlState::DATA_CORRUPTED | SqlState::INDEX_CORRUPTED => Self::Damaged(message),
            // The classes of a bad login, database, schema, and permission or table.
            ref state if matches!(&state.code()[..2], "28" | "3D" | "3F" | "42") => {
                Self::Refused(message)
            }
            _ => Self::Unavailable(message),
        }
    }
}
