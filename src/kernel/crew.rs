//! Sharing work among threads, and stopping it early.

use std::sync::Mutex;
use std::thread;

use crate::error::{Error, Result};

/// The threads that a computation may use, and the way its caller stops it.
///
/// Threads last for one call, so none is left behind to break a later `fork`.
#[derive(Clone, Copy)]
pub(crate) struct Crew<'a> {
    threads: usize,
    stop: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Crew<'a> {
    pub(crate) fn new(threads: usize) -> Self {
        Crew {
            threads,
            stop: &|| false,
        }
    }

    /// Gives up between jobs once `stop` returns true.
    pub(crate) fn until(self, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Crew { stop, ..self }
    }

    /// Runs `work` on every job, in any order.
    pub(crate) fn each<J>(
        self,
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(J) + Sync,
    ) -> Result<()> {
        let threads = self.threads.min(jobs.size_hint().1.unwrap_or(usize::MAX));
        let jobs = Mutex::new(jobs);
        let next = || jobs.lock().expect("taking a job does not panic").next();
        let drain = || {
            while let Some(job) = next() {
                if (self.stop)() {
                    return Err(Error::Stopped);
                }
                work(job);
            }
            Ok(())
        };
        if threads <= 1 {
            return drain();
        }
        thread::scope(|scope| {
            // A thread that the system refuses leaves its share to the others.
            let others: Vec<_> = (1..threads)
                .map_while(|_| thread::Builder::new().spawn_scoped(scope, drain).ok())
                .collect();
            others.into_iter().fold(drain(), |result, other| {
                result.and(
                    other
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                )
            })
        })
    }
}
