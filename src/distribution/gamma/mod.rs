//! The gamma, by Marsaglia and Tsang's method (ACM TOMS 26, 2000), and the beta from two gammas.

mod shape;
mod tries;

use std::hint::select_unpredictable;

use super::parameter::{NOT_NEGATIVE, POSITIVE};
use super::words::{FEW, Words, singly};
use crate::error::Result;
use crate::variate::exp;
use shape::Kept;
use tries::{FromGammas, Parameters};

#[inline(always)]
pub(super) fn fill_gamma(
    words: &mut impl Words,
    shape: &[f64],
    scale: &[f64],
    out: &mut [f64],
) -> Result<()> {
    let shape = NOT_NEGATIVE.check("shape", shape, out.len())?;
    let scale = NOT_NEGATIVE.check("scale", scale, out.len())?;
    fill::<Gamma, 1>(words, [shape, scale], out)
}

#[inline(always)]
pub(super) fn fill_beta(
    words: &mut impl Words,
    a: &[f64],
    b: &[f64],
    out: &mut [f64],
) -> Result<()> {
    let a = POSITIVE.check("a", a, out.len())?;
    let b = POSITIVE.check("b", b, out.len())?;
    fill::<Beta, 2>(words, [a, b], out)
}

#[inline(always)]
fn fill<D: FromGammas<GAMMAS>, const GAMMAS: usize>(
    words: &mut impl Words,
    given @ [first, second]: Parameters,
    out: &mut [f64],
) -> Result<()> {
    match out.len() {
        ..FEW => singly(words, out, |words, i| {
            tries::draw::<D, GAMMAS>(words, [first.at(i), second.at(i)])
        }),
        _ => D::fill_many(words, given, out),
    }
}

struct Gamma;

impl FromGammas<1> for Gamma {
    #[inline(always)]
    fn value([shape, scale]: [f64; 2], [x]: [Kept; 1], may_be_boosted: bool) -> f64 {
        // Either may be a negative zero.
        match may_be_boosted {
            true => x.gamma * exp(-x.spare / shape.abs()) * scale.abs(),
            false => x.gamma * scale.abs(),
        }
    }

    fn fill_many(words: &mut dyn Words, given: Parameters, out: &mut [f64]) -> Result<()> {
        tries::fill_many::<Self, 1>(words, given, out)
    }
}

struct Beta;

impl FromGammas<2> for Beta {
    /// `x / (x + y)`.
    #[inline(always)]
    fn value([a, b]: [f64; 2], [first, second]: [Kept; 2], may_be_boosted: bool) -> f64 {
        // Halves have a finite sum.
        let (mut x, mut y) = (0.5 * first.gamma, 0.5 * second.gamma);
        if may_be_boosted {
            // Both gammas may underflow, and both logarithms overflow, but only their difference
            // matters. Scaled by the lesser shape, neither term is infinite.
            let least = a.min(b);
            let lead = (second.spare * (least / b) - first.spare * (least / a)) / least;
            let factor = exp(-lead.abs());
            x *= select_unpredictable(lead < 0.0, factor, 1.0);
            y *= select_unpredictable(lead < 0.0, 1.0, factor);
        }
        // The lesser share has all its digits, so a value near 1 is rounded only once.
        let lesser = select_unpredictable(x < y, x, y) / (x + y);
        select_unpredictable(x < y, lesser, 1.0 - lesser)
    }

    fn fill_many(words: &mut dyn Words, given: Parameters, out: &mut [f64]) -> Result<()> {
        tries::fill_many::<Self, 2>(words, given, out)
    }
}
