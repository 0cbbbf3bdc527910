//! A count of small variance, by adding up the probabilities from the nearer end of its law.
//!
//! The bound, in units of 2⁻⁵²: the exponent is below 28 and off by 8 of itself, so with the 2 of
//! `exp` the first probability is off by under 230. Each of 64 more adds at most 6, and its sum 1.
//! So a sum, which is at most 1, is off by under 700.

use super::{Law, UNSETTLED};
use crate::variate::exp;

const SLACK: f64 = 1024.0 * f64::EPSILON;

/// `1 / (k + 1)`.
const RECIPROCALS: [f64; 64] = {
    let (mut reciprocals, mut k) = ([0.0; 64], 0);
    while k < reciprocals.len() {
        reciprocals[k] = 1.0 / (k + 1) as f64;
        k += 1;
    }
    reciprocals
};

/// A law from one end: `P(0) = exp(-exponent)`, and `P(k + 1) = P(k) · factor(k) / (k + 1)`.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub exponent: f64,
    /// `factor(k)` is `(trials - fall · k) · odds`.
    pub trials: f64,
    pub fall: f64,
    pub odds: f64,
    /// Whether `k` counts down from `trials`.
    pub is_mirrored: bool,
}

/// The counts of `N` laws at their uniforms, or [`UNSETTLED`]. They walk in step, as vector code.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
pub(super) fn walk<const N: usize>(laws: [impl Law; N], mut uniforms: [f64; N]) -> [f64; N] {
    let [
        mut terms,
        mut trials,
        mut odds,
        mut falls,
        mut origins,
        mut ways,
    ] = [[0.0; N]; 6];
    for i in 0..N {
        let end = laws[i].end();
        terms[i] = exp(-end.exponent);
        (trials[i], odds[i], falls[i]) = (end.trials, end.odds, end.fall);
        // A settled `u` is on no step, so `1 - u` gives the mirror image.
        (origins[i], ways[i], uniforms[i]) = match end.is_mirrored {
            true => (end.trials, -1.0, 1.0 - uniforms[i]),
            false => (0.0, 1.0, uniforms[i]),
        };
    }
    // How many steps are surely below `u`, and how many may be.
    let [mut sums, mut surely, mut maybe] = [[0.0; N]; 3];
    for reciprocal in RECIPROCALS {
        let mut goes_on = false;
        for i in 0..N {
            sums[i] += terms[i];
            terms[i] *= trials[i] * odds[i] * reciprocal;
            trials[i] -= falls[i];
            let is_below = sums[i] < uniforms[i] - SLACK;
            let may_be_below = sums[i] <= uniforms[i] + SLACK;
            surely[i] += if is_below { 1.0 } else { 0.0 };
            maybe[i] += if may_be_below { 1.0 } else { 0.0 };
            goes_on |= is_below;
        }
        if !goes_on {
            return std::array::from_fn(|i| match surely[i] == maybe[i] {
                true => origins[i] + ways[i] * surely[i],
                false => UNSETTLED,
            });
        }
    }
    [UNSETTLED; N]
}
