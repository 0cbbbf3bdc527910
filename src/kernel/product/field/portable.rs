//! Residues on any CPU: tight is `[0, 2p)`, and loose is any limb below 2⁵⁷.
//!
//! An inverse value passes two levels between reductions, and stays below `16p`. A forward one is
//! never reduced: it gains at most `4p` at each of the 28 levels.

use std::num::Wrapping;

use super::{Field, Modular};
use crate::kernel::product::carry::serial::Serial;
use crate::kernel::product::primes::{Encoding, Prime, Primes, WIDE};
use crate::kernel::simd::portable::{Portable, U64, wide};

impl Modular for Portable {
    type Field = Modulus;
    type Carry = Serial;
}

#[derive(Clone, Copy)]
pub(in crate::kernel) struct Modulus {
    p: U64,
    /// `1/p` modulo 2⁶⁴.
    reciprocal: U64,
}

#[inline(always)]
fn high(a: U64, b: U64) -> U64 {
    Wrapping((wide(a.0, b.0) >> 64) as u64)
}

impl Field<Portable> for Modulus {
    const PRIMES: Primes = WIDE;
    const ENCODING: Encoding = Encoding::Montgomery(64);

    /// `w` and `floor(2⁶⁴ w / p)`, for Shoup's multiplication.
    type Factor = (U64, U64);

    fn primes() -> &'static [Prime; 4] {
        static PRIMES: [Prime; 4] = Prime::all(Modulus::PRIMES, Modulus::ENCODING);
        &PRIMES
    }

    #[inline(always)]
    fn new(_: Portable, prime: &Prime) -> Self {
        Modulus {
            p: Wrapping(prime.p),
            reciprocal: Wrapping(prime.reciprocal),
        }
    }

    #[inline(always)]
    fn residue(self, limbs: U64) -> U64 {
        self.reduce(limbs)
    }

    /// Below `2⁵⁰ + 2¹⁴ (2⁵⁰ - p)`, from any limb.
    #[inline(always)]
    fn reduce(self, a: U64) -> U64 {
        a - (a >> 50) * self.p
    }

    #[inline(always)]
    fn canonical(self, a: U64) -> U64 {
        a.min(a - self.p)
    }

    #[inline(always)]
    fn integer(self, a: U64) -> U64 {
        a
    }

    #[inline(always)]
    fn add(self, a: U64, b: U64) -> U64 {
        a + b
    }

    /// `b` may be the sum of two tight values.
    #[inline(always)]
    fn sub(self, a: U64, b: U64) -> U64 {
        a + (self.p << 2) - b
    }

    #[inline(always)]
    fn mul(self, a: U64, (w, quotient): Self::Factor) -> U64 {
        a * w - high(a, quotient) * self.p
    }

    #[inline(always)]
    fn split(self, [a, b]: [U64; 2], w: Self::Factor) -> [U64; 2] {
        self.add_and_sub(a, self.mul(b, w))
    }

    /// As `2⁶⁴ w = quotient · p + encoded`, each follows from `encoded` by one product.
    #[inline(always)]
    fn factor(self, encoded: U64) -> Self::Factor {
        let quotient = -encoded * self.reciprocal;
        (high(quotient, self.p) + Wrapping(1), quotient)
    }

    #[inline(always)]
    fn scale(self, encoded: U64, factor: Self::Factor) -> U64 {
        self.canonical(self.mul(encoded, factor))
    }

    #[inline(always)]
    fn operand(self, a: U64) -> U64 {
        a
    }

    /// One Montgomery reduction serves the whole sum.
    #[inline(always)]
    fn dot<const N: usize>(self, a: &[U64; N], b: &[U64; N]) -> U64 {
        let sum: u128 = a.iter().zip(b).map(|(a, b)| wide(a.0, b.0)).sum();
        let multiple = Wrapping(sum as u64) * self.reciprocal;
        self.reduce(Wrapping((sum >> 64) as u64) + self.p - high(multiple, self.p))
    }
}
