//! From limbs in lanes to words in links.

use super::arithmetic::Limbs;
use super::{LINK_WORDS, WARM_UP_WORDS};
use crate::kernel::simd::MAX_LANES;

/// Cuts the limbs, counted from 1, into words, and turns lanes into links.
#[inline(always)]
pub(super) fn write_links<S: Limbs, const WORDS: usize>(
    simd: S,
    limbs: &[S::Vector],
    links: &mut [[u32; WORDS]],
) {
    let mut pairs = [simd.splat(0); LINK_WORDS / 2];
    // Written out, so that every index and shift is a constant.
    macro_rules! cut {
        ($($eight:literal)+) => { $(cut!($eight: 0 1 2 3 4 5 6 7);)+ };
        ($eight:literal: $($one:literal)+) => {
            if 16 * $eight < WORDS {
                $(pairs[8 * $eight + $one] = word_pair::<S>(limbs, 8 * $eight + $one);)+
            }
        };
    }
    cut!(0 1 2 3 4 5 6 7);
    for (tile, pairs) in pairs[..WORDS / 2].chunks_exact(S::LANES).enumerate() {
        let mut rows = [simd.splat(0); MAX_LANES];
        rows[..S::LANES].copy_from_slice(pairs);
        simd.transpose(&mut rows);
        for (lane, &row) in rows[..S::LANES].iter().enumerate() {
            if let Some(link) = links.get_mut(lane) {
                simd.store_words(row, &mut link[2 * S::LANES * tile..]);
            }
        }
    }
}

/// Words `2 index` and `2 index + 1` of the link, the first in the high half.
#[inline(always)]
fn word_pair<S: Limbs>(limbs: &[S::Vector], index: usize) -> S::Vector {
    let end = 32 * WARM_UP_WORDS + 64 * (index + 1);
    let last = end.div_ceil(S::BITS);
    let mut pair = limbs[last] >> (last * S::BITS - end);
    for k in (end - 64) / S::BITS + 1..last {
        pair = pair | limbs[k] << (end - k * S::BITS);
    }
    pair
}
