//! Estimates π on several threads. The estimate is the same, bit for bit, for any number of them.
//!
//! With `trueorbit serve` running: `cargo run --release --example pi -- [THREADS]`

use std::{env, thread};

use rand::RngExt;
use trueorbit::Generator;
use trueorbit::client::Job;
use trueorbit::client::blocking::Client;

// Tasks divide the problem, not the machine, so the threads can change and the answer cannot.
const TASKS: u64 = 64;
const POINTS_A_TASK: u64 = 100_000;

/// How many of a task's points fall in the quarter circle. This needs no server.
fn hits(job: Job, task: u64) -> u64 {
    let mut rng = Generator::new(job.chain(task).expect("the task is below 2^48"));
    let points = (0..POINTS_A_TASK).map(|_| rng.random::<(f64, f64)>());
    points.filter(|(x, y)| x * x + y * y < 1.0).count() as u64
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let threads: std::num::NonZeroUsize = env::args().nth(1).as_deref().unwrap_or("2").parse()?;
    let server = env::var("TRUEORBIT_SERVER").unwrap_or("127.0.0.1:50051".into());
    let job = Client::connect(server)?.job("pi")?;

    let total: u64 = thread::scope(|scope| {
        let start = |first| {
            let tasks = (first as u64..TASKS).step_by(threads.get());
            scope.spawn(move || tasks.map(|task| hits(job, task)).sum::<u64>())
        };
        let workers: Vec<_> = (0..threads.get()).map(start).collect();
        workers.into_iter().map(|one| one.join().unwrap()).sum()
    });

    let points = (TASKS * POINTS_A_TASK) as f64;
    let share = total as f64 / points;
    let error_bar = 4.0 * (share * (1.0 - share) / points).sqrt();
    println!("family {}", job.family());
    println!("pi = {} +- {error_bar:.4}", 4.0 * share);
    Ok(())
}
