//! The native part of the Python package. Its interface is private, and `_native.pyi` describes it.
//!
//! NumPy draws through [`capsule`] from a [`cursor`], which takes its words from a [`source`].
//! NumPy's callbacks cannot raise, so the [`lock`] that it holds around them raises for them.

mod capsule;
mod connection;
mod cursor;
mod errors;
mod interpreter;
mod lock;
mod source;
mod window;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;
    use trueorbit::{Family, Generator, Kernel, StreamId};

    use crate::errors::{Raise, end_of_stream};

    #[pymodule_export]
    use crate::{
        capsule::install,
        connection::Connection,
        cursor::{Cursor, read},
        lock::{Lock, count_fork},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const DEFAULT_ORBIT_WORDS: u64 = Generator::DEFAULT_ORBIT_WORDS;
    #[pymodule_export]
    const MAX_ORBIT_WORDS: u64 = Generator::MAX_ORBIT_WORDS;

    /// The name of the kernel that computes words here: portable, avx2 or ifma.
    #[pyfunction]
    fn kernel() -> PyResult<String> {
        Ok(Kernel::selected().or_raise()?.to_string())
    }

    /// Raises the error for going past position `end` of a stream.
    #[pyfunction]
    fn refuse_past(stream: &str, end: u64) -> PyResult<()> {
        Err(end_of_stream(stream.parse::<StreamId>().or_raise()?, end))
    }

    /// Checks a family as typed, and gives its standard form.
    #[pyfunction]
    fn parse_family(typed: &str) -> PyResult<String> {
        Ok(typed.parse::<Family>().or_raise()?.to_string())
    }

    /// Checks a stream id as typed, and gives its standard form, layout, family and task.
    #[pyfunction]
    fn parse_stream(typed: &str) -> PyResult<(String, String, String, u64)> {
        let id = typed.parse::<StreamId>().or_raise()?;
        let (layout, family) = (id.layout().to_string(), id.family().to_string());
        Ok((id.to_string(), layout, family, id.task()))
    }
}
