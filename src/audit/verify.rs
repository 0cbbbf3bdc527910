//! Checking words by the sign of the polynomial, on `num-bigint` and with no kernel.

use num_bigint::BigUint;

use crate::kernel::{LINK_WORDS, WARM_UP_WORDS};
use crate::stream::seed_of;
use crate::{Layout, Seed, StreamId};

/// The first word that is not the stream's.
#[derive(Debug, PartialEq)]
pub(crate) struct Mismatch {
    /// Its index among the words that were checked.
    pub(crate) index: usize,
    pub(crate) expected: u32,
}

/// Checks a stream's words from position `offset` on, and tells `advance` how many at a time.
pub(crate) fn stream(
    id: StreamId,
    offset: u64,
    words: &[u32],
    mut advance: impl FnMut(usize),
) -> Option<Mismatch> {
    let mut done = 0;
    while done < words.len() {
        let position = offset + done as u64;
        let (link, skip, most) = match id.layout() {
            Layout::Orbit => (0, position, usize::MAX),
            Layout::Chain => {
                let skip = position % LINK_WORDS as u64;
                (
                    1 + position / LINK_WORDS as u64,
                    skip,
                    LINK_WORDS - skip as usize,
                )
            }
        };
        let piece = &words[done..][..most.min(words.len() - done)];
        if let Some(wrong) = orbit(&seed_of(id, link), WARM_UP_WORDS as u64 + skip, piece) {
            return Some(Mismatch {
                index: done + wrong.index,
                ..wrong
            });
        }
        done += piece.len();
        advance(piece.len());
    }
    None
}

/// Checks a bare seed's words from position `offset` on.
pub(crate) fn orbit(seed: &Seed, offset: u64, words: &[u32]) -> Option<Mismatch> {
    let (given, bits) = (32 * words.len() as u64, 32 * (offset + words.len() as u64));
    let claimed = seed.leading_bits(32 * offset) << given
        | BigUint::new(words.iter().rev().copied().collect());
    if seed.has_leading_bits(&claimed, bits) {
        return None;
    }
    let exact = seed.leading_bits(bits);
    let after = ((&exact ^ claimed).bits() as usize - 1) / 32;
    Some(Mismatch {
        index: words.len() - 1 - after,
        expected: exact.iter_u32_digits().nth(after).unwrap_or(0),
    })
}
