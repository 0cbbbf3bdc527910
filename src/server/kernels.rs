//! The threads that compute words, off the async runtime, and how clients share them.
//!
//! Work queues twice: among its client's own, and then among everyone's. Both queues are fair,
//! and a client has at most `threads` pieces of work in the second. So clients take turns, however
//! many streams each has open.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Status;

/// Work cannot be interrupted, so long work must not queue with short.
#[derive(Clone, Copy)]
pub enum Length {
    /// Milliseconds: some messages of a chain, or the start of an orbit.
    Short,
    /// Up to many seconds: a Newton step of a long orbit.
    Long,
}

/// Places to run, for each length of work.
pub struct Turns {
    short: Arc<Semaphore>,
    long: Arc<Semaphore>,
}

impl Turns {
    pub fn for_a_client(threads: u16) -> Self {
        Self::new(threads.into(), threads.into())
    }

    fn new(short: usize, long: usize) -> Self {
        Self {
            short: Arc::new(Semaphore::new(short)),
            long: Arc::new(Semaphore::new(long)),
        }
    }

    async fn take(&self, length: Length) -> OwnedSemaphorePermit {
        let queue = match length {
            Length::Short => &self.short,
            Length::Long => &self.long,
        };
        queue
            .clone()
            .acquire_owned()
            .await
            .expect("the semaphore is never closed")
    }
}

pub struct Kernels(Turns);

impl Kernels {
    pub fn new(threads: u16) -> Self {
        // Twice a client's share of long work, so that one client cannot hold it all.
        Self(Turns::new(threads.into(), 2 * usize::from(threads)))
    }

    /// Runs `work` when its turn comes. Dropping the future cancels work that has not begun.
    pub async fn run<T: Send + 'static>(
        &self,
        client: &Turns,
        length: Length,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Status> {
        let turn = (client.take(length).await, self.0.take(length).await);
        let outcome = tokio::task::spawn_blocking(move || {
            // The thread holds the turn, so cancelling cannot start more threads.
            let _turn = turn;
            work()
        });
        outcome.await.map_err(super::status::crashed)
    }
}

/// The most threads that [`Kernels`] uses at once.
pub fn most_threads(threads: u16) -> usize {
    3 * usize::from(threads)
}
