//! The gRPC service, and what it takes to leave it running.
//!
//! A call arrives by [`transport`] at [`service`], which asks [`access`] who is calling and keeps
//! that client within its [`limits`]. Words then come from [`read`]. [`monitoring`] watches it all.

pub(crate) mod access;
mod limits;
mod monitoring;
mod read;
mod service;
mod signals;
mod status;
mod transport;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

pub use access::tls::TlsFiles;
pub use limits::Limits;
pub use monitoring::log::Log;

use crate::kernel::Kernel;
use crate::pool::ledger::{self, Ledger, LedgerError, Location};
use crate::pool::{Pool, Readers};
use access::Access;
use access::tls::Tls;
use limits::quota::Quotas;
use monitoring::health::Health;
use monitoring::http;
use monitoring::metrics::Metrics;
use monitoring::observed::Observed;
use read::kernels::Kernels;
use signals::Signals;
use transport::connections::Connections;
use transport::{calls, listener};

/// How long connections get to close at shutdown. One with an unread stream never does.
const TIME_TO_DRAIN: Duration = Duration::from_secs(5);

pub struct Config {
    pub listen: SocketAddr,
    pub http: SocketAddr,
    pub ledger: Location,
    /// How long to wait at start for a ledger that is unavailable.
    pub ledger_wait: Duration,
    pub tokens: Option<PathBuf>,
    pub tls: Option<TlsFiles>,
    pub limits: Limits,
    pub log: Log,
}

/// What all calls share.
struct State {
    access: Access,
    pool: Pool,
    readers: Readers,
    quotas: Quotas,
    kernels: Kernels,
    limits: Limits,
    metrics: Arc<Metrics>,
    /// Fires when the server begins to shut down.
    stopping: CancellationToken,
}

/// Serves until SIGTERM or SIGINT.
pub fn run(config: Config) -> Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(serve(config));
    // Dropping the runtime would wait for a stuck disk, however long.
    runtime.shutdown_timeout(Duration::from_secs(2));
    outcome
}

async fn serve(config: Config) -> Result<()> {
    let Config {
        listen,
        http,
        limits,
        ..
    } = config;
    let kernel = Kernel::selected()?;
    let metrics = Arc::new(Metrics::new(kernel, &config.log));

    // The ledger comes last, so that a start that fails leaves no new one behind.
    let mut signals = Signals::install().context("cannot handle signals")?;
    let access = Access::new(config.tokens, &metrics)?;
    let tls = config
        .tls
        .map(|files| Tls::new(files, &metrics))
        .transpose()?;
    let quotas = Quotas::new(limits, access.has_tokens(), &metrics)?;
    let grpc_listener = listener::bind(listen, "--listen")?;
    let http_listener = listener::bind(http, "--http")?;
    let ledger = tokio::select! {
        ledger = open_ledger(&config.ledger, config.ledger_wait) => ledger?,
        _ = signals.stop() => return Ok(()),
    };

    let ledger = Arc::new(Observed::new(ledger, metrics.clone()));
    let stopping = CancellationToken::new();
    let health = Health::start(ledger.clone(), &metrics, stopping.clone());
    let state = Arc::new(State {
        access,
        pool: Pool::new(ledger),
        readers: Readers::default(),
        quotas,
        kernels: Kernels::start(limits.threads).context("cannot start the kernel threads")?,
        limits,
        metrics: metrics.clone(),
        stopping: stopping.clone(),
    });
    let calls = calls::Calls::new(state.clone(), &health)?;
    let connections = Connections::new(state.clone(), calls, tls.clone());

    info!(
        grpc = %grpc_listener.local_addr()?,
        http = %http_listener.local_addr()?,
        %kernel,
        threads = limits.threads,
        tls = tls.is_some(),
        tokens = state.access.has_tokens(),
        version = env!("CARGO_PKG_VERSION"),
        "listening"
    );
    tokio::spawn(http::serve(http_listener, health, metrics));
    let drained = tokio::spawn(connections.serve(grpc_listener));

    let signal = signals.stop().await;
    info!(signal, "stopping");
    stopping.cancel();
    if timeout(TIME_TO_DRAIN, drained).await.is_err() {
        warn!("closing the connections that are still open after {TIME_TO_DRAIN:?}");
    }
    info!("stopped");
    Ok(())
}

/// A database that starts with the server may need a moment.
async fn open_ledger(location: &Location, wait: Duration) -> Result<Arc<dyn Ledger>> {
    let started = Instant::now();
    loop {
        match location.open(ledger::Access::Write).await {
            Err(LedgerError::Unavailable(cause)) if started.elapsed() < wait => {
                warn!(ledger = %location, cause, "waiting for the ledger");
                sleep(Duration::from_secs(1)).await;
            }
            opened => return opened.with_context(|| format!("cannot open the ledger {location}")),
        }
    }
}
