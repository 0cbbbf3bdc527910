//! The native part of the Python package. Its interface is private, and `_native.pyi` describes it.
//!
//! A call comes from the package, as a [`sample`] with its [`arguments`], or through [`numpy`]. A
//! generator's [`cursor`] makes it one whole [`draw`] of [`words`], whatever happens in the
//! [`process`] meanwhile.

mod arguments;
mod cursor;
mod draw;
mod errors;
mod ids;
mod numpy;
mod process;
mod sample;
mod words;

// The GIL orders all that a generator does between draws.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;
    use trueorbit::{Generator, Kernel};

    use crate::errors::{Raise, end_of_stream};

    #[pymodule_export]
    use crate::{
        cursor::Cursor,
        ids::{Family, Id},
        numpy::{Lock, install},
        sample::choices::{distinct, shuffle_list, shuffle_rows, weighted},
        sample::continuous::{
            beta, exponential, gamma, lognormal, multivariate_normal, normal, uniform,
        },
        sample::discrete::{below, binomial, integers, poisson},
        sample::variates::{Variate, scaled_exponential, scaled_normal, variates},
        words::{Connection, read},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const CHAIN_WORDS: u64 = crate::words::CHAIN_WORDS;
    #[pymodule_export]
    const DEFAULT_ORBIT_WORDS: u64 = Generator::DEFAULT_ORBIT_WORDS;
    #[pymodule_export]
    const MAX_ORBIT_WORDS: u64 = Generator::MAX_ORBIT_WORDS;

    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        #[cfg(unix)]
        crate::process::watch_forks()?;
        Ok(())
    }

    /// The name of the kernel that computes words here, such as avx2.
    #[pyfunction]
    fn kernel() -> PyResult<String> {
        Ok(Kernel::selected().or_raise()?.to_string())
    }

    /// Runs the `trueorbit` program, and gives its exit status.
    #[pyfunction]
    fn run_program(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| trueorbit::cli::run(arguments))
    }

    /// Raises the error for going past position `end` of a stream.
    #[pyfunction]
    fn refuse_past(stream: Id, end: u64) -> PyResult<()> {
        Err(end_of_stream(stream.0, end))
    }
}
