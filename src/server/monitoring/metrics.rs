//! What `/metrics` reports. No label holds a caller's text, as the page needs no token.

use std::collections::HashMap;
use std::sync::atomic::AtomicU64;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Metric, Registry};
use tonic::Code;

use super::log::Log;
use crate::kernel::Kernel;
use crate::server::status;
use crate::stream::Layout;

type Labelled<M> = Family<[(&'static str, &'static str); 1], M>;

pub struct Metrics {
    registry: Registry,
    pub ready: Gauge,
    pub connections: Gauge,
    pub connections_refused: Counter,
    pub live_streams: Gauge,
    pub allocations: Counter,
    pub orbit_memory: Gauge,
    pub orbit_memory_limit: Gauge,
    pub chain_memory: Gauge,
    pub chain_memory_limit: Gauge,
    pub ledger_errors: Counter,
    pub words_served: ByLayout<Counter>,
    pub kernel_seconds: ByLayout<Counter<f64, AtomicU64>>,
    ledger_seconds: Labelled<Histogram>,
    reload_failing: Labelled<Gauge>,
    errors: HashMap<Code, Counter>,
}

impl Metrics {
    pub fn new(kernel: Kernel, log: &Log) -> Self {
        let mut registry = Registry::with_prefix("trueorbit");
        let r = &mut registry;

        let build: Family<[(&str, String); 2], Gauge> = add(
            r,
            "build_info",
            "Always 1; the labels name the release and the kernel",
        );
        let version = env!("CARGO_PKG_VERSION").to_owned();
        build
            .get_or_create(&[("version", version), ("kernel", kernel.to_string())])
            .set(1);

        r.register(
            "log_lines_dropped",
            "Log lines that stderr did not take",
            log.dropped.clone(),
        );

        // From 50 µs to 6.5 s.
        let ledger_seconds: Labelled<Histogram> =
            Family::new_with_constructor(|| Histogram::new(exponential_buckets(50e-6, 2.0, 18)));
        r.register(
            "ledger_seconds",
            "Time that the ledger takes",
            ledger_seconds.clone(),
        );

        // Every series starts at zero, so that its first event shows as a rise.
        for operation in ["commit", "find", "list", "probe"] {
            ledger_seconds.get_or_create_owned(&[("operation", operation)]);
        }
        let reload_failing: Labelled<Gauge> =
            add(r, "reload_failing", "1 while a changed file cannot be used");
        for file in ["tokens", "certificate"] {
            reload_failing.get_or_create_owned(&[("file", file)]);
        }
        let errors: Labelled<Counter> = add(r, "errors", "Calls that failed");
        let errors =
            status::NAMES.map(|(code, name)| (code, errors.get_or_create_owned(&[("code", name)])));

        Self {
            ready: add(
                r,
                "ready",
                "1 while the ledger answers and the server is not stopping",
            ),
            connections: add(r, "connections", "Open gRPC connections"),
            connections_refused: add(
                r,
                "connections_refused",
                "Connections turned away or closed for want of a place",
            ),
            live_streams: add(r, "live_streams", "Streams being read"),
            allocations: add(r, "allocations", "Families allocated"),
            orbit_memory: add(r, "orbit_memory_bytes", "Memory reserved for orbits"),
            orbit_memory_limit: add(r, "orbit_memory_limit_bytes", "Memory budget for orbits"),
            chain_memory: add(
                r,
                "chain_memory_bytes",
                "Memory held for chains and unsent messages",
            ),
            chain_memory_limit: add(r, "chain_memory_limit_bytes", "Memory budget for chains"),
            ledger_errors: add(r, "ledger_errors", "Ledger operations that failed"),
            words_served: ByLayout::new(add(r, "words_served", "Words sent to readers")),
            kernel_seconds: ByLayout::new(add(r, "kernel_seconds", "Time spent computing words")),
            reload_failing,
            ledger_seconds,
            errors: errors.into(),
            registry,
        }
    }

    pub fn count_error(&self, code: Code) {
        if let Some(errors) = self.errors.get(&code) {
            errors.inc();
        }
    }

    pub fn ledger_seconds(&self, operation: &'static str) -> Histogram {
        self.ledger_seconds
            .get_or_create_owned(&[("operation", operation)])
    }

    pub fn reload_failing(&self, file: &'static str) -> Gauge {
        self.reload_failing.get_or_create_owned(&[("file", file)])
    }

    /// The page, in the OpenMetrics text format.
    pub fn render(&self) -> String {
        let mut page = String::new();
        prometheus_client::encoding::text::encode(&mut page, &self.registry)
            .expect("writing to a string cannot fail");
        page
    }
}

fn add<M: Metric + Clone + Default>(registry: &mut Registry, name: &str, help: &str) -> M {
    let metric = M::default();
    registry.register(name, help, metric.clone());
    metric
}

pub struct ByLayout<M> {
    orbit: M,
    chain: M,
}

impl<M: Clone> ByLayout<M> {
    fn new(family: Labelled<M>) -> Self {
        let of = |layout| family.get_or_create_owned(&[("layout", layout)]);
        Self {
            orbit: of("orbit"),
            chain: of("chain"),
        }
    }

    pub fn of(&self, layout: Layout) -> &M {
        match layout {
            Layout::Orbit => &self.orbit,
            Layout::Chain => &self.chain,
        }
    }
}

/// Adds one to a gauge for as long as it lives.
pub struct Counted(Gauge);

impl Counted {
    pub fn new(gauge: &Gauge) -> Self {
        gauge.inc();
        Self(gauge.clone())
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.dec();
    }
}
