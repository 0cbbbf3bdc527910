//! The chain kernel: many short orbits of one family, one in each vector lane.
//!
//! `division` has the algorithm and its error bound. It is written once, on the `arithmetic` that
//! each instruction set gives it.

mod arithmetic;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod division;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod output;
mod portable;
#[cfg(test)]
mod tests;

use super::isa::{Isa, on_isa};
use crate::{Family, Seed};

/// Words dropped from the start of each served orbit.
pub(crate) const WARM_UP_WORDS: usize = 8;
/// Words kept from each link.
pub(crate) const LINK_WORDS: usize = 128;
/// Bits of a root that make a link.
const ROOT_BITS: usize = 32 * (WARM_UP_WORDS + LINK_WORDS);

pub(crate) type Link = [u32; LINK_WORDS];

/// Writes the link of each seed `(0, c, d)` of the family, given `-d`.
pub(crate) fn expand_links(isa: Isa, family: Family, minus_ds: &[u128], links: &mut [Link]) {
    let c = family.coefficient();
    on_isa!(isa, simd => division::expand(simd, c, minus_ds, links, expand_exactly));
}

/// For the links that the error bound cannot settle: fewer than one in 10,000.
#[cold]
fn expand_exactly(c: u128, minus_d: u128, link: &mut Link) {
    let seed = Seed::new(0, c, -minus_d.cast_signed()).expect("-d is from 1 to c");
    let root = seed.leading_bits(ROOT_BITS as u64);
    link.fill(0);
    for (word, digit) in link.iter_mut().rev().zip(root.iter_u32_digits()) {
        *word = digit;
    }
}
