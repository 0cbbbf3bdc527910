//! Proving that two seeds have one field.
//!
//! With `T = 3α + b`, a seed's polynomial becomes `F(T) = T³ + PT + Q`. If the other seed's `U` is
//! in the same field, then `U F'(T) = Tr(UT) T + Tr(UT²)`, and both traces are whole numbers. They
//! are found in fixed point from the real and complex roots, and the result is checked exactly.

use num_bigint::BigInt;

use crate::cubic::Seed;

/// `a₀ + a₁T + a₂T²`.
type Element = [BigInt; 3];

struct Depressed {
    p: BigInt,
    q: BigInt,
}

impl Depressed {
    fn new(seed: &Seed) -> Self {
        let [b, c, d] = seed.coefficients();
        Depressed {
            p: 9u8 * c - 3u8 * b * b,
            q: (2u8 * b * b - 9u8 * c) * b + 27u8 * d,
        }
    }

    fn times(&self, left: &Element, right: &Element) -> Element {
        let mut terms: [BigInt; 5] = Default::default();
        for (i, j) in (0..9).map(|pair| (pair / 3, pair % 3)) {
            terms[i + j] += &left[i] * &right[j];
        }
        let [t0, t1, t2, t3, t4] = terms;
        [
            t0 - &t3 * &self.q,
            t1 - t3 * &self.p - &t4 * &self.q,
            t2 - t4 * &self.p,
        ]
    }

    /// Whether `above / below`, in this field, is a root of `other`.
    fn holds_root(&self, other: &Depressed, above: &Element, below: &Element) -> bool {
        let (above2, below2) = (self.times(above, above), self.times(below, below));
        let (cubic, linear) = (self.times(&above2, above), self.times(&below2, above));
        let constant = self.times(&below2, below);
        (0..3).all(|i| &cubic[i] + &other.p * &linear[i] + &other.q * &constant[i] == BigInt::ZERO)
    }
}

pub(super) fn is_proved(first: &Seed, second: &Seed) -> bool {
    let (f, g) = (Depressed::new(first), Depressed::new(second));
    let size = [&f.p, &f.q, &g.p, &g.q].map(BigInt::bits).into_iter().max();
    let bits = 2 * size.unwrap_or(0) + 64;
    let real = |seed: &Seed| {
        3u8 * BigInt::from(seed.leading_bits(bits)) + (seed.coefficients()[0] << bits)
    };
    let (t, u) = (real(first), real(second));
    // The complex roots are -T/2 ± iY with 4Y² = 3T² + 4P. Each name notes its power of 2^bits.
    let height2 = |real: &BigInt, p: &BigInt| 3u8 * real * real + (p << (2 * bits + 2));
    let cross2 = (height2(&t, &f.p) * height2(&u, &g.p)).sqrt();
    let round = |doubled: BigInt, power: u64| ((doubled >> (power * bits)) + 1u8) >> 1u8;

    // The complex roots can be paired in two ways.
    [cross2.clone(), -cross2].into_iter().any(|cross2| {
        let linear = round(3u8 * &t * &u - &cross2, 2);
        let constant = round(
            &u * (3u8 * &t * &t + (&f.p << (2 * bits + 1))) + &t * cross2,
            3,
        );
        let slope = [f.p.clone(), BigInt::ZERO, 3.into()];
        f.holds_root(&g, &[constant, linear, BigInt::ZERO], &slope)
    })
}
