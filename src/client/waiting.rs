//! Ways to wait: between tries, for the first of several, and for a call that blocks.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;
use std::{io, thread};

use futures_util::stream::{FuturesUnordered, StreamExt};
use tokio::sync::oneshot;
use tokio::time::{sleep, timeout};

const FIRST_PAUSE: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// The try that is made at the deadline gets this long.
pub(super) const LAST_TRY: Duration = Duration::from_secs(2);

/// The pauses between tries, which grow.
#[derive(Default)]
pub(super) struct Pauses(Duration);

impl Pauses {
    pub(super) async fn wait(&mut self, at_most: Duration) {
        self.0 = (2 * self.0).clamp(FIRST_PAUSE, LONGEST_PAUSE);
        sleep(jittered(self.0).min(at_most)).await;
    }
}

/// From half of `pause` to all of it, so that workers do not all come back at once.
fn jittered(pause: Duration) -> Duration {
    let noise = RandomState::new().hash_one(()) % 512;
    pause * (512 + noise as u32) / 1024
}

/// The first try to succeed, or every failure, in order. The next try starts when one fails, or
/// beside the others after a `head_start`.
pub(super) async fn race<T, E>(
    tries: Vec<impl Future<Output = Result<T, E>>>,
    head_start: Duration,
) -> Result<T, Vec<E>> {
    let mut failures = Vec::from_iter(tries.iter().map(|_| None));
    let (mut waiting, mut running) = (tries.into_iter().enumerate(), FuturesUnordered::new());
    loop {
        if let Some((index, next)) = waiting.next() {
            running.push(async move { (index, next.await) });
        }
        match timeout(head_start, running.next()).await {
            Ok(Some((_, Ok(winner)))) => return Ok(winner),
            Ok(Some((index, Err(failure)))) => failures[index] = Some(failure),
            Ok(None) => return Err(failures.into_iter().flatten().collect()),
            Err(_) => {}
        }
    }
}

/// Does `work` on a thread that is left to itself if it takes too long. A runtime would wait for
/// one of its own threads when it was dropped, and so hold a program past its deadline.
pub(super) async fn aside<T: Send + 'static>(
    patience: Duration,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<T> {
    let (sender, receiver) = oneshot::channel();
    let thread = thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    let outcome = timeout(patience, receiver).await;
    let outcome = outcome.map_err(|_| no_answer(patience))?;
    // It has only to exit. The outcome shows whether it panicked.
    let _ = thread.join();
    outcome.map_err(io::Error::other)
}

pub(super) fn no_answer(waited: Duration) -> io::Error {
    io::Error::new(
        io::ErrorKind::TimedOut,
        format!("no answer in {waited:.0?}"),
    )
}
