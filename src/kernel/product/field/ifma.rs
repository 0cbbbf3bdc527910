//! Residues on IFMA: tight is `[0, 2p)` and loose is `[0, 4p)`, which fits 52 bits.
//!
//! This is Shoup's multiplication with the lazy ranges of Harvey, "Faster arithmetic for
//! number-theoretic transforms" (2014).

use super::{Field, Modular};
use crate::kernel::product::primes::{Encoding, Prime};
use crate::kernel::simd::Simd;
use crate::kernel::simd::ifma::{Ifma, U64x8};

impl Modular for Ifma {
    type Field = Modulus;
}

#[derive(Clone, Copy)]
pub(in crate::kernel) struct Modulus {
    simd: Ifma,
    p: U64x8,
    twice: U64x8,
    minus_p: U64x8,
    /// `-1/p` modulo 2⁵².
    minus_reciprocal: U64x8,
    /// `2⁵⁰ - p`.
    gap: U64x8,
}

impl Field<Ifma> for Modulus {
    const ENCODING: Encoding = Encoding::Montgomery(52);
    const ROOMY: bool = false;

    /// `w` and `floor(2⁵² w / p)`.
    type Factor = (U64x8, U64x8);

    fn primes() -> &'static [Prime; 4] {
        static PRIMES: [Prime; 4] = Prime::all(Modulus::ENCODING);
        &PRIMES
    }

    #[inline(always)]
    fn new(simd: Ifma, prime: &Prime) -> Self {
        Modulus {
            simd,
            p: simd.splat(prime.p),
            twice: simd.splat(2 * prime.p),
            minus_p: simd.splat(prime.p.wrapping_neg()),
            minus_reciprocal: simd.splat(prime.reciprocal.wrapping_neg()),
            gap: simd.splat((1 << 50) - prime.p),
        }
    }

    /// Below `2⁵⁰ + 2¹⁴ gap`, which is in fact tight.
    #[inline(always)]
    fn residue(self, limbs: U64x8) -> U64x8 {
        (limbs & self.simd.splat((1 << 50) - 1)).add_low(limbs >> 50, self.gap)
    }

    #[inline(always)]
    fn reduce(self, a: U64x8) -> U64x8 {
        a.min(a - self.twice)
    }

    #[inline(always)]
    fn canonical(self, a: U64x8) -> U64x8 {
        let tight = self.reduce(a);
        tight.min(tight - self.p)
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
    fn mul(self, a: U64x8, (w, quotient): Self::Factor) -> U64x8 {
        let zero = self.simd.splat(0);
        let product = zero
            .add_low(a, w)
            .add_low(zero.add_high(a, quotient), self.minus_p);
        product & self.simd.splat((1 << 52) - 1)
    }

    /// As `2⁵² w = quotient · p + encoded`, each follows from `encoded` by one product.
    #[inline(always)]
    fn factor(self, encoded: U64x8) -> Self::Factor {
        let quotient = self.simd.splat(0).add_low(encoded, self.minus_reciprocal);
        (self.simd.splat(1).add_high(quotient, self.p), quotient)
    }

    #[inline(always)]
    fn scale(self, encoded: U64x8, factor: Self::Factor) -> U64x8 {
        let tight = self.mul(encoded, factor);
        tight.min(tight - self.p)
    }

    #[inline(always)]
    fn operand(self, a: U64x8) -> U64x8 {
        a
    }

    /// One Montgomery reduction serves the whole sum.
    #[inline(always)]
    fn dot<const N: usize>(self, a: &[U64x8; N], b: &[U64x8; N]) -> U64x8 {
        let zero = self.simd.splat(0);
        let (mut low, mut high) = (zero, zero);
        for i in 0..N {
            (low, high) = (low.add_low(a[i], b[i]), high.add_high(a[i], b[i]));
        }
        let multiple = zero.add_low(low, self.minus_reciprocal);
        // Adding `multiple · p` rounds `low` up to a multiple of 2⁵².
        let carry = (low + self.simd.splat((1 << 52) - 1)) >> 52;
        self.residue(high.add_high(multiple, self.p) + carry)
    }
}
