//! The distributions that shift and scale a variate: uniform, normal, exponential and lognormal.

use super::parameter::{FINITE, NOT_NEGATIVE, Parameter};
use super::words::{FEW, Words, convert_pairs, singly, take_pair};
use crate::error::Result;
use crate::variate::{Variate, Width, exp};

const ROW: usize = 64;

type Parameters<'a> = [Parameter<'a, f64>; 2];

#[derive(Clone, Copy)]
pub(super) enum Scaled {
    Uniform,
    Normal,
    Exponential,
    Lognormal,
}

impl Scaled {
    /// The first parameter of an exponential is a shift of 0.
    #[inline(always)]
    pub(super) fn fill(
        self,
        words: &mut impl Words,
        first: &[f64],
        second: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let [first, second] = self.check(first, second, out.len())?;
        if out.len() >= FEW {
            return self.fill_many(words, [first, second], out);
        }
        singly(
            words,
            out,
            #[inline(always)]
            |words, i| {
                let variate = self.variate().of(f64::from_bits(take_pair(words)?));
                Ok(self.of(first.at(i), second.at(i), variate))
            },
        )
    }

    #[inline(always)]
    fn check<'a>(self, first: &'a [f64], second: &'a [f64], len: usize) -> Result<Parameters<'a>> {
        if let Scaled::Uniform = self {
            let low = FINITE.check("low", first, len)?;
            let high = FINITE.check("high", second, len)?;
            let is_allowed = |high, low| NOT_NEGATIVE.0.contains(&(high - low));
            high.check_beside(low, is_allowed, "a number from 0 to 1.79e308 above")?;
            return Ok([low, high]);
        }
        let name = match self {
            Scaled::Exponential => "scale",
            _ => "sigma",
        };
        let mean = FINITE.check("mean", first, len)?;
        Ok([mean, NOT_NEGATIVE.check(name, second, len)?])
    }

    #[inline(always)]
    fn variate(self) -> Variate {
        match self {
            Scaled::Uniform => Variate::Uniform,
            Scaled::Exponential => Variate::Exponential,
            Scaled::Normal | Scaled::Lognormal => Variate::Normal,
        }
    }

    #[inline(always)]
    fn of(self, first: f64, second: f64, variate: f64) -> f64 {
        match self {
            Scaled::Uniform => first + (second - first) * variate,
            Scaled::Normal | Scaled::Exponential => first + second * variate,
            Scaled::Lognormal => exp(first + second * variate),
        }
    }

    fn fill_many(self, words: &mut dyn Words, given: Parameters, out: &mut [f64]) -> Result<()> {
        let out = bytemuck::cast_slice_mut(out);
        convert_pairs(words, out, 1, &|start, pairs, isa| {
            let values = bytemuck::cast_slice_mut(pairs);
            f64::convert(self.variate(), values, isa);
            isa.run(
                #[inline(always)]
                || match self {
                    Scaled::Uniform => Scaled::Uniform.scale(given, start, values),
                    Scaled::Lognormal => Scaled::Lognormal.scale(given, start, values),
                    _ => Scaled::Normal.scale(given, start, values),
                },
            );
        })
    }

    #[inline(always)]
    fn scale(self, [first, second]: Parameters, start: usize, variates: &mut [f64]) {
        for (start, row) in (start..).step_by(ROW).zip(variates.chunks_mut(ROW)) {
            let (first, second) = (first.row::<ROW>(start), second.row::<ROW>(start));
            for (i, value) in row.iter_mut().enumerate() {
                *value = self.of(first[i], second[i], *value);
            }
        }
    }
}
