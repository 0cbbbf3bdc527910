//! The gamma, by Marsaglia and Tsang's method (ACM TOMS 26, 2000), and the beta from two gammas.

mod beta;
mod tries;

pub(super) use beta::fill as fill_beta;

use super::parameter::NOT_NEGATIVE;
use super::words::Words;
use crate::error::Result;
use crate::variate::{exp, minus_ln};
use tries::{Rejection, Try};

#[inline(always)]
pub(super) fn fill_gamma(
    words: &mut impl Words,
    shape: &[f64],
    scale: &[f64],
    out: &mut [f64],
) -> Result<()> {
    let shape = NOT_NEGATIVE.check("shape", shape, out.len())?;
    let scale = NOT_NEGATIVE.check("scale", scale, out.len())?;
    tries::fill::<Gamma, 1>(words, [shape, scale], out)
}

#[derive(Clone, Copy)]
struct Gamma {
    shape: Shape,
    scale: f64,
}

impl Rejection<1> for Gamma {
    #[inline(always)]
    fn new(shape: f64, scale: f64) -> Self {
        Gamma {
            shape: Shape::new(shape),
            scale: scale.abs(),
        }
    }

    #[inline(always)]
    fn is_boosted(self) -> bool {
        self.shape.is_boosted()
    }

    #[inline(always)]
    fn value(self, [one]: [Try; 1], may_be_boosted: bool) -> f64 {
        let (gamma, spare) = self.shape.attempt(one);
        match may_be_boosted {
            true => gamma * exp(-spare / self.shape.shape) * self.scale,
            false => gamma * self.scale,
        }
    }

    fn fill_many(words: &mut dyn Words, given: tries::Parameters, out: &mut [f64]) -> Result<()> {
        tries::fill_many::<Self, 1>(words, given, out)
    }
}

/// A shape, with the paper's `d` and `c`. One below 1 is boosted by 1.
#[derive(Clone, Copy)]
struct Shape {
    shape: f64,
    d: f64,
    c: f64,
}

impl Shape {
    #[inline(always)]
    fn new(shape: f64) -> Self {
        let d = shape + if shape < 1.0 { 2.0 / 3.0 } else { -1.0 / 3.0 };
        Shape {
            // A zero's sign must not reach an exponent.
            shape: shape.abs(),
            d,
            c: 1.0 / (3.0 * d.sqrt()),
        }
    }

    #[inline(always)]
    fn is_boosted(self) -> bool {
        self.shape < 1.0
    }

    /// A gamma, or NaN if the try is rejected, and the exponential that undoes a boost, or else 0.
    ///
    /// That is what the try's own exponential has to spare. An exponential has no memory, so the
    /// rest is another, and is independent of the gamma.
    #[inline(always)]
    fn attempt(
        self,
        Try {
            normal,
            exponential,
        }: Try,
    ) -> (f64, f64) {
        let root = 1.0 + self.c * normal;
        // The paper's test, in terms of `root` as it was rounded. As the paper writes it, its
        // error grows with `d`, and passes 1 at 10¹⁶.
        let t = root - 1.0;
        let series = t * (1.0 - t * (0.5 - t * (1.0 / 3.0)));
        let spare = exponential - self.d * (3.0 * (minus_ln(root) + series));
        let is_kept = (root > 0.0) & (spare > 0.0);
        let gamma = self.d * (root * root * root);
        (
            if is_kept { gamma } else { f64::NAN },
            if self.is_boosted() { spare } else { 0.0 },
        )
    }
}
