//! A count of large variance, from the normal's quantile. The plan is that of Giles (ACM TOMS 42,
//! 2016), and the terms are those of Cornish and Fisher.
//!
//! `P(X ≤ k)` is a smooth distribution function at `k + ½`. Its cumulants are the law's, with
//! Sheppard's correction of `-1/12` to the variance. So the count is the integer nearest to that
//! function's quantile, which is expanded here to the term in `1 / σ²`.
//!
//! **The bound is tested, and not proved.** It has the form of the first term that is left out.
//! On both sides of every step of the laws in `tests.rs`, the error is under a quarter of it.

use super::UNSETTLED;
use crate::variate::nearest;

const LEAST_VARIANCE: f64 = 10.0;

/// Covers the normal's relative error of 2 · 10⁻¹⁵, and the roundings here.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// What the expansion needs of a binomial law.
#[derive(Clone, Copy)]
pub(super) struct Moments {
    pub mean: f64,
    /// What rounding took from the mean. A large one has few bits after the point.
    pub mean_error: f64,
    pub variance: f64,
    pub probability: f64,
}

/// The smooth quantile is within `bound` of `whole + rest`.
pub(super) struct Estimate {
    pub whole: f64,
    pub rest: f64,
    pub bound: f64,
}

impl Moments {
    /// Whether the variance is too small for the series.
    #[inline(always)]
    pub(super) fn is_narrow(self) -> bool {
        self.variance < LEAST_VARIANCE
    }

    /// The count whose normal is `z`, or [`UNSETTLED`].
    #[inline(always)]
    pub(super) fn settle(self, z: f64) -> f64 {
        let Estimate { whole, rest, bound } = self.estimate(z);
        let count = (rest + 0.5).floor();
        match self.is_expanded(z) & ((rest - count).abs() + bound < 0.5) {
            true => whole + count,
            false => UNSETTLED,
        }
    }

    /// The series is in `z / σ`, and fails near the ends of the law.
    #[inline(always)]
    pub(super) fn is_expanded(self, z: f64) -> bool {
        !self.is_narrow() & (z * z <= self.variance)
    }

    #[inline(always)]
    pub(super) fn estimate(self, z: f64) -> Estimate {
        let (p, sigma, zz) = (self.probability, self.variance.sqrt(), z * z);
        let (skew, pq, small) = (1.0 - 2.0 * p, p * (1.0 - p), 1.0 / sigma);
        let first = skew * (zz - 1.0) * (1.0 / 6.0);
        let second = z * ((14.0 * pq - 2.0) - (1.0 + 2.0 * pq) * zz) * (1.0 / 72.0);
        let third = skew * (2.0 + pq) * ((3.0 * zz + 7.0) * zz - 16.0) * (1.0 / 1620.0);
        let left_out = 0.02 + z.abs() * (0.04 + zz * (0.02 + zz * 0.012));
        let whole = nearest(self.mean);
        let shift = (self.mean - whole) + self.mean_error;
        Estimate {
            whole,
            rest: sigma * z + (shift + first + small * (second + small * third)),
            bound: left_out * (small * small * small) + ROUNDING * (sigma * z.abs() + 16.0),
        }
    }
}
