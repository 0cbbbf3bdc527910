//! The fault run: two replicas and 200 readers, while replicas and PostgreSQL are killed at random.
//!
//! `FAULT_RUN_SECONDS` sets its length, and `FAULT_RUN_SEED` the order of the kills.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use futures_util::future::try_join_all;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use tokio::time::sleep;
use trueorbit::client::{Client, Options};
use trueorbit::{Family, Generator, StreamId};

use crate::check;
use crate::support::{PATIENCE, Postgres, Server, wait_until};

const READERS: u64 = 200;
/// Every tenth reader reads orbits, which the server must compute again to resume.
const ORBIT_EVERY: u64 = 10;
const ALLOCATORS: u64 = 8;

/// Readers are paced, so that kills find their streams open and the machine is not swamped.
const WORDS_A_SECOND: f64 = 50_000.0;

#[test]
#[ignore = "needs PostgreSQL"]
fn nothing_is_wrong_shared_or_lost_while_replicas_and_postgres_are_killed() {
    let length = Duration::from_secs(setting("FAULT_RUN_SECONDS", 15).min(3600));
    let mut cluster = Cluster::start();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let stop = Arc::new(AtomicBool::new(false));
    let worker = |number| runtime.block_on(Worker::new(cluster.options(number), number, &stop));
    // All connect before any starts, as connecting does not wait for a busy server.
    let workers: Vec<_> = (0..READERS + ALLOCATORS).map(worker).collect();
    let workers = workers.into_iter().map(|one| runtime.spawn(one.run()));
    let workers: Vec<_> = workers.collect();

    let kills = cluster.kill_at_random(setting("FAULT_RUN_SEED", 1), length);
    stop.store(true, Ordering::Relaxed);
    let workers = runtime.block_on(try_join_all(workers)).unwrap();

    // What was acknowledged must come from the database, not from a replica's memory.
    cluster.postgres.restart();
    cluster.replicas.iter_mut().for_each(Server::restart);
    let client = runtime.block_on(Client::connect(cluster.options(0)));
    let client = client.unwrap();
    let ledger = cluster
        .postgres
        .sql("SELECT family FROM trueorbit_allocations");
    let ledger: HashSet<Family> = ledger.lines().map(|row| row.parse().unwrap()).collect();
    let mut issued = HashSet::new();
    for (name, family) in workers.iter().flat_map(|worker| &worker.allocations) {
        assert!(issued.insert(family), "{family} was issued twice");
        assert!(ledger.contains(family), "{family} was lost");
        if let Some(name) = name {
            let job = runtime.block_on(client.existing_job(name)).unwrap();
            assert_eq!(job.family(), *family, "job {name} changed");
        }
    }
    let readers = &workers[..READERS as usize];
    assert!(readers.iter().all(|reader| reader.words > 0));
    println!(
        "{length:?}: {} words checked, {} families issued; \
         replicas were killed {} and {} times, and PostgreSQL {}",
        readers.iter().map(|reader| reader.words).sum::<u64>(),
        issued.len(),
        kills[0],
        kills[1],
        kills[2],
    );
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

struct Cluster {
    replicas: [Server; 2],
    postgres: Postgres,
}

impl Cluster {
    fn start() -> Self {
        let postgres = Postgres::start(&[]);
        let flags = ["--ledger", &postgres.url(), "--ledger-wait", "60"];
        Cluster {
            replicas: [Server::start(&flags), Server::start(&flags)],
            postgres,
        }
    }

    /// Half of the workers try each replica first.
    fn options(&self, worker: u64) -> Options {
        let address = |turn| self.replicas[(worker + turn) as usize % 2].address();
        Options::new(format!("{},{}", address(0), address(1))).with_deadline(2 * PATIENCE)
    }

    /// Gives the number of kills of each replica and of PostgreSQL: at least one each.
    fn kill_at_random(&mut self, seed: u64, length: Duration) -> [u32; 3] {
        let (mut rng, started, mut kills) = (Pcg64::seed_from_u64(seed), Instant::now(), [0; 3]);
        let pause = |rng: &mut Pcg64, most| {
            std::thread::sleep(Duration::from_millis(rng.random_range(0..most)));
        };
        while started.elapsed() < length || kills.contains(&0) {
            pause(&mut rng, 4000);
            // Any of the three, and sometimes all at once.
            let victims: [bool; 3] = rng.random();
            for victim in (0..3).filter(|&victim| victims[victim]) {
                kills[victim] += 1;
                match self.replicas.get_mut(victim) {
                    Some(replica) => replica.kill(),
                    None => self.postgres.kill(),
                }
            }
            pause(&mut rng, 1500);
            if victims[2] {
                self.postgres.restart();
            }
            for (replica, was_killed) in self.replicas.iter_mut().zip(victims) {
                if was_killed {
                    replica.restart();
                }
                wait_until("the replica is ready", || replica.get("/readyz").0 == 200);
            }
        }
        kills
    }
}

struct Worker {
    client: Client,
    number: u64,
    stop: Arc<AtomicBool>,
    /// Each that was acknowledged, with its job's name.
    allocations: Vec<(Option<String>, Family)>,
    words: u64,
}

impl Worker {
    async fn new(options: Options, number: u64, stop: &Arc<AtomicBool>) -> Self {
        Worker {
            client: Client::connect(options).await.unwrap(),
            number,
            stop: stop.clone(),
            allocations: Vec::new(),
            words: 0,
        }
    }

    async fn run(mut self) -> Self {
        let mut rng = Pcg64::seed_from_u64(self.number);
        while !self.is_stopped() {
            let name = format!("worker {} job {}", self.number, self.allocations.len());
            let name = rng.random::<bool>().then_some(name);
            let job = match &name {
                Some(name) => self.client.job(name).await.unwrap(),
                None => self.client.allocate().await.unwrap(),
            };
            self.allocations.push((name, job.family()));
            if self.number >= READERS {
                sleep(Duration::from_millis(50)).await;
            } else if self.number.is_multiple_of(ORBIT_EVERY) {
                let (start, words) = (rng.random_range(0..1000), rng.random_range(1..100_000));
                self.read(job.orbit(0).unwrap(), start, words).await;
            } else {
                let (start, words) = (rng.random_range(0..1 << 52), rng.random_range(1..1 << 22));
                self.read(job.chain(0).unwrap(), start, words).await;
            }
        }
        self
    }

    /// Once the run stops, this reads on at full speed past what was buffered before the last kill.
    async fn read(&mut self, id: StreamId, start: u64, words: u64) {
        let mut reader = self.client.read(id, start..start + words);
        let mut generator = Generator::new(id);
        generator.seek(start).unwrap();
        let mut after_stop = 0;
        while let Some(chunk) = reader.chunk().await.unwrap() {
            check(&mut generator, &chunk);
            self.words += chunk.len() as u64;
            if !self.is_stopped() {
                sleep(Duration::from_secs_f64(chunk.len() as f64 / WORDS_A_SECOND)).await;
                continue;
            }
            after_stop += chunk.len();
            if after_stop > 1 << 20 {
                return;
            }
        }
        assert_eq!(generator.position(), start + words, "{id} ended early");
    }

    fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}
