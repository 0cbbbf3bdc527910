//! A count of small variance, by adding up the probabilities from 0.
//!
//! The bound, in units of 2⁻⁵²: the exponent is below 28 and off by 8 of itself, so with the 2 of
//! `exp` the first probability is off by under 230. Each of 64 more adds at most 6, and its sum 1.
//! So a sum, which is at most 1, is off by under 700.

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

/// The count, where `P(0) = exp(-exponent)` and `P(k + 1) = P(k) · factor(k) / (k + 1)`.
#[inline(always)]
pub(super) fn walk(exponent: f64, factor: impl Fn(f64) -> f64, u: f64) -> Option<u64> {
    let mut probability = exp(-exponent);
    let mut sum = probability;
    for (k, reciprocal) in (0u32..).zip(RECIPROCALS) {
        if sum >= u - SLACK {
            return (sum > u + SLACK).then_some(k.into());
        }
        probability *= factor(k.into()) * reciprocal;
        sum += probability;
    }
    None
}
