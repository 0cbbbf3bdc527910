//! A weighted choice.

use super::guide::{Guide, first_above};
use super::parameter::NOT_NEGATIVE;
use super::words::{FEW, Words, convert_pairs, singly, take_pair};
use crate::error::{Error, Result};
use crate::variate::Width;

/// 2⁵¹², which brings any total within the range where a uniform times it keeps every bit.
const RESCALE: f64 = f64::from_bits((1023 + 512) << 52);

/// The weights of [`Sampler::choice`](super::Sampler::choice), checked and summed once.
#[derive(Clone, Debug)]
pub struct Weights {
    sums: Vec<f64>,
    total: f64,
}

impl Weights {
    /// Each weight is finite and 0 or more, and one at least is above 0. They need not sum to 1.
    pub fn new(weights: &[f64]) -> Result<Self> {
        NOT_NEGATIVE.check("weights", weights, weights.len())?;
        let summed = Weights::scaled(weights, 1.0);
        match summed.total {
            0.0 => Err(Error::InvalidParameter(format!(
                "weights has {} numbers and none above 0: give some item a weight",
                weights.len()
            ))),
            ..1e-290 => Ok(Weights::scaled(weights, RESCALE)),
            f64::INFINITY => Ok(Weights::scaled(weights, 1.0 / RESCALE)),
            _ => Ok(summed),
        }
    }

    fn scaled(weights: &[f64], scale: f64) -> Self {
        let mut total = 0.0;
        let add = |weight| {
            total += weight * scale;
            total
        };
        let sums = weights.iter().map(add).collect();
        Weights { sums, total }
    }

    #[inline]
    pub(super) fn fill(&self, words: &mut impl Words, out: &mut [u64]) -> Result<()> {
        match out.len() {
            ..FEW => singly(words, out, |words, _| Ok(self.search(take_pair(words)?))),
            _ => self.fill_many(words, out),
        }
    }

    /// It is below the total, so some sum exceeds it. The first to do so has a weight above 0.
    #[inline(always)]
    fn point(&self, pair: u64) -> f64 {
        // Only rounding upwards needs the limit.
        let below_total = f64::from_bits(self.total.to_bits() - 1);
        (f64::from_bits(pair).uniform() * self.total).min(below_total)
    }

    #[inline]
    fn search(&self, pair: u64) -> u64 {
        first_above(&self.sums, self.point(pair)) as u64
    }

    fn fill_many(&self, words: &mut dyn Words, out: &mut [u64]) -> Result<()> {
        let len = self.sums.len();
        let pays = out.len() >= 32 + len / 16 && u32::try_from(len).is_ok();
        let guide = pays.then(|| Guide::new(&self.sums, self.total, out.len()));
        convert_pairs(words, out, 1, &|_, pairs, _| match &guide {
            Some(guide) => (pairs.iter_mut())
                .for_each(|pair| *pair = guide.first_above(*pair, || self.point(*pair)) as u64),
            None => pairs.iter_mut().for_each(|pair| *pair = self.search(*pair)),
        })
    }
}
