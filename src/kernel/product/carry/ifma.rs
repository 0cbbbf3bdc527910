//! Carries on IFMA, eight limbs at a time, for the narrow primes.
//!
//! A coefficient is first written as `low + 2⁵² middle + 2¹⁰⁴ top`, with each part below 2⁵⁷. What
//! lies past a limb's 64 bits then moves up a lane, twice, which leaves one addition of two vectors.

use super::Carry;
use crate::kernel::product::primes::NARROW;
use crate::kernel::simd::ifma::{Ifma, U64x8};
use crate::kernel::simd::{MAX_LANES, Simd};

/// `p₀`, `p₀p₁` and `p₀p₁p₂`, in digits of 52 bits.
const WEIGHTS: [[u64; 3]; 3] = {
    const MASK: u128 = (1 << 52) - 1;
    let two = NARROW[0] as u128 * NARROW[1] as u128;
    let low = (two & MASK) * NARROW[2] as u128;
    let high = (two >> 52) * NARROW[2] as u128 + (low >> 52);
    [
        [NARROW[0], 0, 0],
        [(two & MASK) as u64, (two >> 52) as u64, 0],
        [
            (low & MASK) as u64,
            (high & MASK) as u64,
            (high >> 52) as u64,
        ],
    ]
};

/// The last vector's parts, whose last lanes have yet to move up.
#[derive(Clone, Copy, Default)]
pub(in crate::kernel) struct Parallel {
    top: [u64; MAX_LANES],
    middle: [u64; MAX_LANES],
    bit: bool,
}

impl Carry<Ifma> for Parallel {
    #[inline(always)]
    fn push<const P: usize>(&mut self, simd: Ifma, digits: [U64x8; P]) -> [u64; MAX_LANES] {
        let mut parts = [simd.splat(0); 4];
        parts[0] = digits[0];
        for i in 1..P {
            for j in 0..i {
                let weight = simd.splat(WEIGHTS[i - 1][j]);
                parts[j] = parts[j].add_low(digits[i], weight);
                parts[j + 1] = parts[j + 1].add_high(digits[i], weight);
            }
        }
        let [low, middle, top, past] = parts;
        let top = top + (past << 52);

        // In the next limb, `top` starts at bit 40.
        let arrived = top.after(simd.load(&self.top));
        let low = low.add_low(arrived, simd.splat(1 << 40));
        let middle = middle + (arrived >> 12);
        let low = low + (middle.after(simd.load(&self.middle)) >> 12);
        (self.top, self.middle) = (simd.lanes(top), simd.lanes(middle));
        simd.lanes(low.add_long(middle << 52, &mut self.bit))
    }
}
