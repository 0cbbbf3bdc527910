//! A draw happens whole or not at all. **Until it ends, the generator is where the draw began.**
//!
//! That is what another thread sees, and a signal handler. A draw that fails ends there. So does one
//! whose thread a fork leaves behind.

mod failure;
mod turn;
mod window;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crossbeam_utils::atomic::AtomicCell;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use trueorbit::Variate;

use crate::process::{fork, interpreter};
use crate::words::Supply;
use failure::{Cause, Failure};
use turn::{NOBODY, Turn};
pub use window::WORDS as WINDOW_WORDS;
use window::Window;

/// What is used without the GIL is taken out of its cell, and not locked: a fork could leave a lock
/// held for ever.
pub struct Draws {
    window: Window,
    supply: AtomicCell<Option<Box<Supply>>>,
    failure: AtomicCell<Option<Box<Failure>>>,
    turn: Turn,
    /// Where the draw in progress began.
    mark: AtomicU64,
    /// The thread that has the supply, if one has.
    borrower: AtomicU64,
}

impl Draws {
    pub fn new(supply: Supply, position: u64) -> Self {
        Draws {
            window: Window::at(position),
            supply: Some(supply.into()).into(),
            failure: None.into(),
            turn: Turn::default(),
            mark: position.into(),
            borrower: NOBODY.into(),
        }
    }

    /// The position of the next word. It never waits.
    pub fn position(&self) -> u64 {
        match self.turn.is_held_by_other_than(interpreter::thread()) {
            true => self.mark.load(Relaxed),
            false => self.window.position(),
        }
    }

    /// Starts a draw, unless another thread's outlasts `patience`. Draws may nest.
    #[inline]
    pub fn begin(&self, py: Python<'_>, patience: Duration) -> PyResult<bool> {
        if !self.turn.take(py, patience)? {
            return Ok(false);
        }
        self.mark.store(self.window.position(), Relaxed);
        // An unlocked failure has been raised already, and this draw may yet succeed.
        if let Some(failure) = self.failure.take()
            && let Cause::Locked(..) = failure.cause
        {
            self.failure.store(Some(failure));
        }
        Ok(true)
    }

    /// Ends a draw, and raises its error if it failed. Before that, `on_failure` has the turn.
    #[inline]
    pub fn end(&self, py: Python<'_>, on_failure: impl FnOnce()) -> PyResult<()> {
        if !self.turn.is_ours() {
            return Err(PyRuntimeError::new_err("cannot release un-acquired lock"));
        }
        let mut outcome = Ok(());
        if let Some(failure) = self.failure.take()
            && let Cause::Locked(error, depth) = &failure.cause
        {
            outcome = Err(error.clone_ref(py));
            self.window.load(self.mark.load(Relaxed), &[]);
            if self.turn.depth() > *depth {
                self.failure.store(Some(failure));
            }
            on_failure();
        }
        // These words are given out, so a failure in an outer draw must not go back over them.
        self.mark.store(self.window.position(), Relaxed);
        self.turn.give_back();
        outcome
    }

    /// Makes this thread's draw fail when it ends.
    pub fn fail(&self, error: PyErr) {
        if self.turn.is_ours() {
            let failure = Failure::new(error, self.turn.depth());
            self.failure.store(Some(failure.into()));
        }
    }

    /// The next `N` words, or filler if they cannot be had.
    #[inline]
    pub fn take<const N: usize>(&self) -> [u32; N] {
        self.window.take().unwrap_or_else(|| self.take_slowly())
    }

    /// Two words, the first in the low half.
    #[inline]
    pub fn take_pair(&self) -> u64 {
        let [low, high] = self.take();
        u64::from(high) << 32 | u64::from(low)
    }

    #[inline]
    pub fn take_variate(&self, variate: Variate) -> f64 {
        let mut value = [f64::from_bits(self.take_pair())];
        variate.convert(&mut value);
        value[0]
    }

    /// Lends the supply and the position to `work`, which says where it leaves the generator.
    pub fn with_supply(
        &self,
        work: impl FnOnce(&mut Supply, u64) -> PyResult<u64>,
    ) -> PyResult<()> {
        let position = self.lend(work)?;
        self.window.load(position, &[]);
        Ok(())
    }

    /// In a forked child, undoes any draw whose thread is gone. That may have had the supply.
    pub fn mend(&self, new_supply: impl FnOnce() -> Supply) {
        let survivor = fork::survivor();
        if self.turn.is_held_by_other_than(survivor) {
            self.window.load(self.mark.load(Relaxed), &[]);
            self.failure.store(None);
        }
        self.turn.keep_only(survivor);
        if self.turn.depth() == 0 {
            let supply = self.supply.take().unwrap_or_else(|| new_supply().into());
            self.supply.store(Some(supply));
        }
    }

    #[cold]
    #[inline(never)]
    fn take_slowly<const N: usize>(&self) -> [u32; N] {
        let mut failure = match self.failure.take() {
            Some(failure) => failure,
            None => match self.refill() {
                Ok(words) => return words,
                Err(error) => Failure::new(error, self.turn.depth()).into(),
            },
        };
        let filler = failure.filler();
        self.failure.store(Some(failure));
        filler
    }

    fn refill<const N: usize>(&self) -> PyResult<[u32; N]> {
        let words = &mut [0; window::WORDS][..self.window.appetite().max(N)];
        let (position, count) =
            self.lend(|supply, position| Ok((position, supply.read(position, N, words)?)))?;
        self.window.load(position + N as u64, &words[N..count]);
        Ok(std::array::from_fn(|i| words[i]))
    }

    /// Only `work` can fail, or run a signal handler. So the window first goes back to the mark.
    fn lend<T>(&self, work: impl FnOnce(&mut Supply, u64) -> PyResult<T>) -> PyResult<T> {
        let position = self.window.position();
        let mark = match self.turn.depth() {
            0 => position,
            _ => self.mark.load(Relaxed),
        };
        self.window.load(mark, &[]);
        let mut supply = self.supply.take().ok_or_else(|| self.clash())?;
        self.borrower.store(interpreter::thread(), Relaxed);
        let outcome = work(&mut supply, position);
        self.borrower.store(NOBODY, Relaxed);
        self.supply.store(Some(supply));
        outcome
    }

    /// The error for wanting the supply while it is lent.
    #[cold]
    fn clash(&self) -> PyErr {
        PyRuntimeError::new_err(match self.borrower.load(Relaxed) == interpreter::thread() {
            true => {
                "this generator is in the middle of a draw: in a signal handler only read or save it"
            }
            false => {
                "two threads drew from one generator at once, as in Numba's prange. That is a race, \
                 which repeats numbers: give each iteration its own task, with \
                 job.chain(task).generator()"
            }
        })
    }
}
