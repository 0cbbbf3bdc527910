//! `seed_of`: from a task and a link to a seed, one-to-one and spread over the unit interval.
//!
//! A root is a smooth function of `d`, so orbits of neighbouring `d` are related. A Feistel network
//! permutes 96-bit values, and is repeated until the value is below `c`.

use super::StreamId;
use crate::cubic::Seed;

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
    let mut minus_d = [0];
    minus_ds(id, link, &mut minus_d);
    minus_d[0]
}

/// `-d` for the seeds of links `first`, `first + 1`, ….
pub(super) fn minus_ds(id: StreamId, first: u64, values: &mut [u128]) {
    let c = id.family().coefficient();
    // Whether a value needs another pass is a coin toss, so a work list stands in for a branch.
    let mut pending: [usize; BATCH] = std::array::from_fn(|i| i);
    let mut count = values.len();
    for (value, link) in values.iter_mut().zip(first..) {
        *value = u128::from(id.task()) << LINK_BITS | u128::from(link);
    }
    while count > 0 {
        for slot in 0..std::mem::take(&mut count) {
            let i = pending[slot];
            values[i] = permute(values[i], c as u64);
            pending[count] = i;
            count += usize::from(values[i] >= c);
        }
    }
    for value in values {
        *value += 1;
    }
}

fn permute(value: u128, key: u64) -> u128 {
    let (mut left, mut right) = ((value >> 48) as u64, value as u64 & HALF);
    for step in 1..=4 {
        let noise = mix(right.wrapping_add(key.wrapping_add(GOLDEN.wrapping_mul(step))));
        (left, right) = (right, left ^ (noise & HALF));
    }
    u128::from(left) << 48 | u128::from(right)
}

/// The SplitMix64 finalizer.
fn mix(z: u64) -> u64 {
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}
