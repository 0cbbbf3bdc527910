//! Readiness: the ledger answers, and the server is not stopping.

use std::sync::Arc;
use std::time::Duration;

use prometheus_client::metrics::gauge::Gauge;
use tokio_util::sync::CancellationToken;
use tonic_health::ServingStatus;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};
use tracing::{info, warn};

use super::metrics::Metrics;
use crate::pool::ledger::Ledger;
use crate::proto::randomness_service_server::SERVICE_NAME;

const PROBE_EVERY: Duration = Duration::from_secs(1);

/// The empty name stands for the whole server.
const SERVICES: [&str; 2] = ["", SERVICE_NAME];

#[derive(Clone)]
pub struct Health {
    reporter: HealthReporter,
    ready: Gauge,
}

impl Health {
    /// Starts ready, as the ledger has just been opened.
    pub async fn start(
        ledger: Arc<dyn Ledger>,
        metrics: &Metrics,
        stopping: CancellationToken,
    ) -> Self {
        let health = Self {
            reporter: HealthReporter::new(),
            ready: metrics.ready.clone(),
        };
        health.set(true).await;
        let mut watcher = health.clone();
        tokio::spawn(async move {
            stopping.run_until_cancelled(watcher.follow(&*ledger)).await;
            watcher.stop().await;
        });
        health
    }

    pub fn is_ready(&self) -> bool {
        self.ready.get() == 1
    }

    pub fn grpc_service(&self) -> HealthServer<HealthService> {
        HealthServer::new(HealthService::from_health_reporter(self.reporter.clone()))
    }

    async fn follow(&self, ledger: &dyn Ledger) {
        loop {
            tokio::time::sleep(PROBE_EVERY).await;
            match (ledger.probe().await, self.is_ready()) {
                (Ok(()), false) => info!("ready again: the ledger answers"),
                (Err(error), true) => {
                    warn!(cause = error.to_string(), "not ready: the ledger failed")
                }
                _ => continue,
            }
            self.set(!self.is_ready()).await;
        }
    }

    async fn stop(&mut self) {
        self.set(false).await;
        for service in SERVICES {
            // This ends each watch after its last update, so that none holds up the shutdown.
            self.reporter.clear_service_status(service).await;
        }
        self.set(false).await;
    }

    async fn set(&self, ready: bool) {
        let status = if ready {
            ServingStatus::Serving
        } else {
            ServingStatus::NotServing
        };
        for service in SERVICES {
            self.reporter.set_service_status(service, status).await;
        }
        self.ready.set(ready.into());
    }
}
