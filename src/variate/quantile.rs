//! The quantile functions, on doubles. Each `u` is in (0, 1), and `1 - u` and `u - ½` are exact.
//!
//! None has a branch, so that a loop over any of them becomes vector code.

use super::elementary::minus_ln;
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
