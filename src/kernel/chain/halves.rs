//! The division's arithmetic on NEON's 32-bit multiplier. Limbs are signed, of 56 bits.
//!
//! A limb is two signed *halves* of base `γ = 2²⁸`. One register holds the low halves of four
//! lanes, and another the high. Karatsuba's identity multiplies limbs with three products, whose
//! sums are kept apart, so that it is undone only once for each column.
//!
//! - Halves of `xᵢ` are within `±0.55γ`, and those of `sᵢ` within `±(γ/2 + 2⁵)`. Those of `x₁` and
//!   `s₁` may reach `γ + 2⁵`. So all the halves of a factor add up to under `5γ`, within 32 bits.
//! - A column of the cube has at most 39 terms with `y = x`, and 38 with `y = 3x`. So its three
//!   parts are within `±44γ²`, `±88γ²` and `±44γ²`, where 64 bits hold `±128γ²`.
//! - A column of the square is within `±13β²`, so carries are within ±2⁵.

use super::arithmetic::Limbs;
use crate::kernel::simd::Simd;
use crate::kernel::simd::neon::{I32x4, Neon, U64x4};
use crate::kernel::simd::twice::Twice;

const HALF_MASK: i32 = (1 << 28) - 1;
const MASK: u64 = (1 << 56) - 1;

#[derive(Clone, Copy)]
pub(super) struct Divider {
    /// `-R = Σ γⁱ owed[i]`, with no carrying. The first two are within `±90γ²`, and so the last is
    /// within ±2⁴¹, though it wraps on the way.
    owed: [U64x4; 3],
    /// In base `γ`, lowest first.
    c: [I32x4; 4],
    /// About `-γ³ / c`.
    inverse: f64,
}

impl Limbs for Twice<Neon> {
    const BITS: usize = 56;
    /// The products of the low halves, of the sums of both, and of the high halves.
    type Column = [U64x4; 3];
    type Divider = Divider;

    #[inline(always)]
    fn plus(self, a: U64x4, b: U64x4) -> U64x4 {
        let (a, b) = (a.planes(), b.planes());
        U64x4::from_planes([a[0] + b[0], a[1] + b[1]])
    }

    #[inline(always)]
    fn carry(self, sum: U64x4) -> [U64x4; 2] {
        let [low, high] = sum.planes();
        let high = high + low.shr_rounded::<28>();
        [
            U64x4::from_planes([high.shr_rounded::<28>(), self.splat(0).narrow()]),
            U64x4::from_planes([low << 4 >> 4, high << 4 >> 4]),
        ]
    }

    #[inline(always)]
    fn to_digits(self, limbs: &mut [U64x4]) {
        let (one, base) = (self.splat(1).narrow(), self.splat(1 << 28).narrow());
        let mut carry = self.splat(0);
        for limb in limbs.iter_mut().rev() {
            let [low, high] = limb.planes();
            let sum = carry.add_product(low, one).add_product(high, base);
            (*limb, carry) = (sum & self.splat(MASK), sum.shr_signed::<56>());
        }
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
    fn add_product(self, [low, sums, high]: Self::Column, a: U64x4, b: U64x4) -> Self::Column {
        let (a, b) = (a.planes(), b.planes());
        [
            low.add_product(a[0], b[0]),
            sums.add_product(a[0] + a[1], b[0] + b[1]),
            high.add_product(a[1], b[1]),
        ]
    }

    /// The middle limb has a bit to spare, as it must hold all of `x₁² / β`, which can be `β`.
    #[inline(always)]
    fn split(self, [low, sums, high]: Self::Column) -> [U64x4; 3] {
        let middle = sums - low - high + low.shr_signed::<28>();
        let high = high + middle.shr_signed::<28>();
        let (upper, top) = ((high >> 28).narrow(), (high >> 32).narrow() >> 24);
        [
            U64x4::from_planes([top & !1, self.splat(0).narrow()]),
            U64x4::from_planes([high.narrow() & HALF_MASK, upper & (2 * HALF_MASK + 1)]),
            U64x4::from_planes([low.narrow() & HALF_MASK, middle.narrow() & HALF_MASK]),
        ]
    }

    #[inline(always)]
    fn divider(self, c: u128) -> Divider {
        Divider {
            owed: [self.splat(0); 3],
            c: [0, 28, 56, 84].map(|shift| self.splat((c >> shift) as u64).narrow() & HALF_MASK),
            inverse: -((1u128 << 84) as f64) / c as f64,
        }
    }

    #[inline(always)]
    fn start(self, divider: &mut Divider, low: U64x4, high: U64x4) {
        let (zero, mask) = (self.splat(0), self.splat(MASK));
        divider.owed = [zero - (low & mask), zero, zero - (low >> 56 | high << 8)];
    }

    /// A carry has no high half.
    #[inline(always)]
    fn owe(self, Divider { owed, .. }: &mut Divider, carry: U64x4, limb: U64x4) {
        let ([carry, _], [low, high]) = (carry.planes(), limb.planes());
        owed[0] = owed[0].add_product(carry, low);
        owed[1] = owed[1].add_product(carry, high);
    }

    #[inline(always)]
    fn divide(self, divider: &mut Divider, [low, sums, high]: Self::Column) -> [U64x4; 2] {
        divider.owed[0] = divider.owed[0] + high;
        let upper = divide_half(divider, sums - low - high);
        let lower = divide_half(divider, low);
        [U64x4::from_planes([lower, upper]), self.splat(0)]
    }
}

/// One step in base `γ`, with `N = Rγ - part`.
///
/// The estimate drops `part`, `owed[0]` and the low bits of `owed[1]`, which are under `92γ³ <
/// 0.045c` in all. Its doubles add under 2⁻²⁰. So `|R| < 0.546c`, and no limb is in excess.
#[inline(always)]
fn divide_half(divider: &mut Divider, part: U64x4) -> I32x4 {
    let Divider { owed, c, inverse } = *divider;
    let top = owed[2] + owed[1].shr_signed::<28>();
    let q = top.scale(inverse).narrow();
    divider.owed = [
        part.add_product(q, c[0]),
        owed[0].add_product(q, c[1]),
        owed[1].add_product(q, c[2]) + (owed[2].add_product(q, c[3]) << 28),
    ];
    q
}
