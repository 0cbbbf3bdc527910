//! What the division needs from an instruction set, in the notation of `division`.

use super::ROOT_BITS;
use crate::kernel::simd::Simd;

pub(super) trait Limbs: Simd {
    /// Bits in a limb. The multiplier takes one more.
    const BITS: usize;
    /// Limbs of a root: its bits, and at least 16 guard bits.
    const LIMBS: usize = (ROOT_BITS + 16).div_ceil(Self::BITS);

    /// A sum of products. It may wrap on the way to a column's true value.
    type Column: Copy;
    /// The remainder `R`, with `c` and its reciprocal.
    type Divider: Copy;

    fn zero(self) -> Self::Column;
    fn add(self, a: Self::Column, b: Self::Column) -> Self::Column;
    fn sub(self, a: Self::Column, b: Self::Column) -> Self::Column;
    fn add_product(self, sum: Self::Column, a: Self::Vector, b: Self::Vector) -> Self::Column;
    /// `[a, b, c]` with `column = aβ² + bβ + c`, where `b + c` fits a lane.
    fn split(self, column: Self::Column) -> [Self::Vector; 3];

    fn divider(self, c: u128) -> Self::Divider;
    /// Sets `R` to `m`, given its low and high 64 bits.
    fn start(self, divider: &mut Self::Divider, low: Self::Vector, high: Self::Vector);
    /// Adds 0, 1 or 2 to `c`. That is too little to change its reciprocal.
    fn grow_divisor(self, divider: &mut Self::Divider, extra: Self::Vector);
    /// With `N = (R - carry · first) β - column`, returns a limb `q` and sets `R` to `N - qc`.
    ///
    /// Either `q` is within 2⁻²⁰ of being `floor(N / c)`, or it is not below `β`.
    fn divide(
        self,
        divider: &mut Self::Divider,
        carry: Self::Vector,
        first: Self::Vector,
        column: Self::Column,
    ) -> Self::Vector;
}

/// `floor(2^exponent / c)`, for an exponent from 96 to 223.
pub(super) fn reciprocal(c: u128, exponent: u32) -> u128 {
    let (mut quotient, mut rest, mut left) = (0, 1 << 95, exponent - 95);
    while left > 0 {
        let step = left.min(32);
        (quotient, rest) = (quotient << step | ((rest << step) / c), (rest << step) % c);
        left -= step;
    }
    quotient
}
