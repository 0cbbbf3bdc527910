//! From a product's coefficients to its limbs.
//!
//! A coefficient comes as Garner's digits: it is `d₀ + p₀(d₁ + p₁(d₂ + …))`, with `dᵢ < pᵢ`. It is
//! a sum of fewer than 2³² products of two limbs, so it is below 2¹⁶⁰.

#[cfg(target_arch = "x86_64")]
pub(super) mod ifma;
pub(super) mod serial;

use crate::kernel::simd::{MAX_LANES, Simd};

/// What the coefficients so far have left to add to the next three limbs.
pub(super) trait Carry<S: Simd>: Copy + Default + Send {
    /// Takes in the next coefficient from each lane, and gives as many limbs.
    fn push<const P: usize>(&mut self, simd: S, digits: [S::Vector; P]) -> [u64; MAX_LANES];
}
