use rand::RngExt;

use super::{Field, Modular};
use crate::kernel::testing::{on_each_simd, rng};

on_each_simd!(butterflies_are_exact_on_what_they_give_from_the_ends_of_each_range);

/// Each round feeds on the last, so the values wander over their whole ranges. The constants and the
/// first values are at the ends of theirs.
fn butterflies_are_exact_on_what_they_give_from_the_ends_of_each_range<S: Modular>(simd: S) {
    let mut rng = rng();
    for prime in S::Field::primes() {
        let (field, p) = (S::Field::new(simd, prime), prime.p);
        let mul = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(p)) as u64;
        let plain = |a| simd.lanes(field.integer(field.canonical(field.reduce(a))))[0];
        let split = |a, b, w| [(a + mul(b, w)) % p, (a + p - mul(b, w)) % p];
        let join = |a, b, w| [(a + b) % p, mul(a + p - b, w)];
        for is_forward in [true, false].repeat(100) {
            let limbs = [(); 4].map(|()| {
                let multiple = [0, 1, rng.random_range(0..u64::MAX / p), u64::MAX / p];
                (multiple[rng.random_range(0..4)] * p).wrapping_sub(rng.random_range(0..2))
            });
            let mut values = limbs.map(|limb| field.residue(simd.splat(limb)));
            assert_eq!(values.map(plain), limbs.map(|limb| limb % p));
            for _ in 0..20 {
                let constants @ [w, low, high] = [(); 3].map(|()| {
                    [1, p / 2, p / 2 + 1, p - 1, rng.random_range(1..p)][rng.random_range(0..5)]
                });
                let factors =
                    constants.map(|w| field.factor(simd.splat(S::Field::ENCODING.encode(w, p))));
                values.swap(rng.random_range(0..4), rng.random_range(0..4));
                let [a, b, c, d] = values.map(plain);
                let expected = if is_forward {
                    values = field.split_four(values, factors);
                    let ([a, c], [b, d]) = (split(a, c, w), split(b, d, w));
                    [split(a, b, low), split(c, d, high)].concat()
                } else {
                    values = field.join_four(values, factors);
                    let ([a, b], [c, d]) = (join(a, b, low), join(c, d, high));
                    let ([a, c], [b, d]) = (join(a, c, w), join(b, d, w));
                    vec![a, b, c, d]
                };
                assert_eq!(values.map(plain)[..], expected, "modulo {p}");
            }
        }
    }
}
