//! The division's arithmetic on IFMA: 51-bit limbs, so that a sum of two fits the multiplier.
//!
//! The multiplier splits a product at 2⁵², which is `2β`, so high halves count double.

use super::arithmetic::{Limbs, reciprocal};
use crate::kernel::simd::Simd;
use crate::kernel::simd::ifma::{Ifma, U64x8};

const MASK: u64 = (1 << 51) - 1;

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
    /// `floor(2¹⁹⁸ / c)` in 52-bit limbs, and `floor(2¹⁴⁷ / c)`.
    inverse: [U64x8; 3],
}

impl Limbs for Ifma {
    const BITS: usize = 51;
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
        [self.splat(0), column.high + column.high, column.low]
    }

    #[inline(always)]
    fn divider(self, c: u128) -> Divider {
        let inverse = reciprocal(c, 198);
        Divider {
            r: [self.splat(0); 2],
            c: [self.splat(c as u64 & MASK), self.splat((c >> 51) as u64)],
            inverse: [
                self.splat(inverse as u64),
                self.splat((inverse >> 52) as u64),
                self.splat((inverse >> 51) as u64),
            ],
        }
    }

    #[inline(always)]
    fn start(self, divider: &mut Divider, low: U64x8, high: U64x8) {
        divider.r = [low & self.splat(MASK), low >> 51 | high << 13];
    }

    #[inline(always)]
    fn grow_divisor(self, divider: &mut Divider, extra: U64x8) {
        divider.c[0] = divider.c[0] + extra;
    }

    /// `N = -column.low + β n1 + β² n2`. The estimate drops `column.low`, which is below `2⁻³⁵ c`,
    /// and rounds five times by at most 2⁻⁴⁴. The true `n2` is within ±2⁴⁶, so a negative one shows
    /// as at least 2⁵⁰, and gives a limb far above `β`.
    #[inline(always)]
    fn divide(self, divider: &mut Divider, carry: U64x8, first: U64x8, column: Column) -> U64x8 {
        let (zero, mask) = (self.splat(0), self.splat(MASK));
        let Divider { r, c, inverse } = *divider;
        let late = zero.add_high(carry, first);
        let n1 = r[0] - (column.high + column.high).add_low(carry, first);
        let n2 = (r[1] - late - late + n1.shr_signed::<51>()) & mask;

        let fraction = zero.add_low(n2, inverse[1]).add_high(n2, inverse[0])
            + zero.add_high(n1 & mask, inverse[2]);
        let q = (zero.add_high(n2, inverse[1]) << 8) + (fraction >> 44);

        let high = zero.add_high(q, c[0]);
        divider.r = [
            zero - column.low.add_low(q, c[0]),
            n1 - high - high.add_low(q, c[1]),
        ];
        q
    }
}
