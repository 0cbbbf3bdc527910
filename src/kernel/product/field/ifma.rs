//! Residues on IFMA, in the low 52 bits of a lane: tight is `[0, 2p)`, and loose is any 52 bits.
//!
//! This is Shoup's multiplication with lazy ranges, after Harvey, "Faster arithmetic for
//! number-theoretic transforms" (2014). The multiplier ignores the top 12 bits, so their junk is
//! not cleared. It also adds for free, so a product or a reduction can be moved by a multiple of `p`.
//!
//! With `e = 2⁵² - 5p`, which is between 0 and `p`, taking `floor(5a / 2⁵²)` times `p` from any
//! `a` leaves `[0, p + e)`. A forward butterfly moves that up by `2p`, and its product down to
//! `[-p, p)`. After one level the range is `[p, 4p + e)`, and after two it is `[0, 2⁵²)`.

use super::{Field, Modular};
use crate::kernel::product::carry::ifma::Parallel;
use crate::kernel::product::primes::{Encoding, NARROW, Prime, Primes};
use crate::kernel::simd::Simd;
use crate::kernel::simd::ifma::{Ifma, U64x8};

/// The sign of a value from `-2p` to `2p`.
const SIGN: u64 = 1 << 51;

const _: () = assert!(5 * NARROW[0] < 1 << 52 && 6 * NARROW[3] > 1 << 52);

impl Modular for Ifma {
    type Field = Modulus;
    type Carry = Parallel;
}

#[derive(Clone, Copy)]
pub(in crate::kernel) struct Modulus {
    simd: Ifma,
    p: U64x8,
    twice: U64x8,
    minus_twice: U64x8,
    minus_p: U64x8,
    /// `-1/p` modulo 2⁵².
    minus_reciprocal: U64x8,
    /// `floor(2⁹² / p)`.
    ratio: U64x8,
}

impl Modulus {
    /// `reduce(a) + kp`.
    #[inline(always)]
    fn reduce_above(self, a: U64x8, k: u64) -> U64x8 {
        let (minus_k, five) = (self.simd.splat(k.wrapping_neg()), self.simd.splat(5));
        a.add_low(minus_k.add_high(a, five), self.minus_p)
    }

    /// `mul(a, factor) - kp`.
    #[inline(always)]
    fn mul_below(self, a: U64x8, (w, quotient): (U64x8, U64x8), k: u64) -> U64x8 {
        let q = self.simd.splat(k).add_high(a, quotient);
        self.simd.splat(0).add_low(a, w).add_low(q, self.minus_p)
    }

    /// `a ± wb`, each within `p` of `a`.
    #[inline(always)]
    fn spread(self, a: U64x8, b: U64x8, w: (U64x8, U64x8)) -> [U64x8; 2] {
        let product = self.mul_below(b, w, 1);
        [a + product, a - product]
    }

    /// An inverse butterfly on a tight `a`, and a `b` that is `2p` below tight.
    #[inline(always)]
    fn gather(self, a: U64x8, b: U64x8, w: (U64x8, U64x8)) -> [U64x8; 2] {
        let sum = (a + b).add_where::<true>(self.simd.splat(SIGN), self.twice);
        [sum, self.mul(a - b, w)]
    }
}

impl Field<Ifma> for Modulus {
    const PRIMES: Primes = NARROW;
    const ENCODING: Encoding = Encoding::Montgomery(52);

    /// `w` and `floor(2⁵² w / p)`.
    type Factor = (U64x8, U64x8);

    fn primes() -> &'static [Prime; 4] {
        static PRIMES: [Prime; 4] = Prime::all(Modulus::PRIMES, Modulus::ENCODING);
        &PRIMES
    }

    #[inline(always)]
    fn new(simd: Ifma, prime: &Prime) -> Self {
        Modulus {
            simd,
            p: simd.splat(prime.p),
            twice: simd.splat(2 * prime.p),
            minus_twice: simd.splat((2 * prime.p).wrapping_neg()),
            minus_p: simd.splat(prime.p.wrapping_neg()),
            ratio: simd.splat(prime.ratio),
            minus_reciprocal: simd.splat(prime.reciprocal.wrapping_neg()),
        }
    }

    /// The quotient is low by less than `1 + 2⁻⁹`.
    #[inline(always)]
    fn residue(self, limbs: U64x8) -> U64x8 {
        let q = self.simd.splat(0).add_high(limbs >> 40, self.ratio);
        limbs.add_low(q, self.minus_p)
    }

    #[inline(always)]
    fn reduce(self, a: U64x8) -> U64x8 {
        self.reduce_above(a, 0)
    }

    #[inline(always)]
    fn canonical(self, a: U64x8) -> U64x8 {
        let clean = a & self.simd.splat((1 << 52) - 1);
        clean.min(clean - self.p)
    }

    #[inline(always)]
    fn integer(self, a: U64x8) -> U64x8 {
        a
    }

    #[inline(always)]
    fn add(self, a: U64x8, b: U64x8) -> U64x8 {
        a + b
    }

    #[inline(always)]
    fn sub(self, a: U64x8, b: U64x8) -> U64x8 {
        a + self.twice - b
    }

    #[inline(always)]
    fn mul(self, a: U64x8, factor: Self::Factor) -> U64x8 {
        self.mul_below(a, factor, 0)
    }

    #[inline(always)]
    fn split(self, [a, b]: [U64x8; 2], w: Self::Factor) -> [U64x8; 2] {
        self.spread(self.reduce_above(a, 2), b, w)
    }

    #[inline(always)]
    fn split_four(self, [a, b, c, d]: [U64x8; 4], [w, low, high]: [Self::Factor; 3]) -> [U64x8; 4] {
        let ([a, c], [b, d]) = (self.split([a, c], w), self.split([b, d], w));
        let ([a, b], [c, d]) = (self.spread(a, b, low), self.spread(c, d, high));
        [a, b, c, d]
    }

    #[inline(always)]
    fn join(self, [a, b]: [U64x8; 2], w: Self::Factor) -> [U64x8; 2] {
        self.gather(a, b + self.minus_twice, w)
    }

    #[inline(always)]
    fn join_four(self, [a, b, c, d]: [U64x8; 4], [w, low, high]: [Self::Factor; 3]) -> [U64x8; 4] {
        let [a, b] = self.join([a, b], low);
        // The same for the high half, but leaving it `2p` below tight.
        let d = d + self.minus_twice;
        let sum = (c + d).add_where::<false>(self.simd.splat(SIGN), self.minus_twice);
        let product = self.mul_below(c - d, high, 2);
        let ([a, c], [b, d]) = (self.gather(a, sum, w), self.gather(b, product, w));
        [a, b, c, d]
    }

    /// As `2⁵² w = quotient · p + encoded`, each follows from `encoded` by one product.
    #[inline(always)]
    fn factor(self, encoded: U64x8) -> Self::Factor {
        let quotient = self.simd.splat(0).add_low(encoded, self.minus_reciprocal);
        (self.simd.splat(1).add_high(quotient, self.p), quotient)
    }

    #[inline(always)]
    fn scale(self, encoded: U64x8, factor: Self::Factor) -> U64x8 {
        self.canonical(self.mul(encoded, factor))
    }

    #[inline(always)]
    fn operand(self, a: U64x8) -> U64x8 {
        a
    }

    /// One Montgomery reduction serves the whole sum.
    #[inline(always)]
    fn dot<const N: usize>(self, a: &[U64x8; N], b: &[U64x8; N]) -> U64x8 {
        // Adding `multiple · p` rounds the sum up to a multiple of 2⁵², as this start does.
        let (mut low, mut high) = (self.simd.splat((1 << 52) - 1), self.simd.splat(0));
        for i in 0..N {
            (low, high) = (low.add_low(a[i], b[i]), high.add_high(a[i], b[i]));
        }
        let multiple = self.minus_reciprocal.add_low(low, self.minus_reciprocal);
        self.residue((high + (low >> 52)).add_high(multiple, self.p))
    }
}
