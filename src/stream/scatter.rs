//! `seed_of`: from a task and a link to a seed, one-to-one and spread over the unit interval.
//!
//! A root is a smooth function of `d`, so orbits of neighbouring `d` are related. A Feistel network
//! permutes 96-bit values, and is repeated until the value is below `c`.

use super::StreamId;
use crate::cubic::{Family, Seed};

const LINK_BITS: u32 = 47;
const HALF: u64 = (1 << 48) - 1;
/// The increment of SplitMix64 (Steele, Lea and Flood, 2014).
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The most links that [`minus_ds`] takes at once.
pub(super) const BATCH: usize = 64;

/// The seed of one link of a stream.
pub(crate) fn seed_of(id: StreamId, link: u64) -> Seed {
    Seed::new(
        0,
        id.family().coefficient(),
        -minus_d_of(id, link).cast_signed(),
    )
    .expect("-d is from 1 to c, which makes a seed")
}

/// `-d` for that seed.
pub(crate) fn minus_d_of(id: StreamId, link: u64) -> u128 {
    let (c, mut value) = (id.family().coefficient(), halves(index_of(id, link)));
    loop {
        value = permute(value, c as u64);
        if whole(value) < c {
            return whole(value) + 1;
        }
    }
}

/// `-d` for the seeds with indices `first`, `first + step`, …. It is inlined to become vector code.
#[inline(always)]
pub(super) fn minus_ds(family: Family, first: u128, step: u128, values: &mut [u128]) {
    let c = family.coefficient();
    // Whether a value needs another pass is a coin toss, so a work list stands in for a branch.
    let mut places: [u8; BATCH] = std::array::from_fn(|i| i as u8);
    let (mut lefts, mut rights) = ([0; BATCH], [0; BATCH]);
    let mut count = values.len();
    for i in 0..count {
        (lefts[i], rights[i]) = halves(first.wrapping_add(step.wrapping_mul(i as u128)));
    }
    while count > 0 {
        let eights = lefts.as_chunks_mut::<8>().0.iter_mut();
        for (lefts, rights) in eights
            .zip(rights.as_chunks_mut::<8>().0)
            .take(count.div_ceil(8))
        {
            for i in 0..8 {
                (lefts[i], rights[i]) = permute((lefts[i], rights[i]), c as u64);
            }
        }
        for i in 0..std::mem::take(&mut count) {
            let value = whole((lefts[i], rights[i]));
            values[usize::from(places[i])] = value + 1;
            (places[count], lefts[count], rights[count]) = (places[i], lefts[i], rights[i]);
            count += usize::from(value >= c);
        }
    }
}

/// `task · 2⁴⁷ + link`, which numbers the seeds of a family. Sums of these count modulo 2⁹⁵.
#[inline(always)]
pub(super) fn index_of(id: StreamId, link: u64) -> u128 {
    u128::from(id.task()) << LINK_BITS | u128::from(link)
}

#[inline(always)]
fn halves(index: u128) -> (u64, u64) {
    ((index >> 48) as u64 & HALF >> 1, index as u64 & HALF)
}

#[inline(always)]
fn whole((left, right): (u64, u64)) -> u128 {
    u128::from(left) << 48 | u128::from(right)
}

#[inline(always)]
fn permute((mut left, mut right): (u64, u64), key: u64) -> (u64, u64) {
    for step in 1..5 {
        let noise = mix(right.wrapping_add(key.wrapping_add(GOLDEN.wrapping_mul(step))));
        (left, right) = (right, left ^ (noise & HALF));
    }
    (left, right)
}

/// The SplitMix64 finalizer.
#[inline(always)]
fn mix(z: u64) -> u64 {
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}
