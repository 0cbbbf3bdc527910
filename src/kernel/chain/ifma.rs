//! The division's arithmetic on IFMA: 50-bit limbs, so that a sum of four fits the multiplier.
//!
//! The multiplier splits a product at 2⁵², which is `4β`, so high halves count fourfold.

use super::arithmetic::{Limbs, reciprocal};
use crate::kernel::simd::Simd;
use crate::kernel::simd::ifma::{Ifma, U64x8};

const MASK: u64 = (1 << 50) - 1;

/// `low + 2⁵² high`. Both are signed, and stay within ±2⁶⁰.
#[derive(Clone, Copy)]
pub(super) struct Column {
    low: U64x8,
    high: U64x8,
}

#[derive(Clone, Copy)]
pub(super) struct Divider {
    /// `R = r[0] + β r[1]`, where `r[0]` is signed and `r[1]` is known only modulo `β`.
    r: [U64x8; 2],
    c: [U64x8; 2],
    /// `floor(2¹⁹⁷ / c)` in 52-bit limbs, and `floor(2¹⁴⁷ / c)`.
    inverse: [U64x8; 3],
}

impl Limbs for Ifma {
    const BITS: usize = 50;
    type Column = Column;
    type Divider = Divider;

    #[inline(always)]
    fn zero(self) -> Column {
        let (low, high) = (self.splat(0), self.splat(0));
        Column { low, high }
    }

    #[inline(always)]
    fn add(self, a: Column, b: Column) -> Column {
        let (low, high) = (a.low + b.low, a.high + b.high);
        Column { low, high }
    }

    #[inline(always)]
    fn sub(self, a: Column, b: Column) -> Column {
        let (low, high) = (a.low - b.low, a.high - b.high);
        Column { low, high }
    }

    #[inline(always)]
    fn add_product(self, sum: Column, a: U64x8, b: U64x8) -> Column {
        let (low, high) = (sum.low.add_low(a, b), sum.high.add_high(a, b));
        Column { low, high }
    }

    #[inline(always)]
    fn split(self, column: Column) -> [U64x8; 3] {
        [self.splat(0), column.high << 2, column.low]
    }

    #[inline(always)]
    fn divider(self, c: u128) -> Divider {
        let inverse = reciprocal(c, 197);
        Divider {
            r: [self.splat(0); 2],
            c: [self.splat(c as u64 & MASK), self.splat((c >> 50) as u64)],
            inverse: [
                self.splat(inverse as u64),
                self.splat((inverse >> 52) as u64),
                self.splat((inverse >> 50) as u64),
            ],
        }
    }

    #[inline(always)]
    fn start(self, divider: &mut Divider, low: U64x8, high: U64x8) {
        divider.r = [low & self.splat(MASK), low >> 50 | high << 14];
    }

    #[inline(always)]
    fn owe(self, divider: &mut Divider, carry: U64x8, limb: U64x8) {
        let (zero, r) = (self.splat(0), divider.r);
        let (low, high) = (zero.add_low(carry, limb), zero.add_high(carry, limb));
        divider.r = [r[0] - low, r[1] - (high << 2)];
    }

    /// `N = -column.low + β n1 + β² n2`. The estimate drops `column.low`, which is below `2⁻³⁵ c`,
    /// and rounds five times by at most 2⁻⁴⁵. The true `n2` is within ±2⁴⁷, so a negative one shows
    /// as at least 2⁴⁹, and gives a limb far above `β`.
    #[inline(always)]
    fn divide(self, divider: &mut Divider, column: Column) -> [U64x8; 2] {
        let (zero, mask) = (self.splat(0), self.splat(MASK));
        let Divider { r, c, inverse } = *divider;
        let n1 = r[0] - (column.high << 2);
        let n2 = (r[1] + n1.shr_signed::<50>()) & mask;

        let fraction = zero.add_low(n2, inverse[1]).add_high(n2, inverse[0])
            + zero.add_high(n1 & mask, inverse[2]);
        let q = (zero.add_high(n2, inverse[1]) << 7) + (fraction >> 45);

        let high = zero.add_high(q, c[0]);
        divider.r = [
            zero - column.low.add_low(q, c[0]),
            n1 - (high << 2).add_low(q, c[1]),
        ];
        [q; 2]
    }
}
