//! Arithmetic modulo one prime, as the transform needs it from an instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod portable;
#[cfg(test)]
mod tests;

use crate::kernel::product::carry::Carry;
use crate::kernel::product::primes::{Encoding, Prime, Primes};
use crate::kernel::simd::Simd;

/// An instruction set that can multiply long numbers.
pub(in crate::kernel) trait Modular: Simd {
    #[allow(private_bounds)]
    type Field: Field<Self>;
    #[allow(private_bounds)]
    type Carry: Carry<Self>;
}

/// Residues in vector lanes, reduced only as far as needed.
///
/// A value is *tight* or, with about twice the range, *loose*. Each instruction set states its two
/// ranges. A tight value is also loose. The two-level butterflies leave out some reductions, so a
/// set must show that they stay in range, or bring its own.
pub(super) trait Field<S: Simd>: Copy {
    const PRIMES: Primes;
    const ENCODING: Encoding;

    /// A constant, made ready for [`mul`](Self::mul).
    type Factor: Copy;

    fn primes() -> &'static [Prime; 4];
    fn new(simd: S, prime: &Prime) -> Self;

    /// Any limbs, to tight.
    fn residue(self, limbs: S::Vector) -> S::Vector;
    /// Loose to tight.
    fn reduce(self, a: S::Vector) -> S::Vector;
    /// Tight to `[0, p)`, which is tight for each of the primes.
    fn canonical(self, a: S::Vector) -> S::Vector;
    /// A canonical value as a plain integer.
    fn integer(self, a: S::Vector) -> S::Vector;

    /// Tight and tight, to loose.
    fn add(self, a: S::Vector, b: S::Vector) -> S::Vector;
    /// Tight and tight, to loose.
    fn sub(self, a: S::Vector, b: S::Vector) -> S::Vector;
    /// Loose to tight.
    fn mul(self, a: S::Vector, factor: Self::Factor) -> S::Vector;

    /// A forward butterfly, `a + wb` and `a - wb`. Loose to loose.
    #[inline(always)]
    fn split(self, [a, b]: [S::Vector; 2], w: Self::Factor) -> [S::Vector; 2] {
        self.add_and_sub(self.reduce(a), self.mul(b, w))
    }

    /// Two forward levels: by `w`, and then by `low` and `high` in the halves. Loose to loose.
    #[inline(always)]
    fn split_four(
        self,
        [a, b, c, d]: [S::Vector; 4],
        [w, low, high]: [Self::Factor; 3],
    ) -> [S::Vector; 4] {
        let ([a, c], [b, d]) = (self.split([a, c], w), self.add_and_sub(b, self.mul(d, w)));
        let [a, b] = self.add_and_sub(a, self.mul(b, low));
        let [c, d] = self.add_and_sub(c, self.mul(d, high));
        [a, b, c, d]
    }

    /// An inverse butterfly, `a + b` and `(a - b) w`. Tight to tight.
    #[inline(always)]
    fn join(self, [a, b]: [S::Vector; 2], w: Self::Factor) -> [S::Vector; 2] {
        let [sum, difference] = self.add_and_sub(a, b);
        [self.reduce(sum), self.mul(difference, w)]
    }

    /// Two inverse levels: by `low` and `high` in the halves, and then by `w`. Tight to tight.
    #[inline(always)]
    fn join_four(
        self,
        [a, b, c, d]: [S::Vector; 4],
        [w, low, high]: [Self::Factor; 3],
    ) -> [S::Vector; 4] {
        let ([a, b], [c, d]) = (self.add_and_sub(a, b), self.add_and_sub(c, d));
        let [a, c] = self.join([a, c], w);
        let [b, d] = self.join([self.mul(b, low), self.mul(d, high)], w);
        [a, b, c, d]
    }

    #[inline(always)]
    fn add_and_sub(self, a: S::Vector, b: S::Vector) -> [S::Vector; 2] {
        [self.add(a, b), self.sub(a, b)]
    }

    /// From an encoded constant that is not zero.
    fn factor(self, encoded: S::Vector) -> Self::Factor;
    /// The encoded product of an encoded constant and a factor.
    fn scale(self, encoded: S::Vector, factor: Self::Factor) -> S::Vector;

    /// Makes a loose value fit for [`dot`](Self::dot).
    fn operand(self, a: S::Vector) -> S::Vector;
    /// `Σ aᵢbᵢ` over the encoding's radix, for up to 11 operands each. Tight.
    fn dot<const N: usize>(self, a: &[S::Vector; N], b: &[S::Vector; N]) -> S::Vector;
}
