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
#[cfg(test)]
mod tests;

use std::array::from_fn;

pub(super) use binomial::fill as fill_binomial;
pub(super) use poisson::fill as fill_poisson;

use super::words::{FEW, Words, convert_pairs};
use crate::error::Result;
use crate::kernel::Isa;
use crate::variate::{Variate, Width};
use ends::End;
use expansion::Moments;
use steps::Steps;

/// The greatest mean, and the most trials.
const MOST: u64 = 1 << 40;

/// A fill of fewer counts never repays a table.
const FEWEST_FOR_A_TABLE: usize = 4;

/// Counts that are estimated at a time.
const ROW: usize = 128;

/// Counts of small variance that walk together.
const LANES: usize = 16;

/// What vector code gives in place of a count.
const UNSETTLED: f64 = -1.0;

/// A law on the counts whose probabilities rise to a mode and then fall, by ever smaller ratios.
trait Law: Copy + Sync {
    fn moments(self) -> Moments;
    /// `P(k + 1) / P(k)` as a fraction, whose parts have at most three roundings between them.
    fn ratio(self, k: f64) -> (f64, f64);
    /// The same, for every `k`.
    fn exact_ratio(self) -> exact::Ratio;
    /// The law from its nearer end.
    fn end(self) -> End;
}

/// The count of the two words `pair`.
#[inline]
fn quantile(law: impl Law, pair: u64) -> u64 {
    let (moments, words) = (law.moments(), f64::from_bits(pair));
    let estimate = match moments.is_narrow() {
        true => ends::walk([law], [words.open()])[0],
        false => moments.settle(Variate::Normal.of(words)),
    };
    settled(estimate).unwrap_or_else(|| quantile_by_sums(law, pair))
}

#[inline(always)]
fn settled(estimate: f64) -> Option<u64> {
    (estimate as i64).try_into().ok()
}

#[cold]
fn quantile_by_sums(law: impl Law, pair: u64) -> u64 {
    (Steps::new(law).and_then(|steps| steps.search(pair))).unwrap_or_else(|| exactly(law, pair))
}

#[cold]
#[inline(never)]
fn exactly(law: impl Law, pair: u64) -> u64 {
    law.exact_ratio().quantile(pair)
}

/// `law` gives each value's law.
fn fill_many<L: Law>(
    words: &mut dyn Words,
    law: impl Fn(usize) -> L + Sync,
    is_constant: bool,
    out: &mut [u64],
) -> Result<()> {
    if is_constant
        && Steps::pays(law(0), out.len())
        && let Some(steps) = Steps::new(law(0))
    {
        let guide = steps.guide(out.len());
        return convert_pairs(words, out, 1, &|_, pairs, _| {
            for pair in pairs {
                *pair = (steps.look_up(&guide, *pair)).unwrap_or_else(|| exactly(law(0), *pair));
            }
        });
    }
    convert_pairs(words, out, 1, &|start, pairs, isa| {
        if pairs.len() < FEW {
            return (start..)
                .zip(pairs)
                .for_each(|(i, pair)| *pair = quantile(law(i), *pair));
        }
        let mut laws = [law(start); ROW];
        for (start, pairs) in (start..).step_by(ROW).zip(pairs.chunks_mut(ROW)) {
            (0..pairs.len()).for_each(|i| laws[i] = law(start + i));
            convert_row(&laws, pairs, isa);
        }
    })
}

/// Expands every law, and then gathers those of small variance to walk them.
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
            let (mut narrow, mut count) = ([0u8; ROW], 0);
            for (i, law) in (0..).zip(&laws[..pairs.len()]) {
                narrow[count] = i;
                count += usize::from(law.moments().is_narrow());
            }
            for places in narrow[..count].chunks(LANES) {
                let place = |lane: usize| usize::from(places[lane.min(places.len() - 1)]);
                let uniforms = from_fn(|lane| f64::from_bits(pairs[place(lane)]).open());
                let counts = ends::walk::<LANES>(from_fn(|lane| laws[place(lane)]), uniforms);
                for (&i, count) in places.iter().zip(counts) {
                    estimates[usize::from(i)] = count;
                }
            }
        },
    );
    for ((pair, &estimate), &law) in pairs.iter_mut().zip(&*estimates).zip(laws) {
        *pair = settled(estimate).unwrap_or_else(|| quantile_by_sums(law, *pair));
    }
}
