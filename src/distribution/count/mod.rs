//! Poisson and binomial counts: the least `k` with `P(X ≤ k) ≥ u`, in exact arithmetic.
//!
//! That names no algorithm. Each way below gives a count only when its error bound settles it, and
//! otherwise leaves it to a later one.
//!
//! | Way | For | Its bound |
//! |---|---|---|
//! | `ends` | A small variance | Proved |
//! | `expansion` | Any other | Tested |
//! | `steps` | A table for a repeated parameter, and what those leave | Proved |
//! | `exact` | All that is left | Proved |

mod binomial;
mod ends;
mod exact;
mod expansion;
mod poisson;
mod steps;

pub(super) use binomial::fill as fill_binomial;
pub(super) use poisson::fill as fill_poisson;

use super::words::{Words, convert_pairs};
use crate::error::Result;
use crate::kernel::Isa;
use crate::variate::{Variate, Width};
use expansion::Moments;
use steps::Steps;

/// The greatest mean, and the most trials.
const MOST: u64 = 1 << 40;

/// Counts that are estimated at a time.
const ROW: usize = 128;

/// A law on the counts whose probabilities rise to a mode and then fall, by ever smaller ratios.
trait Law: Copy + Sync {
    fn moments(self) -> Moments;
    /// `P(k + 1) / P(k)` as a fraction, whose parts have at most three roundings between them.
    fn ratio(self, k: f64) -> (f64, f64);
    /// The same, for every `k`.
    fn exact_ratio(self) -> exact::Ratio;
    /// The count by [`ends::walk`], for a variance below [`expansion::LEAST_VARIANCE`].
    fn walk(self, u: f64) -> Option<u64>;
}

/// The count of the two words `pair`.
#[inline]
fn quantile(law: impl Law, pair: u64) -> u64 {
    let (moments, words) = (law.moments(), f64::from_bits(pair));
    let count = match moments.variance < expansion::LEAST_VARIANCE {
        true => law.walk(words.open()),
        false => expansion::count(moments.settle(Variate::Normal.of(words))),
    };
    count.unwrap_or_else(|| quantile_by_sums(law, pair))
}

#[cold]
fn quantile_by_sums(law: impl Law, pair: u64) -> u64 {
    (Steps::new(law).and_then(|steps| steps.search(pair)))
        .unwrap_or_else(|| law.exact_ratio().quantile(pair))
}

/// `laws` gives a row of the values' laws, from an index on.
fn fill_many<L: Law>(
    words: &mut dyn Words,
    laws: impl Fn(usize) -> [L; ROW] + Sync,
    is_constant: bool,
    out: &mut [u64],
) -> Result<()> {
    if is_constant
        && !out.is_empty()
        && let [law, ..] = laws(0)
        && Steps::pays(law, out.len())
        && let Some(steps) = Steps::new(law)
    {
        let guide = steps.guide(out.len());
        return convert_pairs(words, out, 1, &|_, pairs, _| {
            for pair in pairs {
                *pair = (steps.look_up(&guide, *pair)).unwrap_or_else(|| quantile(law, *pair));
            }
        });
    }
    convert_pairs(words, out, 1, &|start, pairs, isa| {
        for (start, pairs) in (start..).step_by(ROW).zip(pairs.chunks_mut(ROW)) {
            convert_row(&laws(start), pairs, isa);
        }
    })
}

/// Expands every law in vector code, and then sees to those that this does not settle.
fn convert_row<L: Law>(laws: &[L; ROW], pairs: &mut [u64], isa: Isa) {
    let estimates = &mut [0.0; ROW][..pairs.len()];
    estimates.copy_from_slice(bytemuck::cast_slice(pairs));
    f64::convert(Variate::Normal, estimates, isa);
    isa.run(
        #[inline(always)]
        || {
            for (estimate, law) in estimates.iter_mut().zip(laws) {
                *estimate = law.moments().settle(*estimate);
            }
        },
    );
    for ((pair, &estimate), &law) in pairs.iter_mut().zip(&*estimates).zip(laws) {
        *pair = expansion::count(estimate).unwrap_or_else(|| quantile(law, *pair));
    }
}
