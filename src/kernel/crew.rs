//! Sharing work among threads, and stopping it early.

use std::sync::{Mutex, MutexGuard};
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

    /// This crew, or one thread if numbers of `limbs` limbs would not repay starting more.
    pub(super) fn for_limbs(self, limbs: usize) -> Self {
        let threads = if limbs < 1 << 14 { 1 } else { self.threads };
        Crew { threads, ..self }
    }

    /// Runs `work` on every job, in any order.
    pub(crate) fn each<J>(
        self,
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(J) + Sync,
    ) -> Result<()> {
        self.try_each(jobs, |job| {
            work(job);
            Ok(())
        })
    }

    /// As [`each`](Self::each), for work that can fail. A thread takes no job after its first error.
    pub(crate) fn try_each<J, E: From<Error> + Send>(
        self,
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(J) -> std::result::Result<(), E> + Sync,
    ) -> std::result::Result<(), E> {
        let threads = self.threads.min(jobs.size_hint().1.unwrap_or(usize::MAX));
        let jobs = Mutex::new(jobs);
        self.drain(threads, |_| lock(&jobs).next(), work)
    }

    /// As [`each`](Self::each), for jobs that lie in order in memory.
    ///
    /// Each thread works through a share of its own, and only then helps from the far end of
    /// another. So pass after pass over the same data finds it in the same core's cache.
    pub(super) fn sweep<J: Send>(self, jobs: &mut [J], work: impl Fn(&mut J) + Sync) -> Result<()> {
        let share = jobs.len().div_ceil(self.threads.max(1)).max(1);
        let shares = jobs.chunks_mut(share).map(|jobs| jobs.iter_mut());
        let shares: Vec<_> = shares.map(Mutex::new).collect();
        let next = |thread: usize| {
            let own = lock(shares.get(thread)?).next();
            own.or_else(|| shares.iter().find_map(|share| lock(share).next_back()))
        };
        self.drain(shares.len(), next, |job| {
            work(job);
            Ok(())
        })
    }

    /// Has each of `threads` threads, numbered from this one, work until `next` has no job for it.
    fn drain<J, E: From<Error> + Send>(
        self,
        threads: usize,
        next: impl Fn(usize) -> Option<J> + Sync,
        work: impl Fn(J) -> std::result::Result<(), E> + Sync,
    ) -> std::result::Result<(), E> {
        let drain = &|thread| {
            while let Some(job) = next(thread) {
                if (self.stop)() {
                    return Err(Error::Stopped.into());
                }
                work(job)?;
            }
            Ok(())
        };
        if threads <= 1 {
            return drain(0);
        }
        thread::scope(|scope| {
            let spawn = |thread| thread::Builder::new().spawn_scoped(scope, move || drain(thread));
            // A thread that the system refuses leaves its share to the others.
            let others: Vec<_> = (1..threads).map_while(|n| spawn(n).ok()).collect();
            others
                .into_iter()
                .map(join)
                .fold(drain(0), |first, other| first.and(other))
        })
    }
}

fn lock<T>(jobs: &Mutex<T>) -> MutexGuard<'_, T> {
    jobs.lock().expect("taking a job does not panic")
}

fn join<T>(thread: thread::ScopedJoinHandle<T>) -> T {
    thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
