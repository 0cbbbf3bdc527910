//! Whose turn it is to draw: a fair, re-entrant lock that a forked child can mend.
//!
//! It changes only under the GIL, which a fork holds too, so no child finds it half changed.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::sync::{Mutex, MutexGuard};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::process::interpreter::{self, SIGNALS_EVERY};

pub const NOBODY: u64 = 0;

#[derive(Default)]
pub struct Turn {
    holder: AtomicU64,
    depth: AtomicU32,
    queue: Mutex<VecDeque<(u64, Thread)>>,
}

impl Turn {
    /// How many times it has been taken and not given back.
    #[inline]
    pub fn depth(&self) -> u32 {
        self.depth.load(Relaxed)
    }

    #[inline]
    pub fn is_ours(&self) -> bool {
        self.holder.load(Relaxed) == interpreter::thread()
    }

    pub fn is_held_by_other_than(&self, thread: u64) -> bool {
        ![NOBODY, thread].contains(&self.holder.load(Relaxed))
    }

    /// Says whether it was had in time.
    #[inline]
    pub fn take(&self, py: Python<'_>, patience: Duration) -> PyResult<bool> {
        let thread = interpreter::thread();
        if self.is_held_by_other_than(thread) {
            return self.wait(py, patience);
        }
        self.holder.store(thread, Relaxed);
        self.depth.store(self.depth() + 1, Relaxed);
        Ok(true)
    }

    #[inline]
    pub fn give_back(&self) {
        self.depth.store(self.depth() - 1, Relaxed);
        if self.depth() == 0 {
            self.pass_on();
        }
    }

    /// Forgets every thread but the one that a fork kept.
    pub fn keep_only(&self, thread: u64) {
        self.queue().clear();
        if self.is_held_by_other_than(thread) {
            self.depth.store(0, Relaxed);
            self.pass_on();
        }
    }

    /// A waiter wakes only when it gets the GIL, by when a loop of draws would have taken the turn
    /// again. So the turn is handed to it.
    #[inline]
    fn pass_on(&self) {
        self.holder.store(NOBODY, Relaxed);
        if let Some((thread, handle)) = self.queue().pop_front() {
            self.holder.store(thread, Relaxed);
            self.depth.store(1, Relaxed);
            handle.unpark();
        }
    }

    #[cold]
    fn wait(&self, py: Python<'_>, patience: Duration) -> PyResult<bool> {
        if interpreter::is_exiting() {
            return Err(PyRuntimeError::new_err(
                "a daemon thread was drawing from this generator when the interpreter began to exit",
            ));
        }
        let (thread, started) = (interpreter::thread(), Instant::now());
        loop {
            // Out of the queue while handlers run, as one of them may want the turn too.
            self.queue().push_back((thread, thread::current()));
            let left = patience.saturating_sub(started.elapsed());
            py.detach(|| thread::park_timeout(left.min(SIGNALS_EVERY)));
            if self.is_ours() {
                return Ok(true);
            }
            self.queue().retain(|(waiter, _)| *waiter != thread);
            interpreter::check_signals()?;
            if !self.is_held_by_other_than(thread) {
                return self.take(py, patience);
            }
            if started.elapsed() >= patience {
                return Ok(false);
            }
        }
    }

    fn queue(&self) -> MutexGuard<'_, VecDeque<(u64, Thread)>> {
        self.queue.lock().expect("nothing panics under this lock")
    }
}
