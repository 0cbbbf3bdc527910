use num_bigint::BigInt;

use super::{Expansion, proved_limbs};
use crate::cubic::Seed;
use crate::kernel::crew::Crew;
use crate::kernel::product::Modular;
use crate::kernel::testing::{number, on_each_simd};

on_each_simd!(every_step_keeps_the_root_within_two_units);

/// The seeds have the smallest slopes, the largest curvatures and lopsided coefficients.
fn every_step_keeps_the_root_within_two_units<S: Modular>(simd: S) {
    let wide = format!("-{0},{0}{0},-{0}", "9".repeat(60));
    for seed in [
        "0,1,-1", "-1,2,-1", "-2,3,-1", "1,1,-2", "3,3,-1", "-6,12,-6", &wide,
    ] {
        let seed: Seed = seed.parse().unwrap();
        for limbs in (1..90).chain([333, 700]) {
            let mut expansion = Expansion::new(seed.clone(), u64::MAX);
            expansion.refine(simd, limbs, Crew::new(1)).unwrap();
            let root = number(&expansion.root);
            let error = BigInt::from(seed.leading_bits(64 * limbs as u64)) - BigInt::from(root);
            assert!(
                (-2..=1).contains(&i8::try_from(error).unwrap()),
                "{seed} to {limbs} limbs"
            );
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
