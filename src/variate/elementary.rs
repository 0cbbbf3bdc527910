//! The logarithm and the exponential. Unlike the system's, they have the same bits everywhere.
//!
//! Neither has a branch, so that a loop over either becomes vector code.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::fits;

/// Doubles near this are the integers, and the low bits of each are its distance from here.
const INTEGERS: f64 = (3u64 << 51) as f64;

/// `ln 2` in two parts. The first has 32 bits, so that its multiples are exact.
const LN_2_PARTS: [f64; 2] = [0.6931471803691238, 1.9082149292705877e-10];

/// `(eʳ - 1 - r) / r²` by Taylor's series, which leaves out under 2⁻⁵⁷ of `eʳ` for `|r| ≤ ½ ln 2`.
const EXPONENTIAL: [f64; 12] = {
    let (mut terms, mut factorial, mut i) = ([0.0; 12], 1.0, 0);
    while i < terms.len() {
        factorial *= (i + 2) as f64;
        terms[i] = 1.0 / factorial;
        i += 1;
    }
    terms
};

/// `-ln x` for a positive `x` that is not subnormal, with a relative error below 2⁻⁵⁰.
#[inline(always)]
pub(crate) fn minus_ln(x: f64) -> f64 {
    // Doubled this often, `x` is in [√½, √2). It is 1024 too high, so that it is never negative.
    let doublings = (FRAC_1_SQRT_2.to_bits() + (1025 << 52) - 1).wrapping_sub(x.to_bits()) >> 52;
    let x = f64::from_bits((x.to_bits().wrapping_add(doublings << 52)).wrapping_sub(1024 << 52));
    let s = (x - 1.0) / (x + 1.0);
    // AVX2 and SSE2 have no vector instruction for a cast.
    let doublings = f64::from_bits(INTEGERS.to_bits() | doublings) - (INTEGERS + 1024.0);
    doublings * LN_2 - s * fits::polynomial(fits::LOGARITHM, s * s)
}

/// `eˣ`, with a relative error below 2⁻⁵¹ until it is subnormal. It ends in 0 and infinity.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    let x = x.clamp(-746.0, 710.0);
    let k = nearest(x * LOG2_E);
    let r = (x - k * LN_2_PARTS[0]) - k * LN_2_PARTS[1];
    let near_one = 1.0 + (r + r * r * fits::polynomial(EXPONENTIAL, r));
    // 2ᵏ itself may be no double. Only the last product can round.
    let half = nearest(0.5 * k);
    near_one * power_of_two(half) * power_of_two(k - half)
}

/// The integer nearest to an `x` of size below 2⁵¹, and the even one of two.
#[inline(always)]
pub(crate) fn nearest(x: f64) -> f64 {
    (x + INTEGERS) - INTEGERS
}

#[inline(always)]
fn power_of_two(k: f64) -> f64 {
    f64::from_bits((k + (INTEGERS + 1023.0)).to_bits() << 52)
}
