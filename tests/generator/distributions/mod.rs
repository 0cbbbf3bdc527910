//! The distributions with parameters.

mod counts;
mod laws;
mod refusals;
mod values;

use trueorbit::{Error, Words};

/// A source of chosen words, for those that a stream gives too rarely to be found in one.
struct Chosen {
    words: Vec<u32>,
    position: usize,
}

impl Chosen {
    fn pairs(pairs: &[u64]) -> Self {
        let halves = |&pair: &u64| [pair as u32, (pair >> 32) as u32];
        let words = pairs.iter().flat_map(halves).collect();
        Chosen { words, position: 0 }
    }
}

impl Words for Chosen {
    fn position(&self) -> u64 {
        self.position as u64
    }

    fn rewind(&mut self, position: u64) {
        self.position = position as usize;
    }

    fn read(&mut self, out: &mut [u32]) -> Result<(), Error> {
        let words = self.words[self.position..].get(..out.len());
        out.copy_from_slice(words.ok_or(Error::Stopped)?);
        self.position += out.len();
        Ok(())
    }
}
