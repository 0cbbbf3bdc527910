//! One connection, and transactions on it whose commits can be trusted.
//!
//! Nothing outlives a transaction, neither a setting nor a prepared statement, as a pooler may
//! give the next transaction another backend.

use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use futures_util::future::join3;
use tokio_postgres::types::{ToSql, Type};
use tokio_postgres::{AsyncMessage, Client, Config, Row, SimpleQueryMessage};
use tokio_postgres_rustls::MakeRustlsConnect;
use tokio_util::task::AbortOnDropHandle;

use crate::pool::ledger::LedgerError;

/// - At a stricter level of isolation, a lost race would be an error and not a skip.
/// - The timeouts end a wait for a lock, and free the locks of a replica that has died.
/// - Below `on`, `synchronous_commit` lets a crash or a failover lose a commit.
/// - A commit that gave up on the standby succeeds, and only a warning tells.
const BEGIN: &str = "
    BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL statement_timeout = '5s';
    SET LOCAL idle_in_transaction_session_timeout = '5s';
    SET LOCAL client_min_messages = warning;
    SELECT current_setting('transaction_read_only'), set_config('synchronous_commit',
        CASE current_setting('synchronous_commit') WHEN 'remote_apply' THEN 'remote_apply'
        ELSE 'on' END, true);";

/// Writers take turns under this advisory lock, whose key spells "torb".
pub const TAKE_TURN: &str = "SELECT pg_advisory_xact_lock(1953460834)";

/// What a transaction needs before it starts. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    AnyHost,
    /// One that takes writes. Any other may be behind, even if it took them a moment ago.
    Primary,
    /// That no other writer is at work.
    Turn,
}

pub type Value = (Box<dyn ToSql + Send + Sync>, Type);

pub struct Session {
    pub client: Client,
    /// Set when a commit stops waiting for the standby.
    unconfirmed: Arc<AtomicBool>,
    _socket: AbortOnDropHandle<()>,
}

impl Session {
    pub async fn connect(
        config: &Config,
        tls: MakeRustlsConnect,
    ) -> Result<Self, tokio_postgres::Error> {
        let (client, mut socket) = config.connect(tls).await?;
        let unconfirmed = Arc::new(AtomicBool::new(false));
        let flag = unconfirmed.clone();
        // Messages are handled in order, so the flag is set before the commit returns.
        let socket = tokio::spawn(async move {
            while let Some(Ok(message)) = poll_fn(|cx| socket.poll_message(cx)).await {
                // The warning has no code of its own, and its words depend on the locale.
                if let AsyncMessage::Notice(notice) = message
                    && notice.file() == Some("syncrep.c")
                {
                    flag.store(true, Ordering::SeqCst);
                }
            }
        });
        Ok(Self {
            client,
            unconfirmed,
            _socket: AbortOnDropHandle::new(socket),
        })
    }

    /// Runs one statement as a transaction, in one round trip.
    pub async fn transact(
        &self,
        needs: Needs,
        sql: &str,
        values: &[Value],
    ) -> Result<Vec<Row>, LedgerError> {
        let values: Vec<_> = (values.iter())
            .map(|(value, kind)| (&**value as &(dyn ToSql + Sync), kind.clone()))
            .collect();
        let statement = self.client.query_typed(sql, &values);
        let (begun, rows, committed) = join3(self.begin(needs), statement, self.commit()).await;
        begun?;
        let rows = rows?;
        committed.map(|()| rows)
    }

    pub async fn begin(&self, needs: Needs) -> Result<(), LedgerError> {
        let turn = if needs == Needs::Turn { TAKE_TURN } else { "" };
        let answers = self.client.simple_query(&[BEGIN, turn].concat()).await?;
        let read_only = answers.iter().any(
            |answer| matches!(answer, SimpleQueryMessage::Row(row) if row.get(0) == Some("on")),
        );
        if read_only && needs >= Needs::Primary {
            let cause = "the database no longer takes writes";
            return Err(LedgerError::Unavailable(cause.into()));
        }
        Ok(())
    }

    /// Succeeds only if what was written is on disk, and on the synchronous standby if there is one.
    pub async fn commit(&self) -> Result<(), LedgerError> {
        let committed = self.client.batch_execute("COMMIT").await;
        if self.unconfirmed.swap(false, Ordering::SeqCst) {
            let cause = "no synchronous standby confirmed the commit: check that one is connected";
            return Err(LedgerError::Unavailable(cause.into()));
        }
        Ok(committed?)
    }
}
