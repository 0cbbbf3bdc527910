//! Where a seed comes from, and how a set's roots lie: section III of the paper.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use crate::cubic::{Seed, SeedSet};

/// The source point that a seed descends from, and how many steps back it is.
pub(crate) fn source_of(seed: &Seed) -> (Seed, usize) {
    let ancestors = std::iter::successors(Some(seed.clone()), Seed::predecessor);
    ancestors
        .zip(0..)
        .last()
        .expect("the seed itself comes first")
}

/// The root's first `digits` decimal digits, cut and not rounded.
pub(crate) fn decimal_root(seed: &Seed, digits: u32) -> String {
    let scale = num_bigint::BigUint::from(10u8).pow(digits);
    // Both ends of the interval that holds the root must give the same digits.
    let settled = (1..)
        .map(|round| round * 8 * u64::from(digits + 8))
        .find_map(|bits| {
            let low = seed.leading_bits(bits) * &scale;
            (&low >> bits == (&low + &scale) >> bits).then(|| low >> bits)
        });
    format!(
        "0.{:01$}",
        settled.expect("the root is irrational"),
        digits as usize
    )
}

/// One seed of a set.
pub(crate) struct Member {
    pub(crate) seed: Seed,
    /// `c` times the distance from the root before. Fact 1 says that this is near 1.
    pub(crate) spacing: Option<f64>,
}

/// A set's seeds in order, with their spacing.
pub(crate) fn members(set: &SeedSet) -> impl Iterator<Item = Member> + use<> {
    let c = set.coefficients()[1].clone();
    let bits = c.bits() + 64;
    set.seeds().scan(None, move |last, seed| {
        let root = BigInt::from(seed.leading_bits(bits));
        let spacing = last
            .replace(root.clone())
            .map(|last| ratio(&((root - last) * &c), &(BigInt::from(1) << bits)));
        Some(Member { seed, spacing })
    })
}

/// Fact 1's bounds on the spacing: `c / (c + 2|b| + 3)`, and `c / (c - 2|b|)` if that is positive.
pub(crate) fn spacing_bounds(set: &SeedSet) -> (f64, Option<f64>) {
    let [b, c] = set.coefficients();
    let (steepest, flattest) = (c + 2u8 * b.abs() + 3u8, c - 2u8 * b.abs());
    (
        ratio(c, &steepest),
        flattest.is_positive().then(|| ratio(c, &flattest)),
    )
}

fn ratio(above: &BigInt, below: &BigInt) -> f64 {
    let spare = below.bits().saturating_sub(128);
    let double = |value: &BigInt| (value >> spare).to_f64().unwrap_or(f64::NAN);
    double(above) / double(below)
}

/// Pairs of seeds whose orbits merge. The map is one-to-one, so they are those with one source point.
pub(crate) fn mergers(seeds: impl Iterator<Item = Seed> + Clone) -> Vec<[Seed; 2]> {
    // Two source points never merge, so only the other seeds need remembering.
    let mut descendants = HashMap::new();
    let mut pairs = Vec::new();
    for seed in seeds.clone().filter(|seed| !seed.is_source_point()) {
        pairs.extend(
            descendants
                .insert(source_of(&seed).0, seed.clone())
                .map(|other| [other, seed]),
        );
    }
    if !descendants.is_empty() {
        pairs.extend(seeds.filter_map(|seed| descendants.remove(&seed).map(|other| [seed, other])));
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeds_on_one_orbit_merge() {
        let source = Seed::new(0, 3, -2).unwrap();
        let child = source.step().1;
        let grandchild = child.step().1;
        assert_eq!(source_of(&grandchild), (source.clone(), 2));
        let stranger = Seed::new(0, 8, -8).unwrap();
        for pair in [[source, child.clone()], [child, grandchild]] {
            let seeds = [pair[0].clone(), stranger.clone(), pair[1].clone()];
            assert_eq!(mergers(seeds.into_iter()), [pair]);
        }
    }

    #[test]
    fn every_small_set_is_within_the_bounds_of_fact_1_and_has_no_merger() {
        for set in (-12..=12).flat_map(|b| (0..=48).flat_map(move |c| SeedSet::new(b, c))) {
            let (low, high) = spacing_bounds(&set);
            for spacing in members(&set).filter_map(|member| member.spacing) {
                assert!(
                    low < spacing && high.is_none_or(|high| spacing < high),
                    "{set}"
                );
            }
            assert!(mergers(set.seeds()).is_empty(), "{set}");
        }
    }
}
