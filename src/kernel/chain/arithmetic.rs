//! What the division needs from an instruction set, in the notation of `division`.

use crate::kernel::simd::Simd;

/// The defaults are for limbs that are unsigned integers. Others may be signed, in any form that
/// has zero as no bits.
pub(super) trait Limbs: Simd {
    /// Bits in a limb. A factor may be the sum of four.
    const BITS: usize;

    /// A sum of products. It may wrap on the way to a column's true value.
    type Column: Copy;
    /// The remainder `R`, with `c` and its reciprocal.
    type Divider: Copy;

    #[inline(always)]
    fn plus(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        a + b
    }

    /// `[carry, limb]` with `sum = carry · β + limb`, and `|limb| < β`.
    #[inline(always)]
    fn carry(self, sum: Self::Vector) -> [Self::Vector; 2] {
        [sum >> Self::BITS, sum & self.splat((1 << Self::BITS) - 1)]
    }

    /// Turns the limbs of a number in `[0, 1)`, highest first, into its digits as integers.
    #[inline(always)]
    fn to_digits(self, _limbs: &mut [Self::Vector]) {}

    /// The same column, with room for about as many more products as zero has.
    #[inline(always)]
    fn tidy(self, column: Self::Column) -> Self::Column {
        column
    }

    fn zero(self) -> Self::Column;
    fn add(self, a: Self::Column, b: Self::Column) -> Self::Column;
    fn sub(self, a: Self::Column, b: Self::Column) -> Self::Column;
    fn add_product(self, sum: Self::Column, a: Self::Vector, b: Self::Vector) -> Self::Column;
    /// `[a, b, c]` with `column = aβ² + bβ + c`, for a column of the square. `|b + c|` is below
    /// `2⁹β`, and fits a lane.
    fn split(self, column: Self::Column) -> [Self::Vector; 3];

    fn divider(self, c: u128) -> Self::Divider;
    /// Sets `R` to `m`, given its low and high 64 bits.
    fn start(self, divider: &mut Self::Divider, low: Self::Vector, high: Self::Vector);
    /// Takes the product of a carry below 2¹⁰ and a limb from `R`.
    fn owe(self, divider: &mut Self::Divider, carry: Self::Vector, limb: Self::Vector);
    /// With `N = Rβ - column`, finds a limb `q` and sets `R` to `N - qc`.
    ///
    /// It returns `q` and a vector of *excess* bits. In each lane either some bit of that from
    /// `BITS` up is set, or `q` is a limb. An unsigned one is below `β`, and within 2⁻¹⁹ of being
    /// `floor(N / c)`. A signed one is within `±β`, and within 0.6 of `N / c`.
    fn divide(self, divider: &mut Self::Divider, column: Self::Column) -> [Self::Vector; 2];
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
