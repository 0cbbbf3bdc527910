//! A draw that has failed, but is not over.
//!
//! NumPy's callbacks cannot raise, and must return something. A constant would hang a rejection
//! loop, so they return varied filler. The end of the draw then raises, so no result is returned.

use pyo3::prelude::*;

use crate::process::interpreter::Interrupt;

pub struct Failure {
    pub cause: Cause,
    filler: u64,
}

pub enum Cause {
    /// Raised as each draw ends, out to the one at this depth of the lock.
    Locked(PyErr, u32),
    /// Compiled code drew without the lock.
    Unlocked(Interrupt),
}

impl Failure {
    pub fn new(error: PyErr, depth: u32) -> Self {
        let cause = match depth {
            0 => Cause::Unlocked(Interrupt::new(&error)),
            _ => Cause::Locked(error, depth),
        };
        Failure { cause, filler: 0 }
    }

    pub fn filler<const N: usize>(&mut self) -> [u32; N] {
        // Nothing tells one unlocked call from the next, so every draw of filler must raise.
        if let Cause::Unlocked(interrupt) = &self.cause {
            interrupt.send();
        }
        // The top of Knuth's MMIX congruential generator: varied enough for any rejection loop.
        std::array::from_fn(|_| {
            self.filler = self.filler.wrapping_mul(6364136223846793005);
            self.filler = self.filler.wrapping_add(1442695040888963407);
            (self.filler >> 32) as u32
        })
    }
}
