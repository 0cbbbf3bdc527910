//! What differs between `f32` and `f64` variates.

use super::{Variate, bulk, fits, quantile};
use crate::kernel::Isa;

/// `f32` or `f64`, the types of a [`Variate`].
#[allow(private_bounds)]
pub trait Float: Width {}

impl Float for f32 {}
impl Float for f64 {}

/// A variate is the size of its words, so a `self` here is words that are yet to become one.
pub(crate) trait Width: bytemuck::Pod + Send {
    const WORDS: usize = size_of::<Self>() / size_of::<u32>();

    /// The value whose bits are these `WORDS` words.
    fn from_words(words: &[u32]) -> Self;
    fn uniform(self) -> Self;
    fn open(self) -> Self;
    /// The `u` in (0, 1) whose quantile is taken.
    fn point(self) -> f64;
    /// Whether that is within 1/64 of either end.
    fn is_in_tail(self) -> bool;
    fn normal_centre(u: f64) -> f64;
    fn round(value: f64) -> Self;
    /// [`bulk::convert`], compiled once here and not in each crate that calls it.
    fn convert(variate: Variate, values: &mut [Self], isa: Isa);
}

/// `1 + fraction · 2⁻⁵²`. Unlike a cast, this is one vector instruction on every CPU.
#[inline(always)]
fn one_plus(fraction: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | fraction)
}

impl Width for f64 {
    #[inline(always)]
    fn from_words(words: &[u32]) -> f64 {
        f64::from_bits(u64::from(words[1]) << 32 | u64::from(words[0]))
    }

    #[inline(always)]
    fn uniform(self) -> f64 {
        let is_odd = self.to_bits() >> 11 & 1;
        let last = f64::from_bits(is_odd.wrapping_neg() & (f64::EPSILON / 2.0).to_bits());
        one_plus(self.to_bits() >> 12) - 1.0 + last
    }

    #[inline(always)]
    fn open(self) -> f64 {
        one_plus(self.to_bits() >> 12) - (1.0 - f64::EPSILON / 2.0)
    }

    #[inline(always)]
    fn point(self) -> f64 {
        self.open()
    }

    #[inline(always)]
    fn is_in_tail(self) -> bool {
        self.to_bits().wrapping_add(1 << 58) >> 59 == 0
    }

    #[inline(always)]
    fn normal_centre(u: f64) -> f64 {
        quantile::normal_centre(fits::CENTRE_64, u)
    }

    #[inline(always)]
    fn round(value: f64) -> f64 {
        value
    }

    fn convert(variate: Variate, values: &mut [f64], isa: Isa) {
        bulk::convert(variate, values, isa);
    }
}

impl Width for f32 {
    #[inline(always)]
    fn from_words(words: &[u32]) -> f32 {
        f32::from_bits(words[0])
    }

    #[inline(always)]
    fn uniform(self) -> f32 {
        (self.to_bits() >> 8) as f32 / (1 << 24) as f32
    }

    #[inline(always)]
    fn open(self) -> f32 {
        (self.to_bits() >> 8 | 1) as f32 / (1 << 24) as f32
    }

    #[inline(always)]
    fn point(self) -> f64 {
        one_plus(u64::from(self.to_bits()) << 20) - (1.0 - 0.5 / (1u64 << 32) as f64)
    }

    #[inline(always)]
    fn is_in_tail(self) -> bool {
        self.to_bits().wrapping_add(1 << 26) >> 27 == 0
    }

    #[inline(always)]
    fn normal_centre(u: f64) -> f64 {
        quantile::normal_centre(fits::CENTRE_32, u)
    }

    #[inline(always)]
    fn round(value: f64) -> f32 {
        value as f32
    }

    fn convert(variate: Variate, values: &mut [f32], isa: Isa) {
        bulk::convert(variate, values, isa);
    }
}
