//! A position in a stream, and the words from there on. Python holds a lock around each call.

use std::sync::{Mutex, MutexGuard};

use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use trueorbit::StreamId;

use crate::connection::Connection;
use crate::errors::{Raise, end_of_stream};
use crate::source::Source;
use crate::window::{self, Window};

/// Doubles are made this many at a time, so that their words are still in the cache.
const DOUBLES_A_PIECE: usize = 2 * window::WORDS;

#[pyclass(frozen)]
pub struct Cursor {
    pub window: Window,
    supply: Mutex<Supply>,
}

struct Supply {
    source: Source,
    /// No word at or past this position is given out.
    end: u64,
}

#[pymethods]
impl Cursor {
    #[new]
    fn new(
        stream: &str,
        position: u64,
        end: u64,
        connection: Option<Connection>,
        take_over: bool,
    ) -> PyResult<Self> {
        let source = Source::new(
            stream.parse::<StreamId>().or_raise()?,
            end,
            connection,
            take_over,
        );
        Ok(Cursor {
            window: Window::at(position),
            supply: Mutex::new(Supply { source, end }),
        })
    }

    /// The position of the next word.
    #[getter]
    fn position(&self) -> u64 {
        self.window.position()
    }

    /// Moves to a position in any stream, and sets where the words end.
    fn aim(&self, stream: &str, position: u64, end: u64) -> PyResult<()> {
        let mut supply = self.supply()?;
        supply
            .source
            .aim(stream.parse::<StreamId>().or_raise()?, end);
        supply.end = end;
        self.window.load(position, &[]);
        Ok(())
    }

    /// Writes the next words to a new array.
    fn fill_words(&self, py: Python<'_>, out: PyBuffer<u32>) -> PyResult<()> {
        write_to(py, out, |out| self.fill(out))
    }

    /// Writes the next doubles to an array, with no call for each.
    fn fill_doubles(&self, py: Python<'_>, out: PyBuffer<f64>) -> PyResult<()> {
        let fill_piece = |piece: &mut [f64]| {
            self.advance(bytemuck::cast_slice_mut(piece))?;
            for double in piece {
                *double = unit_double(bytemuck::cast(*double));
            }
            Ok(())
        };
        write_to(py, out, |out| {
            self.all_or_none(2 * out.len(), || {
                out.chunks_mut(DOUBLES_A_PIECE).try_for_each(fill_piece)
            })
        })
    }
}

impl Cursor {
    /// Writes the next words. On an error the position stays where it was.
    pub fn fill(&self, out: &mut [u32]) -> PyResult<()> {
        self.all_or_none(out.len(), || self.advance(out))
    }

    /// After an error the window is empty, so that the next draw does not skip the check.
    fn all_or_none(&self, words: usize, draw: impl FnOnce() -> PyResult<()>) -> PyResult<()> {
        let start = self.position();
        let check = |supply: MutexGuard<'_, Supply>| match start + words as u64 > supply.end {
            true => Err(end_of_stream(supply.source.id(), supply.end)),
            false => Ok(()),
        };
        let outcome = self.supply().and_then(check).and_then(|()| draw());
        outcome.inspect_err(|_| self.window.load(start, &[]))
    }

    fn advance(&self, out: &mut [u32]) -> PyResult<()> {
        let mut supply = self.supply()?;
        let mut done = self.window.drain(out);
        while done < out.len() {
            let (position, rest) = (self.position(), &mut out[done..]);
            if rest.len() >= window::WORDS {
                supply.source.read_all(position, rest)?;
                self.window.load(position + rest.len() as u64, &[]);
                break;
            }
            // Ending on a multiple of the window's size keeps later reads on whole links.
            let room = window::WORDS as u64 - position % window::WORDS as u64;
            let words = &mut [0; window::WORDS][..room.min(supply.end - position) as usize];
            let count = supply.source.read(position, 1, words)?;
            self.window.load(position, &words[..count]);
            done += self.window.drain(rest);
        }
        Ok(())
    }

    /// It never waits: whoever has the generator's lock finds this free.
    fn supply(&self) -> PyResult<MutexGuard<'_, Supply>> {
        self.supply.try_lock().map_err(|_| {
            PyRuntimeError::new_err(
                "this generator is in the middle of a draw: \
                 hold its lock while drawing, and do not draw in a signal handler",
            )
        })
    }
}

/// Writes the words of a stream from `offset` to a new array, and computes none past them.
#[pyfunction]
pub fn read(
    py: Python<'_>,
    stream: &str,
    offset: u64,
    connection: Option<Connection>,
    take_over: bool,
    out: PyBuffer<u32>,
) -> PyResult<()> {
    let end = offset + out.item_count() as u64;
    let mut source = Source::new(
        stream.parse::<StreamId>().or_raise()?,
        end,
        connection,
        take_over,
    );
    source.request_up_to(end);
    write_to(py, out, |out| source.read_all(offset, out))
}

/// Two words, the first in the low half.
#[inline]
pub fn pair([low, high]: [u32; 2]) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

/// The top 53 bits of a pair, which a double holds exactly, so the result is below 1.
#[inline]
pub fn unit_double(words: [u32; 2]) -> f64 {
    (pair(words) >> 11) as f64 / (1u64 << 53) as f64
}

/// Lets `write` fill an array, without the GIL.
fn write_to<T: Element + Send>(
    py: Python<'_>,
    array: PyBuffer<T>,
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
    py.detach(|| write(items))
}
