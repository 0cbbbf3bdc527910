//! The division's arithmetic on any CPU: 60-bit limbs, so that a whole column fits 128 bits.

use std::num::Wrapping;

use super::arithmetic::{Limbs, reciprocal};
use crate::kernel::simd::portable::{Portable, U64, wide};

const MASK: u64 = (1 << 60) - 1;

#[derive(Clone, Copy)]
pub(super) struct Divider {
    /// `R`, in two's complement.
    r: u128,
    c: u128,
    /// `floor(2²²¹ / c)`.
    inverse: u128,
}

impl Limbs for Portable {
    const BITS: usize = 60;
    type Column = u128;
    type Divider = Divider;

    #[inline(always)]
    fn zero(self) -> u128 {
        0
    }

    #[inline(always)]
    fn add(self, a: u128, b: u128) -> u128 {
        a.wrapping_add(b)
    }

    #[inline(always)]
    fn sub(self, a: u128, b: u128) -> u128 {
        a.wrapping_sub(b)
    }

    #[inline(always)]
    fn add_product(self, sum: u128, a: U64, b: U64) -> u128 {
        sum.wrapping_add(wide(a.0, b.0))
    }

    #[inline(always)]
    fn split(self, column: u128) -> [U64; 3] {
        [120, 60, 0].map(|shift| Wrapping((column >> shift) as u64 & MASK))
    }

    #[inline(always)]
    fn divider(self, c: u128) -> Divider {
        let inverse = reciprocal(c, 221);
        Divider { r: 0, c, inverse }
    }

    #[inline(always)]
    fn start(self, divider: &mut Divider, low: U64, high: U64) {
        divider.r = u128::from(high.0) << 64 | u128::from(low.0);
    }

    #[inline(always)]
    fn owe(self, divider: &mut Divider, carry: U64, limb: U64) {
        divider.r = divider.r.wrapping_sub(wide(carry.0, limb.0));
    }

    /// `top` is `N / 2³⁰` to within 2³⁰, which is 2⁻³⁵ in the estimate; the rest of its error is
    /// smaller still. `|N| < 2¹⁵⁷`, so a negative `top` shows as at least 2¹²⁷, and gives a limb
    /// above `β`.
    #[inline(always)]
    fn divide(self, divider: &mut Divider, column: u128) -> [U64; 2] {
        let Divider { r, c, inverse } = *divider;
        let top = r.wrapping_sub(column >> 60) << 30;

        let (high, low) = ((top >> 64) as u64, top as u64);
        let (v1, v0) = ((inverse >> 64) as u64, inverse as u64);
        let q = ((wide(high, v1) + (wide(high, v0) >> 64) + (wide(low, v1) >> 64)) >> 63) as u64;

        divider.r = (r << 60)
            .wrapping_sub(column)
            .wrapping_sub(c.wrapping_mul(q.into()));
        [Wrapping(q); 2]
    }
}
