//! The crate's errors as Python exceptions.

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::{PyErr, PyResult, import_exception};
use trueorbit::{Layout, StreamId, client};

import_exception!(trueorbit._errors, Error);
import_exception!(trueorbit._errors, EndOfStreamError);
import_exception!(trueorbit._errors, ForkWarning);
import_exception!(trueorbit._errors, NotFoundError);
import_exception!(trueorbit._errors, RefusedError);
import_exception!(trueorbit._errors, UnavailableError);

/// The error for going past `end`, with advice in Python's terms.
pub fn end_of_stream(id: StreamId, end: u64) -> PyErr {
    EndOfStreamError::new_err(match id.layout() {
        Layout::Orbit => format!(
            "this goes past the limit of {end} words on {id}: \
             use job.chain(task) for long streams, or raise limit="
        ),
        _ => format!(
            "this goes past position {end} of {id}, where the generator's words end: \
             go on with another task"
        ),
    })
}

pub trait Raise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> Raise<T> for Result<T, trueorbit::Error> {
    fn or_raise(self) -> PyResult<T> {
        use trueorbit::Error::{InvalidId, InvalidParameter, Kernel, OutOfMemory, OutOfRange};
        self.map_err(|error| match error {
            InvalidId(why) | InvalidParameter(why) | Kernel(why) => PyValueError::new_err(why),
            OutOfRange(why) => EndOfStreamError::new_err(why),
            OutOfMemory(why) => PyMemoryError::new_err(why),
            other => Error::new_err(other.to_string()),
        })
    }
}

impl<T> Raise<T> for Result<T, client::Error> {
    fn or_raise(self) -> PyResult<T> {
        use client::Error::{
            InUse, Invalid, Limit, NotFound, OutOfRange, Unauthenticated, Unavailable,
        };
        self.map_err(|error| match error {
            Invalid(why) => PyValueError::new_err(why),
            Unavailable(why) => UnavailableError::new_err(why),
            NotFound(why) => NotFoundError::new_err(why),
            OutOfRange(why) => EndOfStreamError::new_err(why),
            InUse(why) | Limit(why) => RefusedError::new_err(why),
            Unauthenticated(why) => {
                RefusedError::new_err(format!("{why} (give it as token=, or in TRUEORBIT_TOKEN)"))
            }
            other => Error::new_err(other.to_string()),
        })
    }
}
