//! The lock that NumPy holds around every draw. Releasing it raises the error of one that failed.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::legacy;
use crate::cursor::Cursor;

const NEVER: u64 = u64::MAX;

/// One holder's handle on a generator's lock. All handles lock the same thing.
#[pyclass(frozen)]
pub struct Lock {
    cursor: Py<Cursor>,
    /// Whether its holder is known to keep nothing from one draw to the next.
    is_plain: AtomicBool,
    /// [`Cursor::moves`] when a draw failed and its holder did keep something.
    spoiled_at: AtomicU64,
}

#[pymethods]
impl Lock {
    #[new]
    fn new(cursor: Py<Cursor>) -> Self {
        Lock {
            cursor,
            is_plain: false.into(),
            spoiled_at: NEVER.into(),
        }
    }

    /// As `threading.RLock.acquire`.
    #[pyo3(signature = (blocking = true, timeout = -1.0))]
    fn acquire(&self, py: Python<'_>, blocking: bool, timeout: f64) -> PyResult<bool> {
        let patience = match (blocking, timeout) {
            (true, -1.0) => Duration::MAX,
            (false, -1.0) => Duration::ZERO,
            (true, 0.0..) => Duration::try_from_secs_f64(timeout).unwrap_or(Duration::MAX),
            _ => {
                return Err(PyValueError::new_err(format!(
                    "timeout {timeout} must be 0 or more seconds, and is only for a blocking call"
                )));
            }
        };
        self.cursor.get().begin(py, patience)
    }

    /// As `threading.RLock.release`, but raises the error of any draw that failed meanwhile.
    fn release(lock: &Bound<'_, Self>) -> PyResult<()> {
        let (cursor, spoiled_at) = (lock.get().cursor.get(), lock.get().spoiled_at.load(Relaxed));
        // Not on the way in, as `set_state` takes the lock too.
        if spoiled_at != NEVER && spoiled_at == cursor.moves() {
            cursor.draws.fail(legacy::refusal());
        }
        cursor.draws.end(lock.py(), || Self::spoil(lock))
    }

    fn __enter__(&self, py: Python<'_>) -> PyResult<bool> {
        self.cursor.get().begin(py, Duration::MAX)
    }

    fn __exit__(
        lock: &Bound<'_, Self>,
        _kind: &Bound<'_, PyAny>,
        _error: &Bound<'_, PyAny>,
        _traceback: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        Self::release(lock)
    }
}

impl Lock {
    /// After a failed draw, refuses a `RandomState` until the generator is moved.
    #[cold]
    fn spoil(lock: &Bound<'_, Self>) {
        let this = lock.get();
        if this.is_plain.load(Relaxed) {
            return;
        }
        this.spoiled_at.store(NEVER, Relaxed);
        match legacy::holder(lock) {
            Ok(None) => this.is_plain.store(true, Relaxed),
            holder => {
                // The draw's own error is the one to raise, and the refusal stands in any case.
                let _ = holder.map(|holder| holder.as_ref().map(legacy::drop_normal));
                (this.spoiled_at).store(this.cursor.get().moves(), Relaxed);
            }
        }
    }
}
