//! Which words a generator has, and where they come from.

mod connection;
mod part;
mod source;
mod span;
mod supply;

use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub use connection::Connection;
pub use part::Part;
pub use source::Source;
pub use span::{CHAIN_WORDS, Span};
pub use supply::{Supply, convert};

use crate::ids::Id;

/// An array of fewer items is written with the GIL, as getting that back can take milliseconds.
const FEW: usize = 512;

/// Writes the words of a stream from `offset` to a new array, and computes none past them.
#[pyfunction]
pub fn read(
    py: Python<'_>,
    stream: Id,
    offset: u64,
    connection: Option<Connection>,
    take_over: bool,
    out: PyBuffer<u32>,
) -> PyResult<()> {
    let end = offset + out.item_count() as u64;
    let mut source = Source::new(stream.0, end, 1).through(connection, take_over);
    source.request_up_to(end);
    let mut supply = Supply::new(Part::new(Span::new(stream.0, 0, end)), source);
    write_to(py, &out, |out| supply.fill(offset, out))
}

/// Lets `write` fill an array, and other threads run meanwhile.
pub fn write_to<T: Element + Send>(
    py: Python<'_>,
    array: &PyBuffer<T>,
    write: impl FnOnce(&mut [T]) -> PyResult<()> + Send,
) -> PyResult<()> {
    let Some(mut items) = array.as_slice_ptr().filter(|_| !array.readonly()) else {
        return Err(PyValueError::new_err(
            "the array must be writable and contiguous",
        ));
    };
    // SAFETY: `PyBuffer` checked the type and alignment, and keeps the memory in place while it
    // lives. The array is new, or is the caller's `out`, which NumPy too writes without the GIL.
    let items = unsafe { items.as_mut() };
    match items.len() < FEW {
        true => write(items),
        false => py.detach(|| write(items)),
    }
}
