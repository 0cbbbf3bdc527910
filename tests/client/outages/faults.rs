//! The fault run: workers take jobs and read streams from two replicas, while the replicas,
//! PostgreSQL and its synchronous standby are killed at random, and the standby is promoted.
//! Replicas are also frozen, and the token and the authority are renewed.
//!
//! `FAULT_RUN_FAULTS` sets its length, `FAULT_RUN_READERS` its load, and `FAULT_RUN_SEED` the order
//! of the faults.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use futures_util::future::try_join_all;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rustix::process::Signal;
use tokio::time::sleep;
use trueorbit::client::{Client, Job, Options};
use trueorbit::{Family, Generator, StreamId};

use super::renewal::Credentials;
use crate::check;
use crate::support::{PATIENCE, Postgres, Server, wait_until};

/// They work in pairs, which ask for the same names, each at its own replica first.
const ALLOCATORS: u64 = 8;
/// Every eighth reader reads orbits, which the server must compute again to resume.
const ORBIT_EVERY: u64 = 8;

/// Workers are paced, so that kills find their streams open and the machine is not swamped.
const WORDS_A_SECOND: f64 = 50_000.0;
const BETWEEN_ALLOCATIONS: Duration = Duration::from_millis(50);

/// Each so many rounds have a freeze, a renewal of each kind and a failover. The rest are kills.
const CYCLE: u64 = 7;

#[test]
#[ignore = "needs PostgreSQL"]
fn nothing_is_wrong_shared_or_lost_through_kills_freezes_and_renewals() {
    let mut cluster = Cluster::start();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let count = ALLOCATORS + setting("FAULT_RUN_READERS", 8);
    let run = Arc::new(Run::new(count));
    let worker = |number| runtime.block_on(Worker::new(cluster.options(number), number, &run));
    let workers = Vec::from_iter((0..count).map(|number| runtime.spawn(worker(number).run())));

    let mut rng = Pcg64::seed_from_u64(setting("FAULT_RUN_SEED", 1));
    let (goal, mut rounds) = (setting("FAULT_RUN_FAULTS", 20), 0);
    while cluster.faults() < goal || rounds < CYCLE || cluster.kills.contains(&0) {
        run.wait_for_allocations(rng.random_range(1..20));
        let failed = workers.iter().any(|worker| worker.is_finished());
        assert!(!failed, "a worker failed");
        rounds += 1;
        match rounds % CYCLE {
            2 => cluster.renew_token(rng.random()),
            4 => cluster.renew_authority(rng.random_range(0..2)),
            6 => cluster.freeze(rng.random_range(0..2), &run),
            0 => cluster.fail_over(rng.random()),
            _ => cluster.kill_and_restart(rng.random()),
        }
    }
    run.wait_for_allocations(1);
    run.stopped.store(true, Ordering::Relaxed);
    let workers = runtime.block_on(try_join_all(workers)).unwrap();

    // What was acknowledged must be on the standby, not only on the primary or in a replica.
    cluster.primary.kill();
    cluster.standby.promote();
    let families = check_ledger(&cluster.standby, &workers);
    let readers = &workers[ALLOCATORS as usize..];
    assert!(readers.iter().all(|reader| reader.words > 0));
    let [first, second, primary, standby] = cluster.kills;
    println!(
        "{} words checked, {families} families issued; the replicas were killed {first} and \
         {second} times, the primary {primary} and the standby {standby}; {} promotions, \
         {} freezes and {} renewals; {} faults in all",
        readers.iter().map(|reader| reader.words).sum::<u64>(),
        rounds / CYCLE,
        cluster.freezes,
        cluster.renewals,
        cluster.faults(),
    );
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

/// Checks every answer that a worker was given, and gives the number of families among them.
fn check_ledger(database: &Postgres, workers: &[Worker]) -> usize {
    let rows = database.sql("SELECT family, job FROM trueorbit_allocations");
    let rows = rows.lines().map(|row| row.split_once('|').unwrap());
    let ledger: HashMap<Family, &str> = rows.map(|(f, job)| (f.parse().unwrap(), job)).collect();
    let (mut issued, mut jobs) = (HashMap::new(), HashMap::new());
    for (name, family) in workers.iter().flat_map(|worker| &worker.answers) {
        let earlier = issued.insert(family, name);
        if name.is_empty() {
            assert_eq!(earlier, None, "{family} was issued twice");
        } else {
            let first = jobs.entry(name).or_insert(family);
            assert_eq!(*first, family, "job {name} changed");
        }
        assert_eq!(ledger.get(family), Some(&&name[..]), "{family} was lost");
    }
    issued.len()
}

struct Cluster {
    replicas: [Server; 2],
    primary: Postgres,
    standby: Postgres,
    /// Of each replica, the primary and the standby.
    kills: [u64; 4],
    freezes: u64,
    renewals: u64,
    credentials: Credentials,
}

impl Cluster {
    fn start() -> Self {
        let settings = [Postgres::SYNCHRONOUS, "shared_buffers=16MB"];
        let primary = Postgres::start(&settings);
        let standby = primary.standby(&settings);
        let url = Postgres::url_of(&[primary.address(), standby.address()]);
        let flags = ["--ledger", &url, "--ledger-wait", "60"];
        let credentials = Credentials::new();
        Cluster {
            replicas: [credentials.server(&flags), credentials.server(&flags)],
            primary,
            standby,
            kills: [0; 4],
            freezes: 0,
            renewals: 0,
            credentials,
        }
    }

    fn faults(&self) -> u64 {
        self.kills.iter().sum::<u64>() + self.freezes + self.renewals
    }

    /// Half of the workers try each replica first.
    fn options(&self, worker: u64) -> Options {
        let address = |turn| self.replicas[(worker + turn) as usize % 2].address();
        let replicas = format!("{},{}", address(0), address(1));
        self.credentials
            .options(replicas)
            .with_deadline(5 * PATIENCE)
    }

    /// Until every worker has got on without the replica, which then wakes to their old calls.
    fn freeze(&mut self, replica: usize, run: &Run) {
        self.freezes += 1;
        self.replicas[replica].signal(Signal::STOP);
        run.wait_for_each_workers_next_job();
        self.replicas[replica].signal(Signal::CONT);
    }

    /// The old token is revoked before or after the workers' file has the new one.
    fn renew_token(&mut self, revoke_first: bool) {
        self.renewals += 1;
        self.credentials.draw_token();
        if !revoke_first {
            self.credentials.give_token_to_clients();
        }
        self.credentials.give_token_to_servers(&self.replicas);
        if revoke_first {
            self.credentials.give_token_to_clients();
        }
    }

    /// A replica is killed before the workers' file is whole, so that they connect again.
    fn renew_authority(&mut self, victim: usize) {
        self.renewals += 1;
        self.credentials.draw_authority();
        self.credentials.give_certificate_to_servers(&self.replicas);
        self.kill(victim);
        self.credentials.give_authority_to_clients();
        self.replicas[victim].restart();
    }

    fn kill(&mut self, victim: usize) {
        self.kills[victim] += 1;
        match victim {
            PRIMARY => self.primary.kill(),
            STANDBY => self.standby.kill(),
            replica => self.replicas[replica].kill(),
        }
    }

    /// Any of the four, and sometimes all at once.
    fn kill_and_restart(&mut self, victims: [bool; 4]) {
        let victims = (0..4).filter(|&victim| victims[victim]);
        victims.clone().for_each(|victim| self.kill(victim));
        for victim in victims.rev() {
            match victim {
                PRIMARY => self.primary.restart(),
                STANDBY => self.standby.restart(),
                replica => self.replicas[replica].restart(),
            }
        }
    }

    /// Promotes the standby, and makes the old primary its standby. With `behind`, the primary
    /// is first left with rows that the standby never gets, and workers ask for them again.
    fn fail_over(&mut self, behind: bool) {
        if behind {
            self.kill(STANDBY);
            self.wait_for_a_commit();
            self.kill(PRIMARY);
            self.primary.restart();
            self.wait_for_a_commit();
        }
        self.kill(PRIMARY);
        if behind {
            self.standby.restart();
        }
        self.standby.promote();
        std::mem::swap(&mut self.primary, &mut self.standby);
        self.standby.follow(&self.primary);
    }

    /// Until the holder of the writers' lock waits for the standby, or look-ups have waited a while.
    fn wait_for_a_commit(&self) {
        let sql = "SELECT 1 FROM pg_stat_activity JOIN pg_locks USING (pid)
                   WHERE wait_event = 'SyncRep'
                   AND (objsubid = 1 OR xact_start < now() - interval '1s')";
        wait_until("a commit waits", || !self.primary.sql(sql).is_empty());
    }
}

const PRIMARY: usize = 2;
const STANDBY: usize = 3;

/// What the workers share with the killer.
struct Run {
    /// How many each worker has been given.
    allocations: Vec<AtomicU64>,
    /// When this rises, readers use up what is buffered, and so come to need their replica.
    hurries: AtomicU64,
    stopped: AtomicBool,
}

impl Run {
    fn new(workers: u64) -> Self {
        Run {
            allocations: (0..workers).map(|_| AtomicU64::new(0)).collect(),
            hurries: AtomicU64::new(0),
            stopped: AtomicBool::new(false),
        }
    }

    fn made(&self) -> impl Iterator<Item = u64> {
        (self.allocations.iter()).map(|count| count.load(Ordering::SeqCst))
    }

    fn wait_for_allocations(&self, count: u64) {
        let goal = self.made().sum::<u64>() + count;
        wait_until("allocations are under way", || {
            self.made().sum::<u64>() >= goal
        });
    }

    fn wait_for_each_workers_next_job(&self) {
        let before = Vec::from_iter(self.made());
        self.hurries.fetch_add(1, Ordering::SeqCst);
        wait_until("each worker goes on", || {
            self.made().zip(&before).all(|(now, &before)| now > before)
        });
    }

    fn hurries(&self) -> u64 {
        self.hurries.load(Ordering::SeqCst)
    }

    fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }
}

struct Worker {
    client: Client,
    number: u64,
    run: Arc<Run>,
    /// Each family that was acknowledged, with its job's name or an empty one.
    answers: Vec<(String, Family)>,
    words: u64,
    /// Those of the run, when the present job was asked for.
    hurries: u64,
}

impl Worker {
    async fn new(options: Options, number: u64, run: &Arc<Run>) -> Self {
        Worker {
            client: Client::connect(options).await.unwrap(),
            number,
            run: run.clone(),
            answers: Vec::new(),
            words: 0,
            hurries: 0,
        }
    }

    async fn run(mut self) -> Self {
        let mut rng = Pcg64::seed_from_u64(self.number);
        while !self.run.is_stopped() {
            self.hurries = self.run.hurries();
            let job = self.take_job(rng.random_ratio(3, 4)).await;
            if self.number < ALLOCATORS {
                sleep(BETWEEN_ALLOCATIONS).await;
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

    async fn take_job(&mut self, named: bool) -> Job {
        let team = if self.number < ALLOCATORS {
            self.number / 2
        } else {
            self.number
        };
        let name = named.then(|| format!("team {team} job {}", self.answers.len()));
        let job = match &name {
            Some(name) => self.client.job(name).await.unwrap(),
            None => self.client.allocate().await.unwrap(),
        };
        self.answers.push((name.unwrap_or_default(), job.family()));
        self.run.allocations[self.number as usize].fetch_add(1, Ordering::SeqCst);
        job
    }

    /// At a freeze or the end, this reads at full speed past what was buffered, and then stops.
    async fn read(&mut self, id: StreamId, start: u64, words: u64) {
        let mut reader = self.client.read(id, start..start + words);
        let mut generator = Generator::new(id);
        generator.seek(start).unwrap();
        let mut hurried = 0;
        while let Some(chunk) = reader.chunk().await.unwrap() {
            check(&mut generator, &chunk);
            self.words += chunk.len() as u64;
            if self.hurries == self.run.hurries() && !self.run.is_stopped() {
                sleep(Duration::from_secs_f64(chunk.len() as f64 / WORDS_A_SECOND)).await;
                continue;
            }
            hurried += chunk.len();
            if hurried > 1 << 20 {
                return;
            }
        }
        assert_eq!(generator.position(), start + words, "{id} ended early");
    }
}
