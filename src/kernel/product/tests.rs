use num_bigint::BigUint;
use rand::RngExt;

use super::carry::Carry;
use super::field::Field;
use super::primes::{NARROW, WIDE, three_prime_terms};
use super::transform::shape::Shape;
use super::{Modular, Multiplier, Workspace, plain};
use crate::kernel::crew::Crew;
use crate::kernel::testing::{number, on_each_simd, rng};

on_each_simd!(
    products_of_every_shape_are_exact,
    products_on_four_primes_are_exact,
    the_largest_coefficients_are_exact_in_a_deep_transform,
    products_of_several_passes_are_exact_modulo_a_prime,
    a_window_of_a_wrapped_product_is_within_its_bound,
    carries_run_through_any_number_of_limbs,
);

/// Limbs from the ends of each range as well as from the middle.
fn awkward_limbs(rng: &mut impl RngExt, len: usize) -> Vec<u64> {
    let edges = [
        0,
        1,
        u64::MAX,
        WIDE[0],
        WIDE[2] - 1,
        WIDE[1] / 2,
        NARROW[0],
        NARROW[2] - 1,
        u64::MAX / NARROW[1] * NARROW[1],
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
        .chain([1023, 1024, 1025, 1046, 1047])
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
            ..Shape::new(len, S::LANES, S::Field::PRIMES)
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
        assert_eq!(
            Shape::new(len, S::LANES, S::Field::PRIMES).subtree_depth(),
            depth
        );
        let (a, b) = (awkward_limbs(&mut rng, len), awkward_limbs(&mut rng, len));
        let mut workspace = Workspace::new::<S>(len, crew).unwrap();
        let mut out = vec![0; 2 * len];
        let mut by_a = Multiplier::new(simd, &a, len, &mut workspace, crew).unwrap();
        by_a.times(&b, 0, &mut out).unwrap();
        let [a, b, product] = [a, b, out].map(|limbs| number(&limbs) % prime);
        assert_eq!(a * b % prime, product, "{len} limbs");
    }
}

/// The windows are those of a Newton step. The lengths lie on both sides of a transform's.
fn a_window_of_a_wrapped_product_is_within_its_bound<S: Modular>(simd: S) {
    let mut rng = rng();
    for len in [5, 60, 2045].into_iter().chain(505..530) {
        let (a, b) = (
            awkward_limbs(&mut rng, len),
            awkward_limbs(&mut rng, 2 * len),
        );
        let mut workspace = Workspace::new::<S>(len + 3, Crew::new(1)).unwrap();
        let mut by_a = Multiplier::new(simd, &a, len + 3, &mut workspace, Crew::new(1)).unwrap();
        for b in [&b, &b[..len + 3]] {
            let mut out = vec![0; len + 4];
            by_a.times(b, len - 2, &mut out).unwrap();
            let exact = (number(&a) * number(b)) >> (64 * (len - 2));
            let modulus = BigUint::from(1u8) << (64 * out.len());
            let missing = (exact + &modulus - number(&out)) % modulus;
            assert!(missing.bits() < 128, "{len} limbs by {}", b.len());
            let mut plainly = vec![0; out.len()];
            plain::multiply(&a, b, len - 2, &mut plainly);
            assert_eq!(out, plainly, "{len} limbs by {}", b.len());
        }
    }
}

/// The coefficients are limbs of all ones, with now and then one that overflows or is the largest.
fn carries_run_through_any_number_of_limbs<S: Modular>(simd: S) {
    let (mut rng, primes) = (rng(), S::Field::PRIMES);
    let largest = (BigUint::from(1u8) << 160u8) - 1u8;
    for _ in 0..200 {
        let mut coefficient = || match rng.random_range(0..24) {
            0 => largest.clone(),
            1 => number(&awkward_limbs(&mut rng, 2)),
            2 | 3 => BigUint::from(1u128 << 64),
            _ => BigUint::from(u64::MAX),
        };
        let coefficients: Vec<_> = (0..40).map(|_| coefficient()).collect();
        let (mut carry, mut limbs) = (S::Carry::default(), Vec::<u64>::new());
        for lanes in coefficients.chunks(S::LANES) {
            let mut rests = lanes.to_vec();
            let digits = primes.map(|p| {
                simd.build(|lane| {
                    let digit = u64::try_from(&rests[lane] % p).unwrap();
                    rests[lane] /= p;
                    digit
                })
            });
            limbs.extend(&carry.push(simd, digits)[..S::LANES]);
        }
        let terms = coefficients.iter().zip((0..).step_by(64));
        let sum: BigUint = terms.map(|(term, bits): (_, usize)| term << bits).sum();
        assert_eq!(limbs, sum.to_u64_digits()[..limbs.len()]);
    }
}

#[test]
fn three_primes_hold_every_coefficient_that_they_are_used_for() {
    for primes in [WIDE, NARROW] {
        let terms = three_prime_terms(primes);
        let largest = BigUint::from(u64::MAX).pow(2) * terms;
        assert!(largest < primes[..3].iter().copied().product());
        assert_eq!(Shape::new(terms, 8, primes).primes, 3);
        assert_eq!(Shape::new(terms + 1, 8, primes).primes, 4);
        assert!(primes.into_iter().all(|p| machine_prime::is_prime(p)));
    }
}

#[test]
fn a_shape_is_never_much_longer_or_shorter_than_its_product() {
    let mut last = 0;
    for limbs in 128..50_000 {
        let length = 8 * Shape::new(limbs, 8, WIDE).rows();
        let wrapped = (2 * limbs).saturating_sub(length);
        assert!(
            length >= last && wrapped * wrapped <= length + wrapped && 2 * length <= 5 * limbs,
            "{limbs}"
        );
        last = length;
    }
}
