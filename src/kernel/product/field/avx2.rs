//! Residues on AVX2, as whole numbers in doubles: tight is inside `±p`, and loose is `±2.2p`.
//!
//! A fused multiply-add gives the exact error of a rounded product, so `a w - q p` is exact
//! whenever it is small. Only the choice of `q` is rounded, which sets the range:
//!
//! - A factor has `|w| ≤ p/2`, and `w/p` is off by two roundings. For `|a| ≤ Yp` with `Y ≤ 4`,
//!   `q` is below 2⁵¹ and the result is within `(1/2 + Y/8) p`. `reduce` gives `p/2`.
//! - Two forward levels reduce one input of four. From `Y = 2.2` the unreduced side reaches 2.98,
//!   and the outputs at most `0.5 + 0.78 + 0.88 < 2.2`.
//! - Two inverse levels reduce two outputs of four. From `Y = 1` nothing exceeds 4.
//!
//! Each `p` is below 2⁵⁰ by more than one part in 2¹⁶, which absorbs the second-order terms.

use super::{Field, Modular};
use crate::kernel::product::carry::serial::Serial;
use crate::kernel::product::primes::{Encoding, Prime, Primes, WIDE};
use crate::kernel::simd::avx2::{Avx2, F64x4, U64x4};
use crate::kernel::simd::{Fused, Simd};

/// Doubles from here to twice this are the whole numbers, with their value in the low bits.
const UNITS: f64 = (1u64 << 52) as f64;

impl Modular for Avx2 {
    type Field = Modulus;
    type Carry = Serial;
}

#[derive(Clone, Copy)]
pub(in crate::kernel) struct Modulus {
    simd: Avx2,
    minus_p: F64x4,
    reciprocal: F64x4,
    /// `2⁵⁰ - p`.
    gap: F64x4,
}

#[inline(always)]
fn splat(simd: Avx2, value: f64) -> F64x4 {
    simd.splat(value.to_bits()).as_doubles()
}

impl Modulus {
    /// The whole number nearest `a b`, which must be within ±2⁵¹.
    #[inline(always)]
    fn round_product(self, a: F64x4, b: F64x4) -> F64x4 {
        let shift = splat(self.simd, 1.5 * UNITS);
        a.mul_add(b, shift) - shift
    }

    /// An integer below 2⁵² as a double.
    #[inline(always)]
    fn to_double(self, integer: U64x4) -> F64x4 {
        let units = splat(self.simd, UNITS);
        (integer | units.to_bits()).as_doubles() - units
    }
}

impl Field<Avx2> for Modulus {
    const PRIMES: Primes = WIDE;
    const ENCODING: Encoding = Encoding::Double;

    /// `w` and `w/p`.
    type Factor = (F64x4, F64x4);

    fn primes() -> &'static [Prime; 4] {
        static PRIMES: [Prime; 4] = Prime::all(Modulus::PRIMES, Modulus::ENCODING);
        &PRIMES
    }

    #[inline(always)]
    fn new(simd: Avx2, prime: &Prime) -> Self {
        Modulus {
            simd,
            minus_p: splat(simd, -(prime.p as f64)),
            reciprocal: splat(simd, 1.0 / prime.p as f64),
            gap: splat(simd, ((1 << 50) - prime.p) as f64),
        }
    }

    #[inline(always)]
    fn residue(self, limbs: U64x4) -> U64x4 {
        let low = self.to_double(limbs & self.simd.splat((1 << 50) - 1));
        self.reduce(self.to_double(limbs >> 50).mul_add(self.gap, low).to_bits())
    }

    #[inline(always)]
    fn reduce(self, a: U64x4) -> U64x4 {
        let q = self.round_product(a.as_doubles(), self.reciprocal);
        q.mul_add(self.minus_p, a.as_doubles()).to_bits()
    }

    #[inline(always)]
    fn canonical(self, a: U64x4) -> U64x4 {
        let signed = a.as_doubles();
        let is_negative = signed.is_below(splat(self.simd, 0.0));
        (signed - (is_negative & self.minus_p.to_bits()).as_doubles()).to_bits()
    }

    #[inline(always)]
    fn integer(self, a: U64x4) -> U64x4 {
        let units = splat(self.simd, UNITS);
        (a.as_doubles() + units).to_bits() - units.to_bits()
    }

    #[inline(always)]
    fn add(self, a: U64x4, b: U64x4) -> U64x4 {
        (a.as_doubles() + b.as_doubles()).to_bits()
    }

    #[inline(always)]
    fn sub(self, a: U64x4, b: U64x4) -> U64x4 {
        (a.as_doubles() - b.as_doubles()).to_bits()
    }

    #[inline(always)]
    fn mul(self, a: U64x4, (w, ratio): Self::Factor) -> U64x4 {
        let a = a.as_doubles();
        let (rounded, q) = (a * w, self.round_product(a, ratio));
        (q.mul_add(self.minus_p, rounded) + a.mul_sub(w, rounded)).to_bits()
    }

    #[inline(always)]
    fn factor(self, encoded: U64x4) -> Self::Factor {
        (encoded.as_doubles(), encoded.as_doubles() * self.reciprocal)
    }

    #[inline(always)]
    fn scale(self, encoded: U64x4, factor: Self::Factor) -> U64x4 {
        self.reduce(self.mul(encoded, factor))
    }

    #[inline(always)]
    fn operand(self, a: U64x4) -> U64x4 {
        self.reduce(a)
    }

    /// Up to six products, each below 2⁹⁸, are summed on top of `1.5 · 2¹⁰²`. That sum moves in
    /// steps of 2⁵⁰, and what it rounds off is gathered exactly, at most 2⁴⁹ a product. With the sum
    /// reduced, the total is below `5p` and so exact. It is reduced before the next group.
    #[inline(always)]
    fn dot<const N: usize>(self, a: &[U64x4; N], b: &[U64x4; N]) -> U64x4 {
        let base = splat(self.simd, (3u128 << 101) as f64);
        let mut total = splat(self.simd, 0.0);
        for group in 0..N.div_ceil(6) {
            let mut high = base;
            for i in 6 * group..N.min(6 * group + 6) {
                let (a, b) = (a[i].as_doubles(), b[i].as_doubles());
                let next = a.mul_add(b, high);
                (total, high) = (total + a.mul_add(b, high - next), next);
            }
            let q = self.round_product(high - base, self.reciprocal);
            total = total + q.mul_add(self.minus_p, high - base);
            total = self.reduce(total.to_bits()).as_doubles();
        }
        total.to_bits()
    }
}
