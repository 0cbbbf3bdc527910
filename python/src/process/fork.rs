//! Telling a process from its forks, at less cost than a system call.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

static FORKS: AtomicU64 = AtomicU64::new(0);
static PROCESS: AtomicU64 = AtomicU64::new(1);
static SURVIVOR: AtomicU64 = AtomicU64::new(0);

/// A count that each fork raises, in both the parent and the child.
pub fn forks() -> u64 {
    FORKS.load(Relaxed)
}

/// A number that this process shares with none of its relatives.
#[inline]
pub fn process() -> u64 {
    PROCESS.load(Relaxed)
}

/// The one thread that this process kept when it was forked.
pub fn survivor() -> u64 {
    SURVIVOR.load(Relaxed)
}

pub fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[cfg(unix)]
pub(super) fn count() {
    FORKS.fetch_add(1, Relaxed);
}

#[cfg(unix)]
pub(super) fn become_child(survivor: u64) {
    PROCESS.store(hash((process(), forks())), Relaxed);
    SURVIVOR.store(survivor, Relaxed);
}

/// A value that a forked child must neither use nor drop: its thread is gone, its locks may be
/// held for ever, and its sockets are closed.
pub struct Unforked<T> {
    value: Option<T>,
    process: u64,
}

impl<T> Unforked<T> {
    pub fn new(value: T) -> Self {
        Unforked {
            value: Some(value),
            process: process(),
        }
    }

    pub fn is_inherited(&self) -> bool {
        self.process != process()
    }

    pub fn get(&self) -> &T {
        self.value.as_ref().expect("it is taken only when dropped")
    }

    pub fn get_mut(&mut self) -> &mut T {
        self.value.as_mut().expect("it is taken only when dropped")
    }
}

impl<T> Drop for Unforked<T> {
    fn drop(&mut self) {
        if self.is_inherited() {
            std::mem::forget(self.value.take());
        }
    }
}
