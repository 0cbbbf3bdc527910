//! The chain kernel: many short orbits of one family.

use super::Isa;
use crate::{Family, Seed};

/// Words dropped from the start of each served orbit.
pub(crate) const WARM_UP_WORDS: usize = 8;
/// Words kept from each link.
pub(crate) const LINK_WORDS: usize = 128;

pub(crate) type Link = [u32; LINK_WORDS];

/// Writes the link of each seed `(0, c, d)` of the family, given `-d`.
pub(crate) fn expand_links(_: Isa, family: Family, minus_ds: &[u128], links: &mut [Link]) {
    for (&minus_d, link) in minus_ds.iter().zip(links) {
        expand_exactly(family.coefficient(), minus_d, link);
    }
}

#[cold]
fn expand_exactly(c: u128, minus_d: u128, link: &mut Link) {
    let seed = Seed::new(0, c, -minus_d.cast_signed()).expect("-d is from 1 to c");
    let root = seed.leading_bits(32 * (WARM_UP_WORDS + LINK_WORDS) as u64);
    link.fill(0);
    for (word, digit) in link.iter_mut().rev().zip(root.iter_u32_digits()) {
        *word = digit;
    }
}
