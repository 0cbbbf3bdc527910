//! The binomial law.

use std::hint::select_unpredictable;

use num_bigint::BigUint;

use super::{End, FEWEST_FOR_A_TABLE, Law, MOST, Moments, exact, quantile};
use crate::distribution::parameter::{Allowed, Parameter};
use crate::distribution::words::{Words, singly, take_pair};
use crate::error::Result;
use crate::variate::minus_ln;

const TRIALS: Allowed<i64> = Allowed(0..=MOST as i64, "an integer from 0 to 2^40");
const PROBABILITY: Allowed<f64> = Allowed(0.0..=1.0, "a number from 0 to 1");

#[inline(always)]
pub(crate) fn fill(
    words: &mut impl Words,
    trials: &[u64],
    probability: &[f64],
    out: &mut [u64],
) -> Result<()> {
    // A number of 2⁶³ or more was negative in the caller's language.
    let n = TRIALS.check("trials", bytemuck::cast_slice(trials), out.len())?;
    let p = PROBABILITY.check("probability", probability, out.len())?;
    match out.len() {
        ..FEWEST_FOR_A_TABLE => singly(words, out, |words, i| {
            Ok(one(n.at(i), p.at(i), take_pair(words)?))
        }),
        _ => fill_many(words, n, p, out),
    }
}

fn one(n: i64, p: f64, pair: u64) -> u64 {
    quantile(Binomial { n: n as f64, p }, pair)
}

fn fill_many(
    words: &mut dyn Words,
    n: Parameter<i64>,
    p: Parameter<f64>,
    out: &mut [u64],
) -> Result<()> {
    let law = |i| Binomial {
        n: n.at(i) as f64,
        p: p.at(i),
    };
    super::fill_many(words, law, n.is_constant() && p.is_constant(), out)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Binomial {
    pub n: f64,
    pub p: f64,
}

impl Law for Binomial {
    #[inline(always)]
    fn moments(self) -> Moments {
        let Binomial { n, p } = self;
        Moments {
            mean: n * p,
            mean_error: n.mul_add(p, -(n * p)),
            variance: n * p * (1.0 - p),
            probability: p,
        }
    }

    #[inline(always)]
    fn ratio(self, k: f64) -> (f64, f64) {
        ((self.n - k) * self.p, (k + 1.0) * (1.0 - self.p))
    }

    /// A step can equal `u`, but only for fewer than 512 trials, where its places are few.
    ///
    /// Write `p = a / 2ᵉ` and `1 - p = b / 2ᵉ`, with `a` and `b` odd. If `P(X ≤ k) = u`, then
    /// `bⁿ⁻ᵏ` divides `2⁵³ u`, and `aᵏ⁺¹` divides `2⁵³ (1 - u)`. So unless `p = ½`, `k` is within
    /// 34 of the end that is far from the mean, where no `u` reaches. If `p = ½`, each prime
    /// between `0.7 n` and `n` divides `2⁵³ (u - ½)`, which has no room for them all.
    fn exact_ratio(self) -> exact::Ratio {
        let (n, (p, places)) = (self.n as u64, exact::fraction(self.p));
        exact::Ratio {
            top: &p * n,
            bottom: (BigUint::from(1u8) << places) - &p,
            fall: p,
            places_of_steps: Some(places * n),
        }
    }

    /// It counts the rarer outcome.
    #[inline(always)]
    fn end(self) -> End {
        let is_mirrored = self.p > 0.5;
        let p = select_unpredictable(is_mirrored, 1.0 - self.p, self.p);
        let q = 1.0 - p;
        End {
            // The second term is what rounding took from `q`.
            exponent: self.n * (minus_ln(q) + ((q - 1.0) + p) / q),
            trials: self.n,
            fall: 1.0,
            odds: p / q,
            is_mirrored,
        }
    }
}
