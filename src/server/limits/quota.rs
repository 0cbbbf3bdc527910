//! Each client's share of the server: streams, allocations, memory and turns on the kernels.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use bytesize::ByteSize;
use dashmap::DashMap;
use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Status;

use super::Limits;
use super::chains::{Account, Chains};
use crate::pool::Client;
use crate::server::monitoring::metrics::Metrics;
use crate::server::read::kernels::Turns;

/// A read that was just cancelled or taken over gets this long to give back its share.
const TIME_TO_GIVE_BACK: Duration = Duration::from_millis(500);

/// Memory is counted in units of this many bytes, so that any amount fits a semaphore.
const UNIT: u64 = 4096;

const DEFAULT_CHAIN_MEMORY: ByteSize = ByteSize::mib(512);

/// Less is taken for a size whose unit was left out.
const LEAST_CHAIN_MEMORY: ByteSize = ByteSize::mb(1);

pub struct Quotas {
    /// Names come from the tokens file, so callers cannot make this grow.
    clients: DashMap<Client, Arc<Quota>>,
    limits: Limits,
    chains: Arc<Chains>,
    memory: Budget,
    memory_per_client: ByteSize,
    memory_in_use: Gauge,
}

pub struct Quota {
    pub turns: Turns,
    pub chains: Arc<Account>,
    limits: Limits,
    streams: Arc<Semaphore>,
    /// When the allocations made so far would be paid for, at the permitted rate.
    allocations_paid: Mutex<Instant>,
    /// The client's own, and the server's.
    memory: [Budget; 2],
    memory_in_use: Gauge,
}

impl Quotas {
    pub fn new(limits: Limits, has_tokens: bool, metrics: &Metrics) -> Result<Self> {
        let available = super::memory::available();
        let memory = limits.orbit_memory.unwrap_or(ByteSize(available.0 / 2));
        let chain_memory =
            (limits.chain_memory).unwrap_or(DEFAULT_CHAIN_MEMORY.min(ByteSize(available.0 / 4)));
        for (flag, size) in [("--orbit-memory", memory), ("--chain-memory", chain_memory)] {
            ensure!(
                size <= available,
                "{flag} is {size}, but the cgroup or the machine has {available}: lower it"
            );
        }
        ensure!(
            chain_memory >= LEAST_CHAIN_MEMORY,
            "--chain-memory is {chain_memory}: give at least 1MB, with its unit, such as 128MiB"
        );
        let share = if has_tokens {
            ByteSize(memory.0 / 2)
        } else {
            memory
        };
        let memory_per_client = limits.orbit_memory_per_client.unwrap_or(share).min(memory);
        tracing::info!(%memory, %memory_per_client, %chain_memory, %available, "set the budgets");
        metrics.chain_memory_limit.set(chain_memory.0 as i64);
        metrics.orbit_memory_limit.set(memory.0 as i64);
        Ok(Self {
            clients: DashMap::new(),
            limits,
            chains: Chains::new(chain_memory, metrics.chain_memory.clone()),
            memory: Budget::new(memory, "the server's", "--orbit-memory"),
            memory_per_client,
            memory_in_use: metrics.orbit_memory.clone(),
        })
    }

    pub fn of(&self, client: &Client) -> Arc<Quota> {
        let new = || {
            let own = Budget::new(
                self.memory_per_client,
                "this client's",
                "--orbit-memory-per-client",
            );
            Arc::new(Quota {
                turns: Turns::new(self.limits.threads),
                chains: self.chains.account(),
                limits: self.limits,
                streams: Arc::new(Semaphore::new(self.limits.max_streams_per_client as usize)),
                allocations_paid: Mutex::new(Instant::now()),
                memory: [own, self.memory.clone()],
                memory_in_use: self.memory_in_use.clone(),
            })
        };
        self.clients
            .entry(client.clone())
            .or_insert_with(new)
            .clone()
    }
}

impl Quota {
    /// Counts one new family. A second's worth may come at once.
    pub fn allocation(&self) -> Result<(), Status> {
        const SECOND: Duration = Duration::from_secs(1);
        let rate = self.limits.max_allocation_rate;
        let mut paid = self
            .allocations_paid
            .lock()
            .expect("nothing panics under this lock");
        let now = Instant::now();
        let next = (*paid).max(now) + SECOND / rate;
        if next > now + SECOND {
            return Err(Status::resource_exhausted(format!(
                "this client is allocating over {rate} families a second: \
                 give workers tasks of one job, or raise --max-allocation-rate"
            )));
        }
        *paid = next;
        Ok(())
    }

    /// A place for one more stream, until it is dropped.
    pub async fn stream(&self) -> Result<OwnedSemaphorePermit, Status> {
        take(&self.streams, 1).await.ok_or_else(|| {
            Status::resource_exhausted(format!(
                "this client is reading {} streams, its limit: \
                 end some, or raise --max-streams-per-client",
                self.limits.max_streams_per_client
            ))
        })
    }

    /// An empty reservation of orbit memory.
    pub fn reservation(&self) -> Reservation {
        Reservation {
            budgets: self.memory.clone(),
            units: 0,
            in_use: self.memory_in_use.clone(),
        }
    }
}

#[derive(Clone)]
struct Budget {
    free: Arc<Semaphore>,
    size: ByteSize,
    whose: &'static str,
    flag: &'static str,
}

impl Budget {
    fn new(size: ByteSize, whose: &'static str, flag: &'static str) -> Self {
        Self {
            free: Arc::new(Semaphore::new((size.0 / UNIT) as usize)),
            size,
            whose,
            flag,
        }
    }

    /// Takes `more` units, for an orbit that needs `total`.
    async fn take(&self, more: u32, total: ByteSize) -> Result<OwnedSemaphorePermit, Status> {
        let Self {
            size, whose, flag, ..
        } = self;
        let taken = if total <= *size {
            take(&self.free, more).await
        } else {
            None
        };
        taken.ok_or_else(|| {
            let free = ByteSize(self.free.available_permits() as u64 * UNIT);
            Status::resource_exhausted(format!(
                "this orbit needs {total} of memory, and {free} of {whose} {size} is free: \
                 read the chain layout, fewer words or fewer orbits at once, or raise {flag}"
            ))
        })
    }
}

/// Memory set aside for one orbit, in its client's budget and the server's.
pub struct Reservation {
    budgets: [Budget; 2],
    units: u32,
    in_use: Gauge,
}

impl Reservation {
    /// Makes the reservation at least `bytes`.
    pub async fn grow_to(&mut self, bytes: u64) -> Result<(), Status> {
        let more = units(bytes).saturating_sub(self.units);
        let [own, shared] = &self.budgets;
        let total = ByteSize(bytes);
        // The client's first, so that one over its share never queues for the server's.
        for permit in [
            own.take(more, total).await?,
            shared.take(more, total).await?,
        ] {
            permit.forget();
        }
        self.units += more;
        self.in_use.inc_by(i64::from(more) * UNIT as i64);
        Ok(())
    }

    /// Makes the reservation at most `bytes`.
    pub fn shrink_to(&mut self, bytes: u64) {
        let less = self.units.saturating_sub(units(bytes));
        for budget in &self.budgets {
            budget.free.add_permits(less as usize);
        }
        self.units -= less;
        self.in_use.dec_by(i64::from(less) * UNIT as i64);
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.shrink_to(0);
    }
}

fn units(bytes: u64) -> u32 {
    bytes.div_ceil(UNIT).try_into().unwrap_or(u32::MAX)
}

async fn take(semaphore: &Arc<Semaphore>, permits: u32) -> Option<OwnedSemaphorePermit> {
    let taken = semaphore.clone().acquire_many_owned(permits);
    tokio::time::timeout(TIME_TO_GIVE_BACK, taken)
        .await
        .ok()?
        .ok()
}
