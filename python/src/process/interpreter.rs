//! Reaching the interpreter from NumPy's callbacks, which run with the GIL or without it.
//!
//! A daemon thread can still be in a draw when the interpreter exits. It then leaves the interpreter
//! alone, and Python or PyO3 stops it when it asks for the GIL at the draw's end.

use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple, PyType};

use super::fork;

/// Long work looks for Ctrl-C this often.
pub const SIGNALS_EVERY: Duration = Duration::from_millis(100);

// In Python's stable ABI, but not in PyO3.
unsafe extern "C" {
    safe fn PyThread_get_thread_ident() -> std::ffi::c_ulong;
}

// PyO3 declares this as one that cannot unwind.
unsafe extern "C-unwind" {
    fn PyObject_CallObject(
        function: *mut ffi::PyObject,
        arguments: *mut ffi::PyObject,
    ) -> *mut ffi::PyObject;
}

/// Python's number for this thread, which is never 0.
#[inline]
pub fn thread() -> u64 {
    PyThread_get_thread_ident() as _
}

/// Whether the interpreter has begun to exit, or has finished.
pub fn is_exiting() -> bool {
    // SAFETY: this may be called at any time, and needs no GIL.
    unsafe { ffi::Py_IsInitialized() == 0 }
}

/// Runs `work` with the GIL, unless the interpreter is exiting.
fn attached<T>(work: impl FnOnce(Python<'_>) -> T) -> Option<T> {
    if is_exiting() {
        return None;
    }
    // PyO3 counts the GIL as held under any frame of its own, though NumPy may since have let go.
    // SAFETY: the interpreter is running. If it exits while this waits, PyO3 parks the thread.
    let before = unsafe { ffi::PyGILState_Ensure() };
    let result = Python::attach(work);
    // SAFETY: this pairs with the call above, on the same thread.
    unsafe { ffi::PyGILState_Release(before) };
    Some(result)
}

/// Runs `work` without the GIL. Getting it back can take milliseconds, so this is for long work.
pub fn detached<T: Send>(mut work: impl FnMut() -> T + Send) -> T {
    attached(|py| py.detach(&mut work)).unwrap_or_else(work)
}

/// Runs the handlers of any signals that have come. Ctrl-C is an error.
pub fn check_signals() -> PyResult<()> {
    let process = fork::process();
    attached(|py| py.check_signals()).unwrap_or(Ok(()))?;
    match fork::process() == process {
        true => Ok(()),
        false => Err(PyRuntimeError::new_err(
            "a signal handler forked the process while this call waited: make the call again",
        )),
    }
}

/// Calls Python code. That can give up the GIL, and before Python 3.14 a daemon thread that asks for
/// it again during the exit is ended by unwinding, which would abort in Rust's frames.
pub fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Output = Bound<'py, PyTuple>, Error = PyErr>,
) -> PyResult<Bound<'py, PyAny>> {
    struct Park;
    impl Drop for Park {
        fn drop(&mut self) {
            loop {
                std::thread::park();
            }
        }
    }
    let arguments = arguments.into_pyobject(function.py())?;
    let if_unwound = Park;
    // SAFETY: the GIL is held, and the pointers are to a live object and a live tuple.
    let result = unsafe { PyObject_CallObject(function.as_ptr(), arguments.as_ptr()) };
    std::mem::forget(if_unwound);
    // SAFETY: the call gives a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(function.py(), result) }
}

/// An exception for compiled code that draws without the lock, as Numba and parts of SciPy do.
pub struct Interrupt {
    /// There is none once the interpreter is exiting, when the code will not return to it.
    class: Option<Py<PyType>>,
}

impl Interrupt {
    /// Python raises only a class in this way, so the message goes in a subclass of its own.
    pub fn new(error: &PyErr) -> Self {
        // SAFETY: this reads a thread-local value, and needs no GIL.
        if unsafe { ffi::PyGILState_GetThisThreadState() }.is_null() && !is_exiting() {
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
        let class = attached(subclass).map(|class| class.unwrap_or_else(|_| abort(error)));
        Interrupt { class }
    }

    /// Makes this thread raise it as soon as the compiled code returns to Python.
    pub fn send(&self) {
        if let Some(class) = &self.class {
            // SAFETY: the GIL is held, and the pointer is to a live exception class.
            attached(|_| unsafe { ffi::PyThreadState_SetAsyncExc(thread() as _, class.as_ptr()) });
        }
    }
}

/// With nobody to raise to, going on would pass off filler as words.
fn abort(error: &PyErr) -> ! {
    eprintln!("trueorbit: a draw failed where no exception can be raised: {error}");
    std::process::abort()
}
