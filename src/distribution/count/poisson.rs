//! The Poisson law.

use num_bigint::BigUint;

use super::{End, FEWEST_FOR_A_TABLE, Law, MOST, Moments, exact, quantile};
use crate::distribution::parameter::{Allowed, Parameter};
use crate::distribution::words::{Words, singly, take_pair};
use crate::error::Result;

const MEAN: Allowed<f64> = Allowed(0.0..=MOST as f64, "a number from 0 to 2^40");

#[inline(always)]
pub(crate) fn fill(words: &mut impl Words, mean: &[f64], out: &mut [u64]) -> Result<()> {
    let mean = MEAN.check("mean", mean, out.len())?;
    match out.len() {
        ..FEWEST_FOR_A_TABLE => singly(words, out, |words, i| {
            Ok(one(mean.at(i), take_pair(words)?))
        }),
        _ => fill_many(words, mean, out),
    }
}

fn one(mean: f64, pair: u64) -> u64 {
    quantile(Poisson { mean }, pair)
}

fn fill_many(words: &mut dyn Words, mean: Parameter<f64>, out: &mut [u64]) -> Result<()> {
    let law = |i| Poisson { mean: mean.at(i) };
    super::fill_many(words, law, mean.is_constant(), out)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Poisson {
    pub mean: f64,
}

impl Law for Poisson {
    /// A binomial's, as its probability goes to 0.
    #[inline(always)]
    fn moments(self) -> Moments {
        Moments {
            mean: self.mean,
            mean_error: 0.0,
            variance: self.mean,
            probability: 0.0,
        }
    }

    #[inline(always)]
    fn ratio(self, k: f64) -> (f64, f64) {
        (self.mean, k + 1.0)
    }

    fn exact_ratio(self) -> exact::Ratio {
        let (mean, places) = exact::fraction(self.mean);
        exact::Ratio {
            top: mean,
            fall: BigUint::ZERO,
            bottom: BigUint::from(1u8) << places,
            // Each step is a multiple of `exp(-mean)`, which is irrational unless the step is 1.
            places_of_steps: None,
        }
    }

    #[inline(always)]
    fn end(self) -> End {
        End {
            exponent: self.mean,
            trials: self.mean,
            fall: 0.0,
            odds: 1.0,
            is_mirrored: false,
        }
    }
}
