//! The division's arithmetic on a 32-bit multiplier, for AVX2.
//!
//! A limb is two *halves* of base `γ = 2²⁸`, and Karatsuba's identity multiplies limbs with three
//! products. Their sums are kept apart, so the identity is undone only once for each column.
//!
//! A column of the cube has at most 39 terms with `y < β`, and 39 whose high half is below `3γ`.
//! So its three parts are at most `78γ²`, `234γ²` and `156γ²`. The first and the last meet in the
//! remainder, and there the divider's five products bring the sum to under `240γ²`, within 64 bits.

use super::arithmetic::{Limbs, reciprocal};
use crate::kernel::simd::Simd;
use crate::kernel::simd::avx2::{Avx2, U64x4};

const MASK: u64 = (1 << 28) - 1;
/// The bits of the double 2⁵². Adding a smaller integer to either gives the same.
const UNIT: u64 = ((1u64 << 52) as f64).to_bits();

#[derive(Clone, Copy)]
pub(super) struct Divider {
    /// `-R = Σ γⁱ owed[i]` modulo `γ⁴`. Negated, it only ever grows, and so needs no carrying.
    owed: [U64x4; 4],
    c: [U64x4; 4],
    /// As doubles: 2⁵² with `LIFT` and `c / 2⁷⁴` added, then `2⁷³ / c`, then `3 · 2⁵¹`.
    rounding: [U64x4; 3],
}

/// Added to the top of a dividend, so that one a little below zero does not wrap.
const LIFT: u64 = 1 << 50;

impl Limbs for Avx2 {
    const BITS: usize = 56;
    /// The products of the low halves, of the sums of both, and of the high halves.
    type Column = [U64x4; 3];
    type Divider = Divider;

    /// Each half has 32 bits to itself.
    #[inline(always)]
    fn factor(self, value: U64x4) -> U64x4 {
        value & self.splat(MASK) | (value >> 28) << 32
    }

    #[inline(always)]
    fn zero(self) -> Self::Column {
        [self.splat(0); 3]
    }

    #[inline(always)]
    fn add(self, a: Self::Column, b: Self::Column) -> Self::Column {
        [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
    }

    #[inline(always)]
    fn sub(self, a: Self::Column, b: Self::Column) -> Self::Column {
        [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
    }

    #[inline(always)]
    fn add_product(self, sum: Self::Column, a: U64x4, b: U64x4) -> Self::Column {
        let (c, d) = (a >> 32, b >> 32);
        let sums = (a + c).mul_halves(b + d);
        self.add(sum, [a.mul_halves(b), sums, c.mul_halves(d)])
    }

    #[inline(always)]
    fn split(self, [low, sums, high]: Self::Column) -> [U64x4; 3] {
        let middle = sums - low - high;
        let under = (middle & self.splat(MASK)) << 28;
        [self.splat(0), high + (middle >> 28), low + under]
    }

    #[inline(always)]
    fn divider(self, c: u128) -> Divider {
        let inverse = reciprocal(c, 157) as u64 as f64 / 2f64.powi(84);
        let rounding = [
            UNIT + LIFT + (c >> 74) as u64,
            inverse.to_bits(),
            UNIT + (1 << 51),
        ];
        Divider {
            owed: [self.splat(0); 4],
            c: [0, 28, 56, 84].map(|shift| self.splat((c >> shift) as u64 & MASK)),
            rounding: rounding.map(|bits| self.splat(bits)),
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
    fn owe(self, Divider { owed, .. }: &mut Divider, carry: U64x4, factor: U64x4) {
        owed[0] = owed[0] + carry.mul_halves(factor);
        owed[1] = owed[1] + carry.mul_halves(factor >> 32);
    }

    #[inline(always)]
    fn divide(self, divider: &mut Divider, column: Self::Column) -> [U64x4; 2] {
        let [low, sums, high] = column;
        divider.owed[0] = divider.owed[0] + high;
        let upper = divide_half(self, divider, sums - low - high);
        let lower = divide_half(self, divider, low);
        [
            upper << 28 | lower & self.splat(MASK),
            (upper | lower) << 28,
        ]
    }
}

/// One step in base `γ`, with `N = Rγ - part`. It returns the bits of the double `3 · 2⁵¹ + q`.
///
/// `top` is `N / 2⁷³` to within 3, which is under 2⁻²⁰ in the estimate, and the double's roundings
/// are smaller. Taking ½ off first makes rounding to nearest give the floor. `-2⁻¹⁸ < N / cγ <
/// 1 + 2⁻¹⁸`, so a `q` that is not a half, negative or not, has a bit set from the 28th to the 35th.
#[inline(always)]
fn divide_half(simd: Avx2, divider: &mut Divider, part: U64x4) -> U64x4 {
    let Divider { owed, c, rounding } = *divider;
    let top = simd.splat(UNIT + LIFT)
        - (owed[3] << 39)
        - (owed[2] << 11)
        - ((owed[1] >> 17) + (owed[0] >> 45));
    let [least, inverse, unit] = rounding.map(U64x4::as_doubles);
    let q = (top.as_doubles() - least).mul_add(inverse, unit).to_bits();
    divider.owed = [
        part + q.mul_halves(c[0]),
        owed[0] + q.mul_halves(c[1]),
        owed[1] + q.mul_halves(c[2]),
        owed[2] + q.mul_halves(c[3]),
    ];
    q
}
