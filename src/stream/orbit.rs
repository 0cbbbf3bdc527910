//! One seed's orbit, as words.

use super::Generator;
use crate::cubic::Seed;
use crate::error::{Error, Result};
use crate::kernel::{Crew, Expansion, Isa, Kernel};

/// The words of any seed's orbit: the paper's bits with nothing dropped, first bit on top.
///
/// It keeps what it has computed, so reading on does not start again. Orbits of neighbouring seeds
/// are related; for parallel work use a [`Generator`], whose seeds are scattered.
///
/// ```
/// let mut words = [0; 2];
/// trueorbit::Orbit::new("0,1,-1".parse()?).read(0, &mut words)?;
/// assert_eq!(words, [0xaead08f2, 0x97c4cbca]);
/// # Ok::<(), trueorbit::Error>(())
/// ```
#[derive(Debug)]
pub struct Orbit {
    expansion: Expansion,
    kernel: Option<Kernel>,
    threads: usize,
}

impl Orbit {
    /// The orbit of `seed`. Nothing is computed until it is read.
    pub fn new(seed: Seed) -> Self {
        Orbit {
            expansion: Expansion::new(seed, Generator::MAX_ORBIT_WORDS),
            kernel: None,
            threads: 1,
        }
    }

    /// Computes on `kernel` instead of [`Kernel::selected`]. The words are the same.
    #[must_use]
    pub fn with_kernel(mut self, kernel: Kernel) -> Self {
        self.kernel = Some(kernel);
        self
    }

    /// Computes on up to `threads` threads instead of one. The words are the same.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Says that reading will go on up to position `end`, so that no more than that is computed.
    pub fn expect(&mut self, end: u64) {
        self.expansion.expect(end.min(Generator::MAX_ORBIT_WORDS));
    }

    /// Writes the words from position `start` on. Memory is about 40 bytes a word of the position.
    pub fn read(&mut self, start: u64, out: &mut [u32]) -> Result<()> {
        let (end, limit) = (
            start.saturating_add(out.len() as u64),
            Generator::MAX_ORBIT_WORDS,
        );
        if end > limit {
            return Err(Error::OutOfRange(format!(
                "{} words from position {start} go past {limit}, the longest orbit that can be computed",
                out.len()
            )));
        }
        if !out.is_empty() {
            let isa = Isa::new(self.kernel)?;
            self.expansion.extend(end, isa, Crew::new(self.threads))?;
            self.expansion.read(start, out);
        }
        Ok(())
    }
}
