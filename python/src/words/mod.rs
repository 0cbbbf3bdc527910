//! Which words a generator has, and where they come from.

mod connection;
mod part;
mod source;
mod span;
mod supply;

use pyo3::prelude::*;

pub use connection::Connection;
pub use part::Part;
pub use source::Source;
pub use span::{CHAIN_WORDS, Span};
pub use supply::{Supply, convert};

use crate::arguments::{Any, Output};
use crate::ids::Id;

/// Writes the words of a stream from `offset` to a new array, and computes none past them.
#[pyfunction]
pub fn read(
    stream: Id,
    offset: u64,
    connection: Option<Connection>,
    take_over: bool,
    out: &Any<'_>,
) -> PyResult<()> {
    let read = |out: &mut [u32]| {
        let end = offset + out.len() as u64;
        let mut source = Source::new(stream.0, end, 1).through(connection, take_over);
        source.request_up_to(end);
        Supply::new(Part::new(Span::new(stream.0, 0, end)), source).fill(offset, out)
    };
    Output::given(out, None)?.write(read).map(drop)
}
