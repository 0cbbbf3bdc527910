//! The orbit kernel.

use super::{Crew, Isa};
use crate::Seed;
use crate::error::Result;

/// A seed's root, to the precision reached so far.
#[derive(Debug)]
pub(crate) struct Expansion {
    seed: Seed,
    words: Vec<u32>,
    expected: u64,
}

impl Expansion {
    pub(crate) fn new(seed: Seed) -> Self {
        Expansion {
            seed,
            words: Vec::new(),
            expected: u64::MAX,
        }
    }

    pub(crate) fn peak_memory(words: u64) -> u64 {
        48 * words
    }

    pub(crate) fn expect(&mut self, words: u64) {
        self.expected = words;
    }

    pub(crate) fn proved_words(&self) -> u64 {
        self.words.len() as u64
    }

    pub(crate) fn extend(&mut self, words: u64, _: Isa, _: Crew) -> Result<()> {
        if words > self.proved_words() {
            let words = words.max(self.expected.min(2 * self.proved_words()));
            self.words = self.seed.leading_bits(32 * words).to_u32_digits();
            self.words.resize(words as usize, 0);
            self.words.reverse();
        }
        Ok(())
    }

    pub(crate) fn read(&self, start: u64, out: &mut [u32]) {
        if !out.is_empty() {
            out.copy_from_slice(&self.words[start as usize..][..out.len()]);
        }
    }
}
