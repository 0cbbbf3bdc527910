//! The division's arithmetic in doubles, for AVX2 and for AVX-512 without IFMA. Limbs are signed,
//! of 46 bits.
//!
//! A fused multiply-add gives the upper part of a product, and a second one what that rounded off.
//! So a product takes four operations, where the 32-bit multiplier takes ten for 56 bits.
//!
//! Doubles hold the integers up to `128β`, and nothing is rounded but where a comment says so:
//!
//! - `|x₁| ≤ β` and `|s₁| < β + 2⁵`. Other limbs are within `±0.54β`, and carries within ±2⁵.
//! - A column of the cube is within `±60β²`, and its 47 pairs within `±120β²`. So `high` keeps the
//!   exponent of `OFFSET`.
//! - A product adds at most `2β` to `low`, and no column takes 56 without a `tidy`.

use super::arithmetic::Limbs;
use crate::kernel::simd::{Doubles, Fused};

const MASK: u64 = (1 << 46) - 1;
const BASE: f64 = (1u64 << 46) as f64;
/// Adding this rounds to an integer.
const ROUND: f64 = (3u64 << 51) as f64;
/// `384β²`. Adding it rounds to a multiple of `4β`.
const OFFSET: f64 = ROUND * 4.0 * BASE;

/// `high - OFFSET + low`.
#[derive(Clone, Copy)]
pub(super) struct Column<D> {
    high: D,
    low: D,
}

#[derive(Clone, Copy)]
pub(super) struct Divider<D> {
    /// `R = top - owed`, where `top` is a multiple of `β`, and `|owed| < 40β`.
    top: D,
    owed: D,
    /// `c = c[0] + β c[1]`.
    c: [D; 2],
    /// About `β / c`.
    inverse: D,
}

trait Rounding: Doubles {
    #[inline(always)]
    fn double(self, value: f64) -> Self::Double {
        self.doubles(self.splat(value.to_bits()))
    }

    /// The doubles with the same values, which must be below 2⁵¹.
    #[inline(always)]
    fn exactly(self, integers: Self::Vector) -> Self::Double {
        self.doubles(integers | self.splat(ROUND.to_bits())) - self.double(ROUND)
    }

    /// The integers with the same values, which must be whole and within ±2⁵¹.
    #[inline(always)]
    fn integers(self, values: Self::Double) -> Self::Vector {
        (values + self.double(ROUND)).to_bits() - self.splat(ROUND.to_bits())
    }

    /// The integer nearest to `a b`.
    #[inline(always)]
    fn round(self, a: Self::Double, b: Self::Double) -> Self::Double {
        a.mul_add(b, self.double(ROUND)) - self.double(ROUND)
    }

    /// `(high - OFFSET) / β`.
    #[inline(always)]
    fn upper(self, column: Column<Self::Double>) -> Self::Double {
        (column.high).mul_add(self.double(1.0 / BASE), self.double(-OFFSET / BASE))
    }
}

impl<S: Doubles> Rounding for S {}

impl<S: Doubles> Limbs for S {
    const BITS: usize = 46;
    type Column = Column<S::Double>;
    type Divider = Divider<S::Double>;

    #[inline(always)]
    fn plus(self, a: S::Vector, b: S::Vector) -> S::Vector {
        (self.doubles(a) + self.doubles(b)).to_bits()
    }

    #[inline(always)]
    fn carry(self, sum: S::Vector) -> [S::Vector; 2] {
        let carry = self.round(self.doubles(sum), self.double(1.0 / BASE));
        let limb = carry.mul_add(self.double(-BASE), self.doubles(sum));
        [carry.to_bits(), limb.to_bits()]
    }

    /// Only the first limb can be as large as `β`, so each of the others borrows 1 at most.
    #[inline(always)]
    fn to_digits(self, limbs: &mut [S::Vector]) {
        let mut borrow = self.splat(0);
        for limb in limbs.iter_mut().rev() {
            let sum = self.integers(self.doubles(*limb)) - borrow;
            (*limb, borrow) = (sum & self.splat(MASK), sum >> 63);
        }
    }

    #[inline(always)]
    fn zero(self) -> Self::Column {
        let (high, low) = (self.double(OFFSET), self.double(-0.0));
        Column { high, low }
    }

    #[inline(always)]
    fn add(self, a: Self::Column, b: Self::Column) -> Self::Column {
        let (high, low) = (a.high + (b.high - self.double(OFFSET)), a.low + b.low);
        Column { high, low }
    }

    #[inline(always)]
    fn sub(self, a: Self::Column, b: Self::Column) -> Self::Column {
        let (high, low) = (a.high - (b.high - self.double(OFFSET)), a.low - b.low);
        Column { high, low }
    }

    #[inline(always)]
    fn add_product(self, sum: Self::Column, a: S::Vector, b: S::Vector) -> Self::Column {
        let (a, b) = (self.doubles(a), self.doubles(b));
        // This rounds, and `low` takes the difference.
        let high = a.mul_add(b, sum.high);
        let low = sum.low + a.mul_add(b, sum.high - high);
        Column { high, low }
    }

    #[inline(always)]
    fn tidy(self, column: Self::Column) -> Self::Column {
        // This rounds, and `low` keeps the difference.
        let high = column.high + column.low;
        let low = column.low + (column.high - high);
        Column { high, low }
    }

    #[inline(always)]
    fn split(self, column: Self::Column) -> [S::Vector; 3] {
        let column = self.tidy(column);
        // Adding the negative zero changes nothing, so the compiler leaves it out.
        [self.double(-0.0), self.upper(column), column.low].map(S::Double::to_bits)
    }

    #[inline(always)]
    fn divider(self, c: u128) -> Self::Divider {
        Divider {
            top: self.double(0.0),
            owed: self.double(0.0),
            c: [c as u64 & MASK, (c >> 46) as u64].map(|limb| self.double(limb as f64)),
            inverse: self.double(BASE / c as f64),
        }
    }

    #[inline(always)]
    fn start(self, divider: &mut Self::Divider, low: S::Vector, high: S::Vector) {
        divider.top = self.exactly(low >> 46 | high << 18) * self.double(BASE);
        divider.owed = self.double(0.0) - self.exactly(low & self.splat(MASK));
    }

    #[inline(always)]
    fn owe(self, divider: &mut Self::Divider, carry: S::Vector, limb: S::Vector) {
        divider.owed = (self.doubles(carry)).mul_add(self.doubles(limb), divider.owed);
    }

    /// The estimate has three roundings and drops `column.low`, which is under 2⁻⁵ in all. So
    /// `|R| < 0.54c`, and no limb is in excess. `β · rest` is about the new `R` plus the column, so
    /// `|rest| < 70β`.
    #[inline(always)]
    fn divide(self, divider: &mut Self::Divider, column: Self::Column) -> [S::Vector; 2] {
        let Divider { top, owed, c, .. } = *divider;
        let q = self.round(top - (owed + self.upper(column)), divider.inverse);

        let column = self.add_product(self.tidy(column), q.to_bits(), c[0].to_bits());
        let rest = q.neg_mul_add(c[1], top) - owed;
        divider.top = rest.mul_add(self.double(BASE), self.double(OFFSET) - column.high);
        divider.owed = column.low;
        [q.to_bits(), self.splat(0)]
    }
}
