//! The ledger as the server uses it: timed, with its failures counted and logged.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::metrics::Metrics;
use crate::cubic::Family;
use crate::pool::ledger::{Entry, Ledger, LedgerError};
use crate::pool::{Allocation, Client, JobKey, JobName};

/// An outage fails every call, which must not flood the log.
const LOG_AT_MOST_EVERY: Duration = Duration::from_secs(10);

pub struct Observed {
    ledger: Arc<dyn Ledger>,
    metrics: Arc<Metrics>,
    last_logged: Mutex<Option<Instant>>,
}

impl Observed {
    pub fn new(ledger: Arc<dyn Ledger>, metrics: Arc<Metrics>) -> Self {
        Self {
            ledger,
            metrics,
            last_logged: Mutex::default(),
        }
    }

    async fn observe<T>(
        &self,
        operation: &'static str,
        work: impl Future<Output = Result<T, LedgerError>>,
    ) -> Result<T, LedgerError> {
        let started = Instant::now();
        let outcome = work.await;
        self.metrics
            .ledger_seconds(operation)
            .observe(started.elapsed().as_secs_f64());
        if let Err(error) = &outcome {
            self.metrics.ledger_errors.inc();
            let mut last_logged = self
                .last_logged
                .lock()
                .expect("nothing panics under this lock");
            if last_logged.is_none_or(|last| last.elapsed() >= LOG_AT_MOST_EVERY) {
                *last_logged = Some(Instant::now());
                tracing::error!(operation, cause = error.to_string(), "the ledger failed");
            }
        }
        outcome
    }
}

#[tonic::async_trait]
impl Ledger for Observed {
    async fn record(&self, allocations: Vec<Allocation>) -> Result<Vec<bool>, LedgerError> {
        let recorded = self
            .observe("commit", self.ledger.record(allocations))
            .await?;
        self.metrics
            .allocations
            .inc_by(recorded.iter().map(|&new| u64::from(new)).sum());
        Ok(recorded)
    }

    async fn by_family(&self, families: Vec<Family>) -> Result<Vec<Allocation>, LedgerError> {
        self.observe("find", self.ledger.by_family(families)).await
    }

    async fn by_job(&self, jobs: Vec<JobKey>) -> Result<Vec<Allocation>, LedgerError> {
        self.observe("find", self.ledger.by_job(jobs)).await
    }

    async fn by_name(&self, name: JobName) -> Result<Vec<Allocation>, LedgerError> {
        self.observe("find", self.ledger.by_name(name)).await
    }

    async fn page(
        &self,
        client: Option<Client>,
        after: i64,
        limit: u32,
    ) -> Result<Vec<Entry>, LedgerError> {
        self.observe("list", self.ledger.page(client, after, limit))
            .await
    }

    async fn probe(&self) -> Result<(), LedgerError> {
        self.observe("probe", self.ledger.probe()).await
    }
}
