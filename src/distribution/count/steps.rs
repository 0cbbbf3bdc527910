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
    /// From `k = first` on, a number that is surely below `P(X ≤ k)`, and one surely above it.
    /// Where steps are so close that these would be out of order, nothing lies between two pairs.
    edges: Vec<f64>,
}

impl Steps {
    /// Whether a table is faster for this many counts.
    pub(super) fn pays(law: impl Law, counts: usize) -> bool {
        // A narrow law has few steps, and the other ways are at their slowest on it.
        let variance = law.moments().variance;
        counts as f64 >= (1.0 + 2.0 * variance).min(32.0 * variance.sqrt())
    }

    pub(super) fn new(law: impl Law) -> Option<Self> {
        let moments = law.moments();
        if moments.variance > MOST_VARIANCE {
            return None;
        }
        let start = moments.mean as u64;
        let mut weights = Vec::with_capacity(32 + 20 * moments.variance.sqrt().ceil() as usize);
        push_weights(&mut weights, |i| {
            let (top, bottom) = law.ratio(start as f64 - 1.0 - i);
            bottom / top
        });
        let first = start - weights.len() as u64;
        weights.reverse();
        weights.push(1.0);
        push_weights(&mut weights, |i| {
            let (top, bottom) = law.ratio(start as f64 + i);
            top / bottom
        });
        let scale = 1.0 / weights.iter().sum::<f64>();
        let slack = 16.0 * weights.len() as f64 * f64::EPSILON;
        let (mut sum, mut above) = (0.0, 0.0);
        let edges = weights.iter().map(|weight| {
            sum += weight;
            let below = (sum * scale - slack).max(above);
            above = sum * scale + slack;
            [below, above]
        });
        let edges = Vec::from_iter(edges).into_flattened();
        Some(Steps { first, edges })
    }

    pub(super) fn guide(&self, uses: usize) -> Guide<'_> {
        Guide::new(&self.edges, 1.0, uses)
    }

    /// The count of the two words `pair`, if it is settled.
    pub(super) fn search(&self, pair: u64) -> Option<u64> {
        self.count(first_above(&self.edges, f64::from_bits(pair).open()))
    }

    /// The same, with a guide.
    #[inline(always)]
    pub(super) fn look_up(&self, guide: &Guide, pair: u64) -> Option<u64> {
        self.count(guide.first_above(pair, || f64::from_bits(pair).open()))
    }

    #[inline(always)]
    fn count(&self, next_edge: usize) -> Option<u64> {
        (next_edge.is_multiple_of(2)).then_some(self.first + next_edge as u64 / 2)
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
