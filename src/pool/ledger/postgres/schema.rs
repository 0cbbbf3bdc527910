//! The tables: checking them at start, and creating them or bringing them up to date.

use tokio_postgres::Client;
use tokio_postgres::error::SqlState;

use super::session::{Needs, Session, TAKE_TURN};
use crate::pool::ledger::{Access, LedgerError, SCHEMA, pending};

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

/// Reads `pg_class` itself, as `to_regclass` may remember that a table was missing.
const SURVEY: &str = "
    SELECT bool_or(relname = 'trueorbit_schema') IS TRUE,
           bool_or(relname = 'trueorbit_allocations') IS TRUE
    FROM pg_class
    WHERE relname IN ('trueorbit_schema', 'trueorbit_allocations') AND pg_table_is_visible(oid)";

/// Checks the database and, to write to it, brings it up to date. `trial` is a statement that
/// changes nothing, but needs every privilege that `access` does. Says whether it had no ledger.
pub async fn prepare(db: &Session, access: Access, trial: &str) -> Result<bool, LedgerError> {
    db.begin(Needs::AnyHost).await?;
    let role = Role::of(&db.client).await?;
    let found = version(&db.client, &role, access).await?;
    let created = match access {
        Access::Read if found == 0 => return Err(LedgerError::Missing),
        Access::Read => false,
        Access::Write => {
            check_settings(&db.client).await?;
            found < SCHEMA && migrate(&db.client, &role).await?
        }
    };
    let tried = db.client.batch_execute(trial).await;
    tried.map_err(|error| role.explain(error, &role.grant_to_use(access)))?;
    db.commit().await?;
    Ok(created)
}

/// The version of the ledger, or 0 if there is none.
async fn version(db: &Client, role: &Role, access: Access) -> Result<i32, LedgerError> {
    let survey = db.query_typed_one(SURVEY, &[]).await?;
    let has_allocations: bool = survey.try_get(1)?;
    if !survey.try_get::<_, bool>(0)? {
        return (!has_allocations).then_some(0).ok_or(LedgerError::Foreign);
    }
    let rows = db.query_typed("SELECT version FROM trueorbit_schema", &[]);
    let rows = (rows.await).map_err(|error| role.explain(error, &role.grant_to_use(access)))?;
    let [row] = &rows[..] else {
        let fault = format!("trueorbit_schema has {} rows, not 1", rows.len());
        return Err(LedgerError::Damaged(fault));
    };
    let version = row.try_get(0).map_err(|_| LedgerError::Foreign)?;
    pending(&MIGRATIONS, version)?;
    if !has_allocations {
        let fault = "trueorbit_allocations is missing";
        return Err(LedgerError::Damaged(fault.into()));
    }
    Ok(version)
}

/// Refuses a database that would spoil or lose what is written to it.
async fn check_settings(db: &Client) -> Result<(), LedgerError> {
    let settings = "
        SELECT current_setting('server_encoding'), current_setting('fsync') = 'on', EXISTS (
            SELECT FROM pg_class
            WHERE oid = to_regclass('trueorbit_allocations') AND relpersistence = 'u')";
    let settings = db.query_typed_one(settings, &[]).await?;
    let encoding: &str = settings.try_get(0)?;
    let (syncs, unlogged): (bool, bool) = (settings.try_get(1)?, settings.try_get(2)?);
    if !matches!(encoding, "UTF8" | "SQL_ASCII") {
        return Err(LedgerError::Refused(format!(
            "the database's encoding is {encoding}, which cannot hold every job name: \
             create it with ENCODING 'UTF8'"
        )));
    }
    if unlogged {
        return Err(LedgerError::Refused(
            "its table is unlogged, so a crash would empty it: \
             run ALTER TABLE trueorbit_allocations SET LOGGED"
                .into(),
        ));
    }
    if !syncs {
        tracing::warn!("PostgreSQL has fsync off, so a power cut can lose allocations");
    }
    Ok(())
}

/// Says whether there was no ledger. Another replica may have had its turn first.
async fn migrate(db: &Client, role: &Role) -> Result<bool, LedgerError> {
    db.batch_execute(TAKE_TURN).await?;
    let found = version(db, role, Access::Write).await?;
    let steps = pending(&MIGRATIONS, found)?.concat();
    if !steps.is_empty() {
        let sql = format!("{steps} UPDATE trueorbit_schema SET version = {SCHEMA}");
        let done = db.batch_execute(&sql).await;
        done.map_err(|error| role.explain(error, &role.grant_to_create()))?;
    }
    Ok(found == 0)
}

/// Who is logged in, for naming the grant that they lack. Both names are quoted for SQL.
struct Role {
    name: String,
    schema: String,
}

impl Role {
    async fn of(db: &Client) -> Result<Self, LedgerError> {
        let names = "
            SELECT quote_ident(current_user), quote_ident(coalesce(current_schema, 'public'))";
        let names = db.query_typed_one(names, &[]).await?;
        Ok(Self {
            name: names.try_get(0)?,
            schema: names.try_get(1)?,
        })
    }

    fn grant_to_create(&self) -> String {
        format!(
            "GRANT USAGE, CREATE ON SCHEMA {} TO {}",
            self.schema, self.name
        )
    }

    fn grant_to_use(&self, access: Access) -> String {
        let name = &self.name;
        let read = format!("GRANT SELECT ON trueorbit_schema, trueorbit_allocations TO {name}");
        match access {
            Access::Read => read,
            Access::Write => format!("{read}; GRANT INSERT ON trueorbit_allocations TO {name}"),
        }
    }

    fn explain(&self, error: tokio_postgres::Error, grant: &str) -> LedgerError {
        let lacking = [
            SqlState::INSUFFICIENT_PRIVILEGE,
            SqlState::INVALID_SCHEMA_NAME,
        ];
        let Some(answer) = error.as_db_error().filter(|e| lacking.contains(e.code())) else {
            return error.into();
        };
        let (cause, function) = (answer.message(), "pg_logical_emit_message");
        let grant = if cause.contains(function) {
            let name = &self.name;
            &format!("GRANT EXECUTE ON FUNCTION {function}(boolean, text, text) TO {name}")
        } else {
            grant
        };
        LedgerError::Refused(format!(
            "PostgreSQL says: {cause}: have its owner run {grant}"
        ))
    }
}
