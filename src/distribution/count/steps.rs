//! A law's distribution function as a table of doubles, summed outwards from its mean.
//!
//! The bound, for a table of `n` steps and in units of 2⁻⁵²: each weight has at most 5 roundings
//! more than its neighbour, and each sum 1 more. So a sum and the total are each off by under
//! `6 n` of themselves, and their quotient by under `12 n + 2`. The weights that are left out fall
//! at least as fast as those before them, so on each side they come to under 2⁻⁵⁷ of the total.

use super::Law;
use crate::distribution::guide::{Guide, first_above};
use crate::variate::Width;

/// The widest law that gets a table, which then has under 5,000 steps.
const MOST_VARIANCE: f64 = 65536.0;

/// Weights below this share of the first are left out.
const LEAST_WEIGHT: f64 = 1.0 / (1u128 << 64) as f64;

pub(super) struct Steps {
    first: u64,
    /// `P(X ≤ k) + slack` from `k = first` on, so that each is surely above the true step.
    tops: Vec<f64>,
    slack: f64,
}

impl Steps {
    /// Whether a table is faster for this many counts.
    pub(super) fn pays(law: impl Law, counts: usize) -> bool {
        counts as f64 >= 32.0 * (1.0 + law.moments().variance.sqrt())
    }

    pub(super) fn new(law: impl Law) -> Option<Self> {
        let moments = law.moments();
        if moments.variance > MOST_VARIANCE {
            return None;
        }
        let start = moments.mean as u64;
        let mut tops = Vec::with_capacity(32 + 20 * moments.variance.sqrt().ceil() as usize);
        push_weights(&mut tops, |i| {
            let (top, bottom) = law.ratio(start as f64 - 1.0 - i);
            bottom / top
        });
        let first = start - tops.len() as u64;
        tops.reverse();
        tops.push(1.0);
        push_weights(&mut tops, |i| {
            let (top, bottom) = law.ratio(start as f64 + i);
            top / bottom
        });
        let mut total = 0.0;
        for weight in &mut tops {
            total += *weight;
            *weight = total;
        }
        let (scale, slack) = (1.0 / total, 16.0 * tops.len() as f64 * f64::EPSILON);
        tops.iter_mut().for_each(|sum| *sum = *sum * scale + slack);
        Some(Steps { first, tops, slack })
    }

    pub(super) fn guide(&self, uses: usize) -> Guide<'_> {
        Guide::new(&self.tops, 1.0, uses)
    }

    /// The count of the two words `pair`, if it is settled.
    pub(super) fn search(&self, pair: u64) -> Option<u64> {
        let u = f64::from_bits(pair).open();
        self.settle(first_above(&self.tops, u), u)
    }

    /// The same, with a guide.
    #[inline(always)]
    pub(super) fn look_up(&self, guide: &Guide, pair: u64) -> Option<u64> {
        let u = f64::from_bits(pair).open();
        self.settle(guide.first_above(pair, u), u)
    }

    /// Every step before `i` is surely below `u`.
    #[inline(always)]
    fn settle(&self, i: usize, u: f64) -> Option<u64> {
        (self.tops[i] - u > 2.0 * self.slack).then_some(self.first + i as u64)
    }
}

/// The weights on one side of a weight of 1. Past an end of the law, a ratio is 0 or NaN.
#[inline(always)]
fn push_weights(weights: &mut Vec<f64>, ratio: impl Fn(f64) -> f64) {
    let (mut weight, mut i) = (ratio(0.0), 1.0);
    while weight >= LEAST_WEIGHT {
        weights.push(weight);
        (weight, i) = (weight * ratio(i), i + 1.0);
    }
}
