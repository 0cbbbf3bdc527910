use num_bigint::BigUint;
use rand::RngExt;

use super::primes::{PRIMES, THREE_PRIME_TERMS};
use super::transform::shape::Shape;
use super::{Modular, Multiplier, Workspace};
use crate::kernel::crew::Crew;
use crate::kernel::testing::{number, on_each_simd, rng};

on_each_simd!(
    products_of_every_shape_are_exact,
    products_on_four_primes_are_exact,
    the_largest_coefficients_are_exact_in_a_deep_transform,
    products_of_several_passes_are_exact_modulo_a_prime,
    a_window_of_a_wrapped_product_is_within_its_bound,
);

/// Limbs from the ends of each range as well as from the middle.
fn awkward_limbs(rng: &mut impl RngExt, len: usize) -> Vec<u64> {
    let edges = [
        0,
        1,
        u64::MAX,
        PRIMES[0],
        PRIMES[2] - 1,
        PRIMES[1] / 2,
        (1 << 50) - 1,
    ];
    let share = rng.random::<f64>();
    let mut limb = || match rng.random_bool(share) {
        true => edges[rng.random_range(0..edges.len())],
        false => rng.random(),
    };
    (0..len).map(|_| limb()).collect()
}

fn check_products<S: Modular>(by_a: &mut Multiplier<S>, a: &[u64], b: &[u64]) {
    let mut out = vec![0; 2 * a.len()];
    by_a.square(&mut out).unwrap();
    assert!(
        number(&out) == number(a).pow(2),
        "square of {} limbs",
        a.len()
    );
    by_a.times(b, 0, &mut out).unwrap();
    assert!(
        number(&out) == number(a) * number(b),
        "product of {} limbs",
        a.len()
    );
}

fn products_of_every_shape_are_exact<S: Modular>(simd: S) {
    let mut rng = rng();
    let mut workspace = Workspace::new::<S>(5000, Crew::new(1)).unwrap();
    let sizes = std::iter::successors(Some(1), |len| Some(len + 1 + len / 12));
    for len in sizes
        .take_while(|&len| len < 5000)
        .chain([1023, 1024, 1025])
    {
        let (a, b) = (awkward_limbs(&mut rng, len), awkward_limbs(&mut rng, len));
        let mut by_a = Multiplier::new(simd, &a, len, &mut workspace, Crew::new(1)).unwrap();
        check_products(&mut by_a, &a, &b);
    }
}

fn products_on_four_primes_are_exact<S: Modular>(simd: S) {
    let mut rng = rng();
    let mut workspace = Workspace::new::<S>(8000, Crew::new(1)).unwrap();
    for len in [400, 1100, 3000] {
        let (a, b) = (awkward_limbs(&mut rng, len), awkward_limbs(&mut rng, len));
        let shape = Shape {
            primes: 4,
            ..Shape::new(len, S::LANES)
        };
        let mut by_a =
            Multiplier::with_shape(simd, &a, shape, &mut workspace, Crew::new(1)).unwrap();
        check_products(&mut by_a, &a, &b);
    }
}

/// `(Bⁿ - 1)² = B²ⁿ - 2Bⁿ + 1`.
fn the_largest_coefficients_are_exact_in_a_deep_transform<S: Modular>(simd: S) {
    let len = 70_001;
    let ones = vec![u64::MAX; len];
    let mut workspace = Workspace::new::<S>(len, Crew::new(1)).unwrap();
    let mut out = vec![0; 2 * len];
    let mut by_ones = Multiplier::new(simd, &ones, len, &mut workspace, Crew::new(3)).unwrap();
    by_ones.square(&mut out).unwrap();
    let mut expected = [vec![0; len], ones.clone()].concat();
    (expected[0], expected[len]) = (1, u64::MAX - 1);
    assert_eq!(out.iter().zip(&expected).position(|(a, b)| a != b), None);
}

/// Too long for `num-bigint` to multiply quickly. The passes have 2, 4, and 4 then 2 levels.
fn products_of_several_passes_are_exact_modulo_a_prime<S: Modular>(simd: S) {
    let (mut rng, prime) = (rng(), (1u128 << 127) - 1);
    for (rows, depth) in [(9_000, 2), (22_000, 4), (70_000, 6)] {
        let (len, crew) = (rows * S::LANES / 2, Crew::new(2));
        assert_eq!(Shape::new(len, S::LANES).subtree_depth(), depth);
        let (a, b) = (awkward_limbs(&mut rng, len), awkward_limbs(&mut rng, len));
        let mut workspace = Workspace::new::<S>(len, crew).unwrap();
        let mut out = vec![0; 2 * len];
        let mut by_a = Multiplier::new(simd, &a, len, &mut workspace, crew).unwrap();
        by_a.times(&b, 0, &mut out).unwrap();
        let [a, b, product] = [a, b, out].map(|limbs| number(&limbs) % prime);
        assert_eq!(a * b % prime, product, "{len} limbs");
    }
}

fn a_window_of_a_wrapped_product_is_within_its_bound<S: Modular>(simd: S) {
    let mut rng = rng();
    for len in [5, 60, 509, 2045] {
        let (a, b) = (
            awkward_limbs(&mut rng, len),
            awkward_limbs(&mut rng, 2 * len),
        );
        let mut workspace = Workspace::new::<S>(len + 3, Crew::new(1)).unwrap();
        let mut by_a = Multiplier::new(simd, &a, len + 3, &mut workspace, Crew::new(1)).unwrap();
        let mut out = vec![0; len + 4];
        by_a.times(&b, len - 2, &mut out).unwrap();
        let exact = (number(&a) * number(&b)) >> (64 * (len - 2));
        let modulus = BigUint::from(1u8) << (64 * out.len());
        let missing = (exact + &modulus - number(&out)) % modulus;
        assert!(missing.bits() < 128, "{len} limbs");
    }
}

#[test]
fn three_primes_hold_every_coefficient_that_they_are_used_for() {
    let largest = BigUint::from(u64::MAX).pow(2) * THREE_PRIME_TERMS;
    assert!(largest < PRIMES[..3].iter().copied().product());
    assert_eq!(Shape::new(THREE_PRIME_TERMS, 8).primes, 3);
    assert_eq!(Shape::new(THREE_PRIME_TERMS + 1, 8).primes, 4);
    assert!(PRIMES.into_iter().all(|p| machine_prime::is_prime(p)));
}

#[test]
fn a_shape_is_never_much_longer_than_its_product() {
    let mut last = 0;
    for limbs in 128..50_000 {
        let length = 8 * Shape::new(limbs, 8).rows();
        assert!(
            length >= last.max(2 * limbs) && 2 * length <= 5 * limbs,
            "{limbs}"
        );
        last = length;
    }
}
