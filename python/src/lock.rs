//! The lock that NumPy holds around every draw, and what it does on the way in and out.
//!
//! A callback that fails cannot raise, and must return something. A constant would hang a
//! rejection loop, so it returns varied filler, and leaves its error here. Releasing the lock then
//! raises the error, so NumPy never returns the result, and puts the position back.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard};

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::cursor::Cursor;
use crate::errors::ForkWarning;
use crate::interpreter::Interrupt;

/// How many forks lie between the first process and this one. Cheaper to read than a process id.
static FORKS: AtomicU32 = AtomicU32::new(0);

/// Python calls this in each forked child.
#[pyfunction]
pub fn count_fork() {
    FORKS.fetch_add(1, Relaxed);
}

#[pyclass(frozen)]
pub struct Lock {
    cursor: Py<Cursor>,
    /// A `threading.RLock`. It orders all use of the fields below.
    mutex: Py<PyAny>,
    depth: AtomicU32,
    /// The position that a failure goes back to.
    mark: AtomicU64,
    /// [`FORKS`] at the last draw, or [`NOT_DRAWN`].
    drawn_in: AtomicU32,
    failure: Mutex<Option<Failure>>,
    filler: AtomicU64,
}

const NOT_DRAWN: u32 = u32::MAX;

enum Failure {
    Locked(PyErr),
    Unlocked(Arc<Interrupt>),
}

#[pymethods]
impl Lock {
    #[new]
    fn new(cursor: Py<Cursor>, mutex: Py<PyAny>) -> Self {
        Lock {
            cursor,
            mutex,
            depth: 0.into(),
            mark: 0.into(),
            drawn_in: NOT_DRAWN.into(),
            failure: Mutex::new(None),
            filler: 0.into(),
        }
    }

    /// Starts afresh at a new position, which counts as drawn from or not.
    fn reset(&self, is_drawn: bool) {
        let drawn_in = is_drawn.then(|| FORKS.load(Relaxed));
        self.drawn_in.store(drawn_in.unwrap_or(NOT_DRAWN), Relaxed);
        *self.failure() = None;
    }

    /// As `threading.RLock.acquire`.
    #[pyo3(signature = (blocking = true, timeout = -1.0))]
    fn acquire(&self, py: Python<'_>, blocking: bool, timeout: f64) -> PyResult<bool> {
        self.warn_of_fork(py)?;
        let is_taken =
            (self.mutex).call_method1(py, intern!(py, "acquire"), (blocking, timeout))?;
        let is_taken = is_taken.is_truthy(py)?;
        if is_taken {
            self.begin();
        }
        Ok(is_taken)
    }

    /// As `threading.RLock.release`, but raises the error of any draw that failed meanwhile.
    fn release(&self, py: Python<'_>) -> PyResult<()> {
        let outcome = self.finish();
        self.mutex.call_method0(py, intern!(py, "release"))?;
        outcome
    }

    fn __enter__(&self, py: Python<'_>) -> PyResult<bool> {
        self.warn_of_fork(py)?;
        self.mutex.call_method0(py, intern!(py, "acquire"))?;
        self.begin();
        Ok(true)
    }

    #[pyo3(signature = (*exception))]
    fn __exit__(&self, exception: &Bound<'_, PyTuple>) -> PyResult<()> {
        self.release(exception.py())
    }
}

impl Lock {
    /// The next `N` words, or filler if they cannot be had.
    #[inline]
    pub fn draw<const N: usize>(&self) -> [u32; N] {
        let held = self.cursor.get().window.take();
        held.unwrap_or_else(|| self.draw_slowly())
    }

    #[cold]
    #[inline(never)]
    fn draw_slowly<const N: usize>(&self) -> [u32; N] {
        if self.failure().is_none() {
            let mut words = [0; N];
            match self.cursor.get().fill(&mut words) {
                Ok(()) => return words,
                Err(error) => self.fail(error),
            }
        }
        // Nothing tells one unlocked call from the next, so every draw of filler must raise.
        let interrupt = match &*self.failure() {
            Some(Failure::Unlocked(interrupt)) => Some(interrupt.clone()),
            _ => None,
        };
        interrupt.inspect(|interrupt| interrupt.send());
        std::array::from_fn(|_| self.next_filler())
    }

    fn fail(&self, error: PyErr) {
        let failure = match self.depth.load(Relaxed) {
            0 => Failure::Unlocked(Arc::new(Interrupt::new(&error))),
            _ => Failure::Locked(error),
        };
        *self.failure() = Some(failure);
    }

    /// The top of Knuth's MMIX congruential generator: varied enough for any rejection loop.
    fn next_filler(&self) -> u32 {
        let state = self.filler.load(Relaxed);
        let state = state.wrapping_mul(6364136223846793005);
        let state = state.wrapping_add(1442695040888963407);
        self.filler.store(state, Relaxed);
        (state >> 32) as u32
    }

    fn begin(&self) {
        self.depth.store(self.depth.load(Relaxed) + 1, Relaxed);
        self.mark
            .store(self.cursor.get().window.position(), Relaxed);
        self.drawn_in.store(FORKS.load(Relaxed), Relaxed);
        // An unlocked failure has been raised already, and this draw may yet succeed.
        (self.failure()).take_if(|failure| matches!(failure, Failure::Unlocked(_)));
    }

    fn finish(&self) -> PyResult<()> {
        let window = &self.cursor.get().window;
        (self.depth).store(self.depth.load(Relaxed).saturating_sub(1), Relaxed);
        if let Some(Failure::Locked(error)) = self.failure().take() {
            window.load(self.mark.load(Relaxed), &[]);
            return Err(error);
        }
        // These words are given out, so a failure under an outer hold must not go back over them.
        self.mark.store(window.position(), Relaxed);
        Ok(())
    }

    fn warn_of_fork(&self, py: Python<'_>) -> PyResult<()> {
        if [NOT_DRAWN, FORKS.load(Relaxed)].contains(&self.drawn_in.load(Relaxed)) {
            return Ok(());
        }
        let message = c"this generator was drawn from before the process forked, so its numbers \
            will repeat those of the parent and of other children: give each process its own task";
        PyErr::warn(py, &py.get_type::<ForkWarning>(), message, 1)
    }

    fn failure(&self) -> MutexGuard<'_, Option<Failure>> {
        self.failure.lock().expect("nothing panics under this lock")
    }
}
