//! The division's arithmetic in doubles, for AVX-512 without IFMA. Limbs are signed, of 46 bits.
//!
//! A fused multiply-add gives the upper part of a product, and a second one what that rounded off.
//! So a product takes four operations, where `halves` takes ten for 56 bits.
//!
//! Doubles hold the integers up to `128β`, and nothing is rounded but where a comment says so:
//!
//! - `|x₁| ≤ β` and `|s₁| < β + 2⁵`. Other limbs are within `±0.54β`, and carries within ±2⁵.
//! - A column of the cube is within `±60β²`, and its 47 pairs within `±120β²`. So `high` keeps the
//!   exponent of `OFFSET`.
//! - A product adds at most `2β` to `low`, and no column takes 56 without a `tidy`.

use super::arithmetic::Limbs;
use crate::kernel::simd::Simd;
use crate::kernel::simd::avx512::{Avx512, F64x8, U64x8};

const MASK: u64 = (1 << 46) - 1;
const BASE: f64 = (1u64 << 46) as f64;
/// Adding this rounds to an integer.
const ROUND: f64 = (3u64 << 51) as f64;
/// `384β²`. Adding it rounds to a multiple of `4β`.
const OFFSET: f64 = ROUND * 4.0 * BASE;

/// `high - OFFSET + low`.
#[derive(Clone, Copy)]
pub(super) struct Column {
    high: F64x8,
    low: F64x8,
}

#[derive(Clone, Copy)]
pub(super) struct Divider {
    /// `R = top - owed`, where `top` is a multiple of `β`, and `|owed| < 40β`.
    top: F64x8,
    owed: F64x8,
    /// `c = c[0] + β c[1]`.
    c: [F64x8; 2],
    /// About `β / c`.
    inverse: F64x8,
}

impl Avx512 {
    #[inline(always)]
    fn double(self, value: f64) -> F64x8 {
        self.splat(value.to_bits()).as_doubles()
    }

    /// The integer nearest to `a b`.
    #[inline(always)]
    fn round(self, a: F64x8, b: F64x8) -> F64x8 {
        a.mul_add(b, self.double(ROUND)) - self.double(ROUND)
    }

    /// `(high - OFFSET) / β`.
    #[inline(always)]
    fn upper(self, column: Column) -> F64x8 {
        (column.high).mul_add(self.double(1.0 / BASE), self.double(-OFFSET / BASE))
    }
}

impl Limbs for Avx512 {
    const BITS: usize = 46;
    type Column = Column;
    type Divider = Divider;

    #[inline(always)]
    fn plus(self, a: U64x8, b: U64x8) -> U64x8 {
        (a.as_doubles() + b.as_doubles()).to_bits()
    }

    #[inline(always)]
    fn carry(self, sum: U64x8) -> [U64x8; 2] {
        let carry = self.round(sum.as_doubles(), self.double(1.0 / BASE));
        let limb = carry.mul_add(self.double(-BASE), sum.as_doubles());
        [carry.to_bits(), limb.to_bits()]
    }

    #[inline(always)]
    fn to_digits(self, limbs: &mut [U64x8]) {
        let mut carry = self.splat(0);
        for limb in limbs.iter_mut().rev() {
            let sum = limb.as_doubles().to_integers() + carry;
            (*limb, carry) = (sum & self.splat(MASK), sum.shr_signed::<46>());
        }
    }

    #[inline(always)]
    fn zero(self) -> Column {
        let (high, low) = (self.double(OFFSET), self.double(-0.0));
        Column { high, low }
    }

    #[inline(always)]
    fn add(self, a: Column, b: Column) -> Column {
        let (high, low) = (a.high + (b.high - self.double(OFFSET)), a.low + b.low);
        Column { high, low }
    }

    #[inline(always)]
    fn sub(self, a: Column, b: Column) -> Column {
        let (high, low) = (a.high - (b.high - self.double(OFFSET)), a.low - b.low);
        Column { high, low }
    }

    #[inline(always)]
    fn add_product(self, sum: Column, a: U64x8, b: U64x8) -> Column {
        let (a, b) = (a.as_doubles(), b.as_doubles());
        // This rounds, and `low` takes the difference.
        let high = a.mul_add(b, sum.high);
        let low = sum.low + a.mul_add(b, sum.high - high);
        Column { high, low }
    }

    #[inline(always)]
    fn tidy(self, column: Column) -> Column {
        // This rounds, and `low` keeps the difference.
        let high = column.high + column.low;
        let low = column.low + (column.high - high);
        Column { high, low }
    }

    #[inline(always)]
    fn split(self, column: Column) -> [U64x8; 3] {
        let column = self.tidy(column);
        // Adding the negative zero changes nothing, so the compiler leaves it out.
        [self.double(-0.0), self.upper(column), column.low].map(F64x8::to_bits)
    }

    #[inline(always)]
    fn divider(self, c: u128) -> Divider {
        Divider {
            top: self.double(0.0),
            owed: self.double(0.0),
            c: [c as u64 & MASK, (c >> 46) as u64].map(|limb| self.double(limb as f64)),
            inverse: self.double(BASE / c as f64),
        }
    }

    #[inline(always)]
    fn start(self, divider: &mut Divider, low: U64x8, high: U64x8) {
        divider.top = (low >> 46 | high << 18).to_doubles() * self.double(BASE);
        divider.owed = self.double(0.0) - (low & self.splat(MASK)).to_doubles();
    }

    #[inline(always)]
    fn owe(self, divider: &mut Divider, carry: U64x8, factor: U64x8) {
        divider.owed = (carry.as_doubles()).mul_add(factor.as_doubles(), divider.owed);
    }

    /// The estimate has three roundings and drops `column.low`, which is under 2⁻⁵ in all. So
    /// `|R| < 0.54c`, and no limb is in excess. `β · rest` is about the new `R` plus the column, so
    /// `|rest| < 70β`.
    #[inline(always)]
    fn divide(self, divider: &mut Divider, column: Column) -> [U64x8; 2] {
        let Divider { top, owed, c, .. } = *divider;
        let q = self.round(top - (owed + self.upper(column)), divider.inverse);

        let column = self.add_product(self.tidy(column), q.to_bits(), c[0].to_bits());
        let rest = q.neg_mul_add(c[1], top) - owed;
        divider.top = rest.mul_add(self.double(BASE), self.double(OFFSET) - column.high);
        divider.owed = column.low;
        [q.to_bits(), self.splat(0)]
    }
}
