//! The quantile functions, on doubles. Each `u` is in (0, 1), and `1 - u` and `u - ½` are exact.
//!
//! None has a branch, so that a loop over any of them becomes vector code.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use super::fits::{self, Ratio};

/// `-ln(1 - u)`.
#[inline(always)]
pub(super) fn exponential(u: f64) -> f64 {
    minus_ln(1.0 - u)
}

/// `Φ⁻¹(u)` for `1/64 < u < 63/64`.
#[inline(always)]
pub(super) fn normal_centre<const N: usize>(fit: Ratio<N, N>, u: f64) -> f64 {
    (u - 0.5) * fit.at(u * (1.0 - u))
}

/// `Φ⁻¹(u)` for any other `u`.
#[inline(always)]
pub(super) fn normal_tail(u: f64) -> f64 {
    let nearer = 0.5 - (u - 0.5).abs();
    let size = fits::TAIL.at(minus_ln(nearer).sqrt() - 2.0);
    size.copysign(u - 0.5)
}

/// `-ln x` for `2⁻⁵³ ≤ x < 1`.
#[inline(always)]
fn minus_ln(x: f64) -> f64 {
    // Doubled this often, `x` is in [√½, √2).
    let doublings = (FRAC_1_SQRT_2.to_bits() + (1 << 52) - 1 - x.to_bits()) >> 52;
    let x = f64::from_bits(x.to_bits() + (doublings << 52));
    let s = (x - 1.0) / (x + 1.0);
    exactly(doublings) * LN_2 - s * fits::polynomial(fits::LOGARITHM, s * s)
}

/// `n as f64` for `n < 2⁵²`. AVX2 and SSE2 have no vector instruction for that.
#[inline(always)]
fn exactly(n: u64) -> f64 {
    const SCALE: f64 = (1u64 << 52) as f64;
    f64::from_bits(SCALE.to_bits() | n) - SCALE
}
