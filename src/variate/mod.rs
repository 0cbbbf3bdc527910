//! Variates, as `docs/format.md` defines them. The variate of given words never changes.
//!
//! Only operations that IEEE 754 defines exactly are used, and Rust neither fuses nor reorders
//! them. So the bits are the same on every CPU, whether the compiler makes vector code or not.

mod below;
mod bulk;
mod elementary;
mod fits;
mod float;
mod quantile;
#[cfg(test)]
mod tests;

pub use below::below;
pub(crate) use below::try_below;
pub(crate) use elementary::{exp, minus_ln, nearest};
pub use float::Float;
pub(crate) use float::Width;

use crate::kernel::Isa;

/// A distribution whose values are the same in every language, on every CPU and in every release.
///
/// Each is a quantile of one uniform. An `f32` takes one word and an `f64` two, so a value depends
/// only on its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variate {
    /// Uniform in [0, 1).
    Uniform,
    /// Uniform in (0, 1), and symmetric about ½.
    Open,
    /// Standard normal, out to 8.2 as an `f64` and to 6.3 as an `f32`.
    Normal,
    /// Exponential with mean 1. It is never 0.
    Exponential,
}

impl Variate {
    /// Turns words into their variates, in place. It is for words that come from a server.
    ///
    /// The bits of an `f32` are one word. Those of an `f64` are two, the first in the low half.
    ///
    /// ```
    /// let mut values = [f32::from_bits(0x8000_0000), f32::from_bits(0x4000_0000)];
    /// trueorbit::Variate::Uniform.convert(&mut values);
    /// assert_eq!(values, [0.5, 0.25]);
    /// ```
    #[inline]
    pub fn convert<T: Float>(self, values: &mut [T]) {
        match values {
            [value] => *value = self.of(*value),
            // Every kernel gives the same bits, so a wrong choice of one is left to generators.
            _ => T::convert(self, values, Isa::new(None).unwrap_or(Isa::PORTABLE)),
        }
    }

    /// The variate of the words that are the bits of `words`.
    #[inline(always)]
    pub(crate) fn of<T: Float>(self, words: T) -> T {
        match self {
            Variate::Uniform => words.uniform(),
            Variate::Open => words.open(),
            Variate::Normal if words.is_in_tail() => T::round(quantile::normal_tail(words.point())),
            Variate::Normal => T::round(T::normal_centre(words.point())),
            Variate::Exponential => T::round(quantile::exponential(words.point())),
        }
    }
}
