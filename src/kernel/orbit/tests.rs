use num_bigint::BigInt;

use super::newton::Newton;
use super::start::{ROUGH_LIMBS, rough_root};
use super::{Expansion, proved_limbs};
use crate::cubic::Seed;
use crate::kernel::crew::Crew;
use crate::kernel::product::{Modular, Workspace};
use crate::kernel::simd::portable::Portable;
use crate::kernel::testing::{number, on_each_simd};

on_each_simd!(every_step_keeps_the_root_within_two_units);

/// These have the smallest slopes, the largest curvatures, lopsided coefficients, and roots next to
/// 0, 1/2 and 1. Their sizes lie on both sides of the largest that has a rough root.
fn awkward_seeds() -> Vec<Seed> {
    let wide = format!("-{0},{0}{0},-{0}", "9".repeat(60));
    let typed = [
        "0,1,-1",
        "-1,2,-1",
        "-2,3,-1",
        "1,1,-2",
        "3,3,-1",
        "-6,12,-6",
        "-12,48,-36",
        &wide,
    ];
    let mut seeds = Vec::from(typed.map(|seed| seed.parse().unwrap()));
    for bits in [44, 96, 108, 109] {
        let c = (1i128 << bits) - (1 << (bits / 2 + 3));
        for b in [-(3 * c).isqrt(), 0, (3 * c).isqrt()] {
            seeds.extend([1, (b + c) / 2, b + c].map(|minus_d| Seed::new(b, c, -minus_d).unwrap()));
        }
    }
    seeds
}

#[test]
fn a_rough_root_is_within_its_bound() {
    for seed in awkward_seeds() {
        if Newton::new(&seed).fewest_limbs() == ROUGH_LIMBS {
            let error =
                BigInt::from(seed.leading_bits(128)) - BigInt::from(number(&rough_root(&seed)));
            assert!(error.bits() < 18, "{seed}");
        }
    }
}

#[test]
fn a_step_keeps_its_bound_from_the_worst_start() {
    for seed in awkward_seeds() {
        let fewest = Newton::new(&seed).fewest_limbs();
        for (limbs, error) in [fewest, 20]
            .map(|n| [(n, 1 - (1 << 18)), (n, (1 << 18) - 1)])
            .concat()
        {
            let start: BigInt = BigInt::from(seed.leading_bits(64 * limbs as u64)) + error;
            let mut root = start.to_biguint().unwrap().to_u64_digits();
            root.resize(limbs, 0);
            let (mut newton, crew) = (Newton::new(&seed), Crew::new(1));
            let mut workspace = Workspace::new::<Portable>(100, crew).unwrap();
            // The second step goes on from the first one's reciprocal.
            for target in [2 * limbs - 1, 4 * limbs - 3] {
                root = newton
                    .step(Portable, &root, target, &mut workspace, crew)
                    .unwrap();
                assert_within_two_units(&seed, &root);
            }
        }
    }
}

fn assert_within_two_units(seed: &Seed, root: &[u64]) {
    let error =
        BigInt::from(seed.leading_bits(64 * root.len() as u64)) - BigInt::from(number(root));
    let is_near = i8::try_from(error).is_ok_and(|error| (-2..=1).contains(&error));
    assert!(is_near, "{seed} to {} limbs", root.len());
}

fn every_step_keeps_the_root_within_two_units<S: Modular>(simd: S) {
    for seed in awkward_seeds() {
        for limbs in (1..30).chain((30..180).step_by(7)).chain([333, 512, 1029]) {
            let mut expansion = Expansion::new(seed.clone(), u64::MAX);
            expansion.refine(simd, limbs, Crew::new(1)).unwrap();
            assert!(expansion.root.len() >= limbs);
            assert_within_two_units(&seed, &expansion.root);
        }
    }
}

#[test]
fn limbs_that_a_borrow_or_carry_can_reach_are_not_proved() {
    const ONES: u64 = u64::MAX;
    assert_eq!(proved_limbs(&[2, 0, 0, 7]), 3);
    assert_eq!(proved_limbs(&[ONES - 1, ONES, ONES, 7]), 3);
    assert_eq!(proved_limbs(&[1, 5, 0, 7]), 2);
    assert_eq!(proved_limbs(&[0, 0, ONES, 7]), 1);
    assert_eq!(proved_limbs(&[ONES, ONES, 0, 7]), 1);
    assert_eq!(proved_limbs(&[0, 0, 0, 0]), 0);
}

#[test]
fn pieces_of_an_expected_read_take_the_steps_of_one_read() {
    let mut expansion = Expansion::new("0,1,-1".parse().unwrap(), u64::MAX);
    expansion.expect(2000);
    let targets = [2, 100, 126, 127, 600, 1001].map(|needed| expansion.next_precision(needed));
    assert_eq!(targets, [2, 126, 126, 251, 1001, 1001]);
}
