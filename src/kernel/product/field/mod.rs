//! Arithmetic modulo one prime, as the transform needs it from an instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod portable;

use crate::kernel::product::primes::{Encoding, Prime};
use crate::kernel::simd::Simd;

/// An instruction set that can multiply long numbers.
pub(in crate::kernel) trait Modular: Simd {
    #[allow(private_bounds)]
    type Field: Field<Self>;
}

/// Residues in vector lanes, reduced only as far as needed.
///
/// A value is *tight* or, with about twice the range, *loose*. Each instruction set states its two
/// ranges. A tight value is also loose.
pub(super) trait Field<S: Simd>: Copy {
    const ENCODING: Encoding;
    /// Whether every other level of a transform can go without [`reduce`](Self::reduce).
    const ROOMY: bool;

    /// A constant, made ready for [`mul`](Self::mul).
    type Factor: Copy;

    fn primes() -> &'static [Prime; 4];
    fn new(simd: S, prime: &Prime) -> Self;

    /// Any limbs, to loose.
    fn residue(self, limbs: S::Vector) -> S::Vector;
    /// Loose to tight.
    fn reduce(self, a: S::Vector) -> S::Vector;
    /// Loose to `[0, p)`, which is tight for each of the primes.
    fn canonical(self, a: S::Vector) -> S::Vector;
    /// A canonical value as a plain integer.
    fn integer(self, a: S::Vector) -> S::Vector;

    /// Tight and tight, to loose.
    fn add(self, a: S::Vector, b: S::Vector) -> S::Vector;
    /// Tight and tight, to loose.
    fn sub(self, a: S::Vector, b: S::Vector) -> S::Vector;
    /// Loose to tight.
    fn mul(self, a: S::Vector, factor: Self::Factor) -> S::Vector;

    /// From an encoded constant that is not zero.
    fn factor(self, encoded: S::Vector) -> Self::Factor;
    /// The encoded product of an encoded constant and a factor.
    fn scale(self, encoded: S::Vector, factor: Self::Factor) -> S::Vector;

    /// Makes a loose value fit for [`dot`](Self::dot).
    fn operand(self, a: S::Vector) -> S::Vector;
    /// `Σ aᵢbᵢ` over the encoding's radix, for up to 11 operands each. Tight.
    fn dot<const N: usize>(self, a: &[S::Vector; N], b: &[S::Vector; N]) -> S::Vector;
}
