//! The distributions as their users see them.

use std::slice;

use super::scaled::Scaled;
use super::{Integer, MultivariateNormal, Weights, Words, count, gamma, integers, shuffle};
use crate::error::Result;

/// Draws from distributions whose values are the same in every language, on every CPU and in every
/// release. A [`Generator`](crate::Generator) is one, and `docs/format.md` defines each.
///
/// A `fill_` method writes the values that single draws would give, but faster. Each of its
/// parameters is one number, or one for each value.
///
/// No parameter may be NaN or infinite, and a bad one gives [`InvalidParameter`]. After any error
/// the position is where it was.
///
/// ```
/// use trueorbit::{Generator, Sampler};
///
/// let mut rng = Generator::new("chain1-c487b7a416fb68039b8b431d-17".parse()?);
/// let mut counts = [0; 3];
/// rng.clone().fill_poisson(&[4.0, 0.5, 1e6], &mut counts)?;
/// assert_eq!(rng.poisson(4.0)?, counts[0]);
/// # Ok::<(), trueorbit::Error>(())
/// ```
///
/// [`InvalidParameter`]: crate::Error::InvalidParameter
pub trait Sampler: Words + Sized {
    /// `low + (high - low) · uniform`, for `low ≤ high`. Rounding can give `high` itself.
    #[inline]
    fn uniform(&mut self, low: f64, high: f64) -> Result<f64> {
        one(|out| self.fill_uniform(&[low], &[high], out))
    }

    /// Many of [`uniform`](Self::uniform).
    #[inline]
    fn fill_uniform(&mut self, low: &[f64], high: &[f64], out: &mut [f64]) -> Result<()> {
        Scaled::Uniform.fill(self, low, high, out)
    }

    /// An exactly uniform integer from `low` to `high - 1`.
    #[inline]
    fn integers(&mut self, low: i64, high: i64) -> Result<i64> {
        one(|out| self.fill_integers(&[low], &[high], out))
    }

    /// Many of [`integers`](Self::integers).
    #[inline]
    fn fill_integers(&mut self, low: &[i64], high: &[i64], out: &mut [i64]) -> Result<()> {
        self.fill_integers_of(low, high, false, out)
    }

    /// `mean + sigma · normal`, for a `sigma` of 0 or more.
    #[inline]
    fn normal(&mut self, mean: f64, sigma: f64) -> Result<f64> {
        one(|out| self.fill_normal(&[mean], &[sigma], out))
    }

    /// Many of [`normal`](Self::normal).
    #[inline]
    fn fill_normal(&mut self, mean: &[f64], sigma: &[f64], out: &mut [f64]) -> Result<()> {
        Scaled::Normal.fill(self, mean, sigma, out)
    }

    /// `scale · exponential`, for a `scale` of 0 or more, which is the mean.
    #[inline]
    fn exponential(&mut self, scale: f64) -> Result<f64> {
        one(|out| self.fill_exponential(&[scale], out))
    }

    /// Many of [`exponential`](Self::exponential).
    #[inline]
    fn fill_exponential(&mut self, scale: &[f64], out: &mut [f64]) -> Result<()> {
        Scaled::Exponential.fill(self, &[0.0], scale, out)
    }

    /// A value whose logarithm is [`normal`](Self::normal).
    #[inline]
    fn lognormal(&mut self, mean: f64, sigma: f64) -> Result<f64> {
        one(|out| self.fill_lognormal(&[mean], &[sigma], out))
    }

    /// Many of [`lognormal`](Self::lognormal).
    #[inline]
    fn fill_lognormal(&mut self, mean: &[f64], sigma: &[f64], out: &mut [f64]) -> Result<()> {
        Scaled::Lognormal.fill(self, mean, sigma, out)
    }

    /// A Poisson count with a mean from 0 to 2⁴⁰: the exact quantile of one uniform.
    #[inline]
    fn poisson(&mut self, mean: f64) -> Result<u64> {
        one(|out| self.fill_poisson(&[mean], out))
    }

    /// Many of [`poisson`](Self::poisson).
    #[inline]
    fn fill_poisson(&mut self, mean: &[f64], out: &mut [u64]) -> Result<()> {
        count::fill_poisson(self, mean, out)
    }

    /// The successes in up to 2⁴⁰ trials: the exact quantile of one uniform.
    #[inline]
    fn binomial(&mut self, trials: u64, probability: f64) -> Result<u64> {
        one(|out| self.fill_binomial(&[trials], &[probability], out))
    }

    /// Many of [`binomial`](Self::binomial).
    #[inline]
    fn fill_binomial(
        &mut self,
        trials: &[u64],
        probability: &[f64],
        out: &mut [u64],
    ) -> Result<()> {
        count::fill_binomial(self, trials, probability, out)
    }

    /// A gamma with mean `shape · scale`. Both are 0 or more.
    #[inline]
    fn gamma(&mut self, shape: f64, scale: f64) -> Result<f64> {
        one(|out| self.fill_gamma(&[shape], &[scale], out))
    }

    /// Many of [`gamma`](Self::gamma).
    #[inline]
    fn fill_gamma(&mut self, shape: &[f64], scale: &[f64], out: &mut [f64]) -> Result<()> {
        gamma::fill_gamma(self, shape, scale, out)
    }

    /// A beta with mean `a / (a + b)`. Both are above 0.
    #[inline]
    fn beta(&mut self, a: f64, b: f64) -> Result<f64> {
        one(|out| self.fill_beta(&[a], &[b], out))
    }

    /// Many of [`beta`](Self::beta).
    #[inline]
    fn fill_beta(&mut self, a: &[f64], b: &[f64], out: &mut [f64]) -> Result<()> {
        gamma::fill_beta(self, a, b, out)
    }

    /// The index of an item, chosen in proportion to its weight.
    #[inline]
    fn choice(&mut self, weights: &Weights) -> Result<u64> {
        one(|out| self.fill_choice(weights, out))
    }

    /// Many of [`choice`](Self::choice), with replacement.
    #[inline]
    fn fill_choice(&mut self, weights: &Weights, out: &mut [u64]) -> Result<()> {
        weights.fill(self, out)
    }

    /// One vector, or many, one after another. `out`'s length is a multiple of the dimension.
    fn fill_multivariate_normal(
        &mut self,
        law: &MultivariateNormal,
        out: &mut [f64],
    ) -> Result<()> {
        law.fill(self, out)
    }

    /// Puts the items in a random order. It needs 8 bytes for each, and an error moves none.
    fn shuffle<T>(&mut self, items: &mut [T]) -> Result<()> {
        self.shuffle_with(items.len(), |i, j| items.swap(i, j))
    }

    /// [`shuffle`](Self::shuffle), for items that are no slice. It calls `swap(i, j)` with `i < j`.
    fn shuffle_with(&mut self, len: usize, swap: impl FnMut(usize, usize)) -> Result<()> {
        shuffle::shuffle(self, len, swap)
    }

    /// A choice without replacement from `0..n`, for an `n` below 2⁶³: the start of a
    /// [`shuffle`](Self::shuffle) of them, in time and memory for the chosen alone.
    fn fill_distinct(&mut self, n: u64, out: &mut [u64]) -> Result<()> {
        shuffle::fill_distinct(self, n, out)
    }

    /// [`integers`](Self::integers) with NumPy's types and `endpoint`. No part of the stable API.
    #[doc(hidden)]
    #[inline]
    fn integers_of<T: Integer>(&mut self, low: T, high: T, endpoint: bool) -> Result<T> {
        one(|out| self.fill_integers_of(&[low], &[high], endpoint, out))
    }

    #[doc(hidden)]
    #[inline]
    fn fill_integers_of<T: Integer>(
        &mut self,
        low: &[T],
        high: &[T],
        endpoint: bool,
        out: &mut [T],
    ) -> Result<()> {
        integers::fill(self, [low, high], endpoint, out)
    }
}

impl<W: Words> Sampler for W {}

/// Every fill has a short path for one value, and inlining leaves only that.
#[inline(always)]
fn one<T: bytemuck::Zeroable>(fill: impl FnOnce(&mut [T]) -> Result<()>) -> Result<T> {
    let mut value = T::zeroed();
    fill(slice::from_mut(&mut value)).map(|()| value)
}
