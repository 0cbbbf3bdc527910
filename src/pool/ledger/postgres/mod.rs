//! The ledger that replicas share: two tables in PostgreSQL.
//!
//! A statement here runs on a [`session`], which [`connections`] lends, and which [`hosts`] opened
//! as the [`settings`] say.

mod connections;
mod error;
mod hosts;
mod schema;
mod session;
pub mod settings;

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use tokio_postgres::Row;
use tokio_postgres::types::{ToSql, Type};

use super::{Access, Entry, Ledger, LedgerError};
use crate::cubic::Family;
use crate::pool::allocation::{Allocation, Client, JobKey, JobName};
use connections::Connections;
use hosts::Hosts;
use session::{Needs, Value};
use settings::Settings;

/// A database that takes longer over one call counts as down.
const PATIENCE: Duration = Duration::from_secs(5);

/// Writers take turns, so an id can follow the largest so far. The sequence is not enough: logical
/// replication leaves it behind, and the role may lack the right to it. It is still drawn from,
/// to keep clear of any writer that relies on it. A clash of ids is an error, never a skip.
const INSERT: &str = "
    WITH ids AS MATERIALIZED (
        SELECT (SELECT coalesce(max(id), 0) FROM trueorbit_allocations) AS largest,
               CASE WHEN has_sequence_privilege(name, 'USAGE, UPDATE') THEN name::regclass END
                   AS sequence
        FROM pg_get_serial_sequence('trueorbit_allocations', 'id') AS name)
    INSERT INTO trueorbit_allocations (id, family, client, job, created_ms)
    OVERRIDING SYSTEM VALUE
    SELECT greatest(largest + place, nextval(sequence)), family, client, job, created_ms
    FROM ids, unnest($1, $2, $3, $4) WITH ORDINALITY AS new (family, client, job, created_ms, place)
    WHERE (SELECT id FROM trueorbit_allocations WHERE family = new.family) IS NULL
    ORDER BY place
    ON CONFLICT (client, job) WHERE job IS NOT NULL DO NOTHING
    RETURNING family";

/// Adds nothing, but needs the privileges, the lock and the index that [`INSERT`] does.
const TRY_TO_INSERT: &str = "
    INSERT INTO trueorbit_allocations (id, family, client, job, created_ms)
    OVERRIDING SYSTEM VALUE SELECT 0, '', '', '', 0 WHERE false
    ON CONFLICT (client, job) WHERE job IS NOT NULL DO NOTHING";

/// A row can be seen before the standby has it, if its commit's wait was cut short by a restart or
/// a cancel. This writes a few bytes to the log, so that the reader's own commit waits for the
/// standby, and so for every commit before it. As a column it runs once, and only if there is a row.
/// [`connections`] says why readers take turns to wait.
const AWAIT_STANDBY: &str = "(
    SELECT pg_logical_emit_message(true, 'trueorbit', '') FROM pg_advisory_xact_lock(1953460834, 1)
    WHERE current_setting('synchronous_standby_names') <> '')";

pub struct Postgres {
    connections: Arc<Connections>,
    access: Access,
}

impl Postgres {
    /// Also says whether the ledger was created.
    pub async fn open(settings: &Settings, access: Access) -> Result<(Self, bool), LedgerError> {
        let connections = Connections::open(Hosts::new(settings, access)?).await?;
        let ledger = Self {
            connections,
            access,
        };
        let mut trial = ledger.select_where("false");
        if access == Access::Write {
            trial = format!("{TRY_TO_INSERT}; {trial}");
        }
        let prepare = move |db: Arc<_>| async move { schema::prepare(&db, access, &trial).await };
        let created = ledger.connections.run(prepare).await?;
        Ok((ledger, created))
    }

    async fn query(
        &self,
        needs: Needs,
        sql: String,
        values: Vec<Value>,
    ) -> Result<Vec<Row>, LedgerError> {
        self.connections
            .run(move |db| async move { db.transact(needs, &sql, &values).await })
            .await
    }

    /// An export promises nothing of its rows, so it does not wait: it may be wanted most when
    /// the standby is lost.
    fn select_where(&self, clause: &str) -> String {
        let wait = match self.access {
            Access::Read => "NULL",
            Access::Write => AWAIT_STANDBY,
        };
        format!(
            "SELECT id, family, client, job, created_ms, {wait}
             FROM trueorbit_allocations WHERE {clause}"
        )
    }

    async fn select(
        &self,
        clause: &'static str,
        values: Vec<Value>,
    ) -> Result<Vec<Entry>, LedgerError> {
        let needs = match self.access {
            Access::Read => Needs::AnyHost,
            Access::Write => Needs::Primary,
        };
        let rows = self.query(needs, self.select_where(clause), values).await?;
        rows.iter().map(entry).collect()
    }
}

#[tonic::async_trait]
impl Ledger for Postgres {
    async fn record(&self, allocations: Vec<Allocation>) -> Result<Vec<bool>, LedgerError> {
        // The statement cannot see its own rows, so it is given each family once.
        let mut seen = HashSet::new();
        let new: Vec<_> = (allocations.iter())
            .filter(|a| seen.insert(a.family))
            .collect();
        let times: Vec<_> = new.iter().map(|a| a.created_ms).collect();
        let values = vec![
            texts(new.iter().map(|a| Some(a.family.to_string()))),
            texts(new.iter().map(|a| Some(a.client.as_str()))),
            texts(new.iter().map(|a| Some(a.job.as_ref()?.as_str()))),
            value(times, Type::INT8_ARRAY),
        ];

        // The row that causes a skip may be one that this statement cannot see, so it only
        // reports what it added. The pool looks for the other row in a statement of its own.
        let rows = self.query(Needs::Turn, INSERT.into(), values).await?;
        let added = rows.iter().map(|row| row.try_get(0));
        let mut added: HashSet<String> = added.collect::<Result<_, _>>()?;
        let was_added = |a: &Allocation| added.remove(&a.family.to_string());
        Ok(allocations.iter().map(was_added).collect())
    }

    async fn by_family(&self, families: Vec<Family>) -> Result<Vec<Allocation>, LedgerError> {
        let families = texts(families.iter().map(|family| Some(family.to_string())));
        let found = self.select("family = ANY ($1)", vec![families]).await;
        found.map(without_ids)
    }

    async fn by_job(&self, jobs: Vec<JobKey>) -> Result<Vec<Allocation>, LedgerError> {
        let values = vec![
            texts(jobs.iter().map(|(client, _)| Some(client.as_str()))),
            texts(jobs.iter().map(|(_, job)| Some(job.as_str()))),
        ];
        let clause = "(client, job) IN (SELECT * FROM unnest($1, $2))";
        self.select(clause, values).await.map(without_ids)
    }

    async fn by_name(&self, name: JobName) -> Result<Vec<Allocation>, LedgerError> {
        let name = value(name.as_str().to_owned(), Type::TEXT);
        let found = self.select("job = $1 ORDER BY id", vec![name]).await;
        found.map(without_ids)
    }

    async fn page(
        &self,
        client: Option<Client>,
        after: i64,
        limit: u32,
    ) -> Result<Vec<Entry>, LedgerError> {
        let mut values = vec![
            value(after, Type::INT8),
            value(i64::from(limit), Type::INT8),
        ];
        let Some(client) = client else {
            return self.select("id > $1 ORDER BY id LIMIT $2", values).await;
        };
        values.push(value(client.as_str().to_owned(), Type::TEXT));
        let clause = "client = $3 AND id > $1 ORDER BY id LIMIT $2";
        self.select(clause, values).await
    }

    async fn probe(&self) -> Result<(), LedgerError> {
        let sql = format!("WITH trial AS ({TRY_TO_INSERT}) SELECT {AWAIT_STANDBY}");
        self.query(Needs::Primary, sql, Vec::new()).await.map(drop)
    }
}

fn value(value: impl ToSql + Send + Sync + 'static, kind: Type) -> Value {
    (Box::new(value), kind)
}

fn texts(texts: impl Iterator<Item = Option<impl Into<String>>>) -> Value {
    let texts: Vec<Option<String>> = texts.map(|text| text.map(Into::into)).collect();
    value(texts, Type::TEXT_ARRAY)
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
