//! The draws that the package's methods make. Each reads its [`arguments`](crate::arguments), and
//! has the crate's own code fill the output.

pub mod choices;
pub mod continuous;
pub mod discrete;
pub mod variates;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use trueorbit::Error;

use crate::arguments::{Any, Item, Output};
use crate::cursor::Cursor;
use crate::draw::Reader;
use crate::errors::Raise;

/// Each parameter's name in the crate and in NumPy, where they differ.
type Names = &'static [(&'static str, &'static str)];

/// Fills `output` in one draw.
#[inline]
fn sample<'py, T: Item>(
    cursor: &Cursor,
    output: Output<'py, T>,
    names: Names,
    fill: impl FnOnce(&mut Reader<'_>, &mut [T]) -> Result<(), Error> + Send,
) -> PyResult<Any<'py>> {
    cursor.fill(output, |out| {
        with_reader(cursor, names, |words| fill(words, out))
    })
}

/// Lends `work` the words of the draw in progress.
#[inline]
fn with_reader(
    cursor: &Cursor,
    names: Names,
    work: impl FnOnce(&mut Reader<'_>) -> Result<(), Error>,
) -> PyResult<()> {
    let mut reader = Reader::new(&cursor.draws, cursor.threads);
    let outcome = work(&mut reader);
    reader.finish()?;
    renamed(outcome, names)
}

/// Raises an error, with a bad parameter under NumPy's name for it.
#[inline]
fn renamed<T>(outcome: Result<T, Error>, names: Names) -> PyResult<T> {
    if let Err(Error::InvalidParameter(why)) = &outcome {
        for (ours, numpys) in names {
            if let Some(rest) = why.strip_prefix(ours) {
                return Err(PyValueError::new_err(format!("{numpys}{rest}")));
            }
        }
    }
    outcome.or_raise()
}
