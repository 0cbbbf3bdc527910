//! The threads that compute words, off the async runtime, and how clients share them.
//!
//! Work queues twice: among its client's own, and then among everyone's. Both queues are fair,
//! and a client has only a few places in the second. So clients take turns, however many streams
//! each has open.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread;

use crossbeam_channel::Sender;
use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::{Semaphore, oneshot};
use tonic::Status;

use crate::server::monitoring::metrics::Counted;
use crate::server::status;

/// A client's places for short work, for each thread. With fewer, threads would fall asleep
/// between one turn and the next.
const SHORT_PLACES_A_THREAD: usize = 4;

/// Work cannot be interrupted, so long work must not queue with short.
#[derive(Clone, Copy)]
pub enum Length {
    /// Milliseconds: some messages of a chain, or the start of an orbit.
    Short,
    /// Up to many seconds: a Newton step of a long orbit.
    Long,
}

/// One client's places in the queues.
pub struct Turns {
    short: Arc<Semaphore>,
    long: Arc<Semaphore>,
    waiting: Gauge,
}

impl Turns {
    pub fn new(threads: u16) -> Self {
        let places = |a_thread| Arc::new(Semaphore::new(a_thread * usize::from(threads)));
        Self {
            short: places(SHORT_PLACES_A_THREAD),
            long: places(1),
            waiting: Gauge::default(),
        }
    }

    /// How many of the client's streams have a kernel thread, or wait for one.
    pub fn waiting(&self) -> u64 {
        self.waiting.get() as u64
    }
}

type Queue = Sender<Box<dyn FnOnce() + Send>>;

/// The threads end when this is dropped.
pub struct Kernels {
    short: Queue,
    long: Queue,
}

impl Kernels {
    pub fn start(threads: u16) -> io::Result<Self> {
        Ok(Self {
            short: start_threads("kernel-short", threads)?,
            // Twice a client's places, so that one client cannot hold them all.
            long: start_threads("kernel-long", 2 * threads)?,
        })
    }

    /// Whether short work that could go on should give up its thread.
    pub fn are_wanted(&self) -> bool {
        !self.short.is_empty()
    }

    /// Runs `work` when its turn comes. Dropping the future cancels work that has not begun.
    /// Work that has begun cannot be aborted, so it is given a way to ask whether to stop.
    pub async fn run<T: Send + 'static>(
        &self,
        client: &Turns,
        length: Length,
        work: impl FnOnce(&Abandoned) -> T + Send + 'static,
    ) -> Result<T, Status> {
        let _waiting = Counted::new(&client.waiting);
        let (places, queue) = match length {
            Length::Short => (&client.short, &self.short),
            Length::Long => (&client.long, &self.long),
        };
        let place = places
            .clone()
            .acquire_owned()
            .await
            .map_err(status::crashed)?;
        let (reply, outcome) = oneshot::channel();
        let turn = move || {
            // The thread holds the place, so cancelling gains a client no more turns.
            let _place = place;
            if !reply.is_closed() {
                let outcome = work(&|| reply.is_closed());
                let _ = reply.send(outcome);
            }
        };
        queue.send(Box::new(turn)).map_err(status::crashed)?;
        outcome.await.map_err(status::crashed)
    }
}

/// Says whether the work's caller has gone.
pub type Abandoned<'a> = dyn Fn() -> bool + Sync + 'a;

fn start_threads(name: &str, count: u16) -> io::Result<Queue> {
    let (queue, turns): (Queue, _) = crossbeam_channel::unbounded();
    for _ in 0..count {
        let turns = turns.clone();
        thread::Builder::new().name(name.into()).spawn(move || {
            for turn in turns {
                // A panic drops the reply, which fails that one read.
                let _ = catch_unwind(AssertUnwindSafe(turn));
            }
        })?;
    }
    Ok(queue)
}
