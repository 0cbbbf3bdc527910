//! The arguments of every draw, checked and broadcast by NumPy's rules.
//!
//! Plain numbers and arrays are read here, as a small call has no time for more. Whatever may run
//! Python code or give up the GIL goes through [`call`].

mod integers;
mod output;
mod parameter;
mod rows;

use numpy::npyffi::{_PyArray_GET_ITEM_DATA, NPY_ARRAY_WRITEABLE};
use numpy::{PyUntypedArray, prelude::*};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyTuple;

pub use integers::Floats;
pub use output::{Item, Output, dtype_of, is};
pub use parameter::{Broadcast, Parameter};
pub use rows::Rows;

use crate::process::interpreter::call;

/// Any object that Python passes.
pub type Any<'py> = Bound<'py, PyAny>;

/// What is used of NumPy, and of the package's `_arrays.py`.
pub struct Helpers {
    empty: Py<PyAny>,
    doubles: Py<PyAny>,
    integers: Py<PyAny>,
}

impl Helpers {
    /// Imports them at the first call. The program runs without NumPy, so the module cannot.
    pub fn get(py: Python<'_>) -> PyResult<&Helpers> {
        static HELPERS: PyOnceLock<Helpers> = PyOnceLock::new();
        HELPERS.get_or_try_init(py, || {
            let (numpy, arrays) = (py.import("numpy")?, py.import("trueorbit._arrays")?);
            // This loads NumPy's C interface.
            numpy::dtype::<f64>(py);
            Ok(Helpers {
                empty: numpy.getattr("empty")?.unbind(),
                doubles: arrays.getattr("doubles")?.unbind(),
                integers: arrays.getattr("integers")?.unbind(),
            })
        })
    }

    fn call<'py>(
        py: Python<'py>,
        helper: impl FnOnce(&Helpers) -> &Py<PyAny>,
        arguments: impl IntoPyObject<'py, Output = Bound<'py, PyTuple>, Error = PyErr>,
    ) -> PyResult<Any<'py>> {
        call(helper(Helpers::get(py)?).bind(py), arguments)
    }
}

fn is_writable(array: &Bound<'_, PyUntypedArray>) -> bool {
    // SAFETY: the pointer is to a live array, and the GIL is held.
    unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).flags & NPY_ARRAY_WRITEABLE != 0 }
}

/// A shape as Python writes it.
fn show(shape: &[usize]) -> String {
    let lengths: Vec<_> = shape.iter().map(usize::to_string).collect();
    let comma = if shape.len() == 1 { "," } else { "" };
    format!("({}{comma})", lengths.join(", "))
}
