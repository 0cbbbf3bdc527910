//! One lane, on any CPU.

use std::num::Wrapping;

use super::{MAX_LANES, Simd};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

pub(crate) type U64 = Wrapping<u64>;

/// The full product.
#[inline(always)]
pub(crate) fn wide(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

impl Simd for Portable {
    const LANES: usize = 1;
    type Vector = U64;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn splat(self, value: u64) -> U64 {
        Wrapping(value)
    }

    #[inline(always)]
    fn load(self, values: &[u64]) -> U64 {
        Wrapping(values[0])
    }

    fn vectors(self, limbs: &mut [u64]) -> &mut [U64] {
        bytemuck::cast_slice_mut(limbs)
    }

    #[inline(always)]
    fn lanes(self, vector: U64) -> [u64; MAX_LANES] {
        [vector.0, 0, 0, 0, 0, 0, 0, 0]
    }

    #[inline(always)]
    fn store_words(self, vector: U64, words: &mut [u32]) {
        words[..2].copy_from_slice(&[(vector.0 >> 32) as u32, vector.0 as u32]);
    }

    #[inline(always)]
    fn transpose(self, _: &mut [U64; MAX_LANES]) {}
}
