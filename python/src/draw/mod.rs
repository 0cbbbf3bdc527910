//! A draw happens whole or not at all. **Until it ends, the generator is where the draw began.**
//!
//! That is what another thread sees, and a signal handler. A draw that fails ends there. So does one
//! whose thread a fork leaves behind.

mod failure;
mod reader;
mod turn;
mod window;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bytemuck::Pod;
use crossbeam_utils::atomic::AtomicCell;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use trueorbit::{Float, Variate};

use crate::process::{fork, interpreter};
use crate::words::{Supply, convert};
use failure::{Cause, Failure};
pub use reader::Reader;
use turn::{NOBODY, Turn};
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

    /// Writes the next words. A few come through the window, and many straight from the supply.
    #[inline]
    pub fn read(&self, out: &mut [u32]) -> PyResult<()> {
        if out.len() >= window::WORDS {
            let words = out.len() as u64;
            return self.with_supply(|supply, at| supply.fill(at, out).map(|()| at + words));
        }
        match self.window.read(out) {
            [] => Ok(()),
            rest => self.refill(rest),
        }
    }

    /// Writes the next variates.
    #[inline]
    pub fn fill_variates<T: Float + Pod>(&self, variate: Variate, out: &mut [T]) -> PyResult<()> {
        let words = size_of_val(out) / size_of::<u32>();
        if words >= window::WORDS {
            return self.with_supply(|supply, at| {
                supply.fill_variates(variate, at, out)?;
                Ok(at + words as u64)
            });
        }
        self.read(bytemuck::cast_slice_mut(out))?;
        convert(variate, out);
        Ok(())
    }

    /// Gets ready for reads of at least so many words in all.
    #[inline]
    fn reserve(&self, words: u64) -> PyResult<()> {
        match words as usize {
            ..window::WORDS => Ok(()),
            words => self.with_supply(|supply, at| supply.reserve(at, words).map(|()| at)),
        }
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
        let mut words = [0; N];
        let mut failure = match self.failure.take() {
            Some(failure) => failure,
            None => match self.refill(&mut words) {
                Ok(()) => return words,
                Err(error) => Failure::new(error, self.turn.depth()).into(),
            },
        };
        let filler = failure.filler();
        self.failure.store(Some(failure));
        filler
    }

    /// Writes the next few words, and loads the window with those after them.
    #[inline(never)]
    fn refill(&self, out: &mut [u32]) -> PyResult<()> {
        let wanted = out.len();
        let words = &mut [0; window::WORDS][..self.window.appetite().max(wanted)];
        let (position, count) =
            self.lend(|supply, position| Ok((position, supply.read(position, wanted, words)?)))?;
        self.window
            .load(position + wanted as u64, &words[wanted..count]);
        out.copy_from_slice(&words[..wanted]);
        Ok(())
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
