//! From limbs in lanes to words in links.

use super::arithmetic::Limbs;
use super::division::Slots;
use super::{LINK_WORDS, Link, WARM_UP_WORDS};
use crate::kernel::simd::MAX_LANES;

/// Cuts the limbs into words, and turns lanes into links.
#[inline(always)]
pub(super) fn write_links<S: Limbs>(simd: S, slots: &Slots<S>, links: &mut [Link]) {
    let mut pairs = [simd.splat(0); LINK_WORDS / 2];
    // Written out, so that every index and shift is a constant.
    macro_rules! cut {
        ($($eight:literal)+) => { $(cut!($eight: 0 1 2 3 4 5 6 7);)+ };
        ($eight:literal: $($one:literal)+) => {
            $(pairs[8 * $eight + $one] = word_pair::<S>(slots, 8 * $eight + $one);)+
        };
    }
    cut!(0 1 2 3 4 5 6 7);
    for (tile, pairs) in pairs.chunks_exact(S::LANES).enumerate() {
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
fn word_pair<S: Limbs>(slots: &Slots<S>, index: usize) -> S::Vector {
    let end = 32 * WARM_UP_WORDS + 64 * (index + 1);
    let last = end.div_ceil(S::BITS);
    let mut pair = slots[last].x >> (last * S::BITS - end);
    for k in (end - 64) / S::BITS + 1..last {
        pair = pair | slots[k].x << (end - k * S::BITS);
    }
    pair
}
