//! The chain kernel: many short orbits of one family, one in each vector lane.
//!
//! `division` has the algorithm and its error bound. It is written once, on the `arithmetic` that
//! each instruction set gives it.

mod arithmetic;
mod division;
#[cfg(target_arch = "x86_64")]
mod doubles;
#[cfg(target_arch = "aarch64")]
mod halves;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod output;
mod portable;
#[cfg(test)]
mod tests;

use super::isa::{Isa, on_isa};
use super::simd::Simd;
#[cfg(target_arch = "x86_64")]
use super::simd::twice::Twice;
use crate::cubic::{Family, Seed};

/// Words dropped from the start of each served orbit.
pub(crate) const WARM_UP_WORDS: usize = 8;
/// Words kept from each link.
pub(crate) const LINK_WORDS: usize = 128;
/// The first words of a link. They cost a tenth of the whole.
pub(crate) const HEAD_WORDS: usize = 32;

/// Bits of a root that make the first `words` words of a link.
const fn root_bits(words: usize) -> usize {
    32 * (WARM_UP_WORDS + words)
}

/// How many links take no longer than one.
pub(crate) fn links_at_once(isa: Isa) -> usize {
    fn lanes<S: Simd>(_: S) -> usize {
        S::LANES
    }
    on_isa!(widest isa, simd => lanes(simd))
}

/// Writes the first `WORDS` words of the link of each seed `(0, c, d)` of the family, given `-d`.
pub(crate) fn expand_links<const WORDS: usize>(
    isa: Isa,
    family: Family,
    minus_ds: &[u128],
    links: &mut [[u32; WORDS]],
) {
    let c = family.coefficient();
    // Each limb waits for the last, which leaves four lanes idle for much of the time.
    #[cfg(target_arch = "x86_64")]
    if let Isa::Avx2(simd) = isa
        && links.len() > links_at_once(isa)
    {
        return division::expand(Twice(simd), c, minus_ds, links, expand_exactly);
    }
    on_isa!(widest isa, simd => division::expand(simd, c, minus_ds, links, expand_exactly));
}

/// For the links that the error bound cannot settle: about one in 10,000 at most.
#[cold]
fn expand_exactly(c: u128, minus_d: u128, words: &mut [u32]) {
    let seed = Seed::new(0, c, -minus_d.cast_signed()).expect("-d is from 1 to c");
    let root = seed.leading_bits(root_bits(words.len()) as u64);
    words.fill(0);
    for (word, digit) in words.iter_mut().rev().zip(root.iter_u32_digits()) {
        *word = digit;
    }
}
