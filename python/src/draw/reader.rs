//! The words of a draw, as the crate's distributions take them.

use pyo3::prelude::*;
use trueorbit::{Error, Words};

use super::Draws;

pub struct Reader<'a> {
    draws: &'a Draws,
    threads: usize,
    /// The crate's errors cannot carry an exception, so it waits here.
    failure: Option<PyErr>,
}

impl<'a> Reader<'a> {
    pub fn new(draws: &'a Draws, threads: usize) -> Self {
        Reader {
            draws,
            threads,
            failure: None,
        }
    }

    /// Raises the error that stopped it, if one did.
    pub fn finish(self) -> PyResult<()> {
        self.failure.map_or(Ok(()), Err)
    }

    #[inline]
    fn stop_unless(&mut self, outcome: PyResult<()>) -> Result<(), Error> {
        outcome.map_err(|error| {
            self.failure = Some(error);
            Error::Stopped
        })
    }
}

impl Words for Reader<'_> {
    fn position(&self) -> u64 {
        self.draws.window.position()
    }

    fn rewind(&mut self, position: u64) {
        self.draws.window.load(position, &[]);
    }

    fn read(&mut self, out: &mut [u32]) -> Result<(), Error> {
        self.stop_unless(self.draws.read(out))
    }

    fn reserve(&mut self, words: u64) -> Result<(), Error> {
        self.stop_unless(self.draws.reserve(words))
    }

    fn threads(&self) -> usize {
        self.threads
    }
}
