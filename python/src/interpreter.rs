//! Reaching the interpreter from NumPy's callbacks, which run with the GIL or without it.

use std::time::Duration;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyType};

/// Long work looks for Ctrl-C this often.
pub const SIGNALS_EVERY: Duration = Duration::from_millis(100);

// In Python's stable ABI, but not in PyO3.
unsafe extern "C" {
    fn PyThread_get_thread_ident() -> std::ffi::c_ulong;
}

/// Runs `work` with the GIL.
fn attached<T>(work: impl FnOnce(Python<'_>) -> T) -> T {
    // PyO3 counts the GIL as held under any frame of its own, though NumPy may since have let go.
    // SAFETY: only Python calls this module, so the interpreter is running.
    let before = unsafe { ffi::PyGILState_Ensure() };
    let result = Python::attach(work);
    // SAFETY: this pairs with the call above, on the same thread.
    unsafe { ffi::PyGILState_Release(before) };
    result
}

/// Runs `work` without the GIL. Getting it back can take milliseconds, so this is for long work.
pub fn detached<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    attached(|py| py.detach(work))
}

/// Runs the handlers of any signals that have come. Ctrl-C is an error.
pub fn check_signals() -> PyResult<()> {
    attached(|py| py.check_signals())
}

/// An exception for compiled code that draws without the lock, as Numba and parts of SciPy do.
pub struct Interrupt {
    class: Py<PyType>,
}

impl Interrupt {
    /// Python raises only a class in this way, so the message goes in a subclass of its own.
    pub fn new(error: &PyErr) -> Self {
        // SAFETY: this reads a thread-local value, and needs no GIL.
        if unsafe { ffi::PyGILState_GetThisThreadState() }.is_null() {
            abort(error);
        }
        let subclass = |py: Python<'_>| {
            let (base, members) = (error.get_type(py), PyDict::new(py));
            let message = PyString::new(py, &error.value(py).to_string());
            members.set_item("__str__", message.getattr("__str__")?)?;
            members.set_item("__module__", base.module()?)?;
            let arguments = (base.name()?, (base,), members);
            let class = py.get_type::<PyType>().call1(arguments)?;
            PyResult::Ok(class.cast_into::<PyType>()?.unbind())
        };
        let class = attached(subclass).unwrap_or_else(|_| abort(error));
        Interrupt { class }
    }

    /// Makes this thread raise it as soon as the compiled code returns to Python.
    pub fn send(&self) {
        // SAFETY: the GIL is held, and the pointer is to a live exception class.
        attached(|_| unsafe {
            ffi::PyThreadState_SetAsyncExc(PyThread_get_thread_ident() as _, self.class.as_ptr())
        });
    }
}

/// With nobody to raise to, going on would pass off filler as words.
fn abort(error: &PyErr) -> ! {
    eprintln!("trueorbit: a draw failed where no exception can be raised: {error}");
    std::process::abort()
}
