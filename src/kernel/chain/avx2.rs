//! The division's arithmetic on AVX2: 28-bit limbs, so that a whole column fits one lane.
//!
//! A column is below `156 · 2⁵⁶`, which leaves room in 64 bits for the divider's five products.

use super::arithmetic::{Limbs, reciprocal};
use crate::kernel::simd::Simd;
use crate::kernel::simd::avx2::{Avx2, U64x4};

const MASK: u64 = (1 << 28) - 1;

#[derive(Clone, Copy)]
pub(super) struct Divider {
    /// `-R = Σ βⁱ owed[i]` modulo `β⁴`. Negated, it only ever grows, and so needs no carrying.
    owed: [U64x4; 4],
    c: [U64x4; 4],
    /// `floor(2¹⁵¹ / c)`.
    inverse: [U64x4; 2],
}

impl Limbs for Avx2 {
    const BITS: usize = 28;
    type Column = U64x4;
    type Divider = Divider;

    #[inline(always)]
    fn zero(self) -> U64x4 {
        self.splat(0)
    }

    #[inline(always)]
    fn add(self, a: U64x4, b: U64x4) -> U64x4 {
        a + b
    }

    #[inline(always)]
    fn sub(self, a: U64x4, b: U64x4) -> U64x4 {
        a - b
    }

    #[inline(always)]
    fn add_product(self, sum: U64x4, a: U64x4, b: U64x4) -> U64x4 {
        sum + a.mul_halves(b)
    }

    #[inline(always)]
    fn split(self, column: U64x4) -> [U64x4; 3] {
        [self.splat(0), column >> 28, column & self.splat(MASK)]
    }

    #[inline(always)]
    fn divider(self, c: u128) -> Divider {
        let inverse = reciprocal(c, 151);
        Divider {
            owed: [self.splat(0); 4],
            c: [
                limb(self, c, 0),
                limb(self, c, 1),
                limb(self, c, 2),
                limb(self, c, 3),
            ],
            inverse: [limb(self, inverse, 0), limb(self, inverse, 1)],
        }
    }

    #[inline(always)]
    fn start(self, divider: &mut Divider, low: U64x4, high: U64x4) {
        let mask = self.splat(MASK);
        divider.owed = [
            mask - (low & mask) + self.splat(1),
            mask - (low >> 28 & mask),
            mask - ((low >> 56 | high << 8) & mask),
            mask - (high >> 20),
        ];
    }

    #[inline(always)]
    fn grow_divisor(self, divider: &mut Divider, extra: U64x4) {
        divider.c[0] = divider.c[0] + extra;
    }

    /// `top` is `N / 2⁶⁸` to within 3, which is under 2⁻²⁵ in the estimate; that then rounds three
    /// times by at most 2⁻²⁷. A `top` that is negative or past 2⁵⁶ gives a limb above `β`.
    #[inline(always)]
    fn divide(self, divider: &mut Divider, carry: U64x4, first: U64x4, column: U64x4) -> U64x4 {
        let Divider { owed, c, inverse } = *divider;
        let second = self.add_product(owed[0], carry, first);
        let top =
            self.splat(0) - (owed[3] << 44) - (owed[2] << 16) - (owed[1] >> 12) - (second >> 40);

        let (high, low) = (top >> 28, top & self.splat(MASK));
        let fraction = high.mul_halves(inverse[0]) + low.mul_halves(inverse[1]);
        let q = self.add_product(fraction >> 28, high, inverse[1]) >> 27;

        divider.owed = [
            self.add_product(column, q, c[0]),
            self.add_product(second, q, c[1]),
            self.add_product(owed[1], q, c[2]),
            self.add_product(owed[2], q, c[3]),
        ];
        q
    }
}

#[inline(always)]
fn limb(simd: Avx2, value: u128, index: usize) -> U64x4 {
    simd.splat((value >> (28 * index)) as u64 & MASK)
}
