//! The right words, by the sign of the polynomial: on `num-bigint`, and with no kernel.

use num_bigint::BigUint;

use crate::cubic::Seed;
use crate::kernel::{LINK_WORDS, WARM_UP_WORDS};
use crate::stream::{Layout, StreamId, seed_of};

/// The words of a stream or a bare seed, from a position on.
pub(crate) enum Truth {
    Stream(StreamId, u64),
    Seed(Seed, u64),
}

/// Words that follow one another in one orbit.
pub(super) struct Stretch {
    seed: Seed,
    /// The words of the orbit that come before.
    skip: u64,
    /// The index of its first word, among those of the [`Truth`].
    pub(super) start: usize,
    pub(super) len: usize,
}

impl Truth {
    /// The first `count` words, an orbit at a time.
    pub(super) fn stretches(&self, count: usize) -> impl Iterator<Item = Stretch> {
        let mut start = 0;
        std::iter::from_fn(move || {
            let (seed, skip, most) = (start < count).then(|| self.place(start as u64))?;
            let len = most.min(count - start);
            let stretch = Stretch {
                seed,
                skip,
                start,
                len,
            };
            start += len;
            Some(stretch)
        })
    }

    /// A word's orbit, its place there, and how many words the orbit gives from there on.
    fn place(&self, index: u64) -> (Seed, u64, usize) {
        let (link_words, warm_up) = (LINK_WORDS as u64, WARM_UP_WORDS as u64);
        match *self {
            Truth::Seed(ref seed, offset) => (seed.clone(), offset + index, usize::MAX),
            Truth::Stream(id, offset) => match (id.layout(), offset + index) {
                (Layout::Orbit, position) => (seed_of(id, 0), warm_up + position, usize::MAX),
                (Layout::Chain, position) => {
                    let (link, skip) = (1 + position / link_words, position % link_words);
                    (
                        seed_of(id, link),
                        warm_up + skip,
                        (link_words - skip) as usize,
                    )
                }
            },
        }
    }
}

impl Stretch {
    pub(super) fn words(&self) -> Vec<u32> {
        let mut words = self.seed.leading_bits(self.bits()).to_u32_digits();
        words.resize(self.len, 0);
        words.reverse();
        words
    }

    /// Whether these are its words. That takes less time than finding them.
    pub(super) fn has(&self, words: &[u32]) -> bool {
        let claimed = self.seed.leading_bits(32 * self.skip) << (32 * self.len)
            | BigUint::new(words.iter().rev().copied().collect());
        self.seed.has_leading_bits(&claimed, self.bits())
    }

    fn bits(&self) -> u64 {
        32 * (self.skip + self.len as u64)
    }
}
