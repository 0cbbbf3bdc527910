//! Exact products of long numbers, by number-theoretic transforms.
//!
//! A number is a polynomial whose coefficients are its 64-bit limbs. Polynomials are multiplied
//! modulo three 50-bit primes, or four when a coefficient of the product could pass the product of
//! three. All arithmetic is exact, so there is no rounding error to bound: only ranges, which each
//! instruction set's file states.

mod field;
mod primes;
#[cfg(test)]
mod tests;
mod transform;

pub(super) use field::Modular;
use transform::Transform;
use transform::shape::Shape;
use transform::tree::Pending;

use super::crew::Crew;
use super::memory;
use super::simd::MAX_LANES;
use super::simd::portable::wide;
use crate::error::Result;

/// Factors shorter than this, over the number of lanes, are faster multiplied limb by limb.
const PLAIN_LIMBS: usize = 320;

/// Room for the transforms of two factors, to be used again and again.
pub(super) struct Workspace(Vec<u64>);

impl Workspace {
    /// For factors of up to `limbs` limbs.
    pub(super) fn new<S: Modular>(limbs: usize, crew: Crew) -> Result<Self> {
        memory::zeroed(Self::limbs(limbs, S::LANES), crew).map(Workspace)
    }

    /// How many limbs of memory that takes, with some to spare for alignment.
    pub(super) fn limbs(limbs: usize, lanes: usize) -> usize {
        let shape = Shape::new(limbs, lanes);
        2 * shape.primes * shape.rows() * lanes + MAX_LANES
    }
}

/// Multiplies one factor by several others, and transforms it only once.
pub(super) struct Multiplier<'a, S: Modular> {
    /// `None` for short factors.
    transform: Option<Transform<'a, S>>,
    factor: &'a [u64],
    /// The factor's transform. Its branches are finished by the first product, while in cache.
    kept: &'a mut [S::Vector],
    is_finished: bool,
    work: &'a mut [S::Vector],
}

impl<'a, S: Modular> Multiplier<'a, S> {
    /// For products of up to `2 limbs` limbs, by a `factor` of up to `limbs`.
    pub(super) fn new(
        simd: S,
        factor: &'a [u64],
        limbs: usize,
        workspace: &'a mut Workspace,
        crew: Crew<'a>,
    ) -> Result<Self> {
        assert!(factor.len() <= limbs);
        let shape = Shape::new(limbs, S::LANES);
        Self::with_shape(simd, factor, shape, workspace, crew.for_limbs(limbs))
    }

    fn with_shape(
        simd: S,
        factor: &'a [u64],
        shape: Shape,
        workspace: &'a mut Workspace,
        crew: Crew<'a>,
    ) -> Result<Self> {
        let size = shape.primes * shape.rows();
        let (kept, work) = simd.vectors(&mut workspace.0)[..2 * size].split_at_mut(size);
        let is_long = factor.len() >= PLAIN_LIMBS / S::LANES;
        let transform = is_long.then_some(Transform { simd, shape, crew });
        if let Some(transform) = transform {
            transform.descend(factor, kept)?;
        }
        Ok(Multiplier {
            transform,
            factor,
            kept,
            is_finished: false,
            work,
        })
    }

    /// Writes the factor's square, which must fill `out`.
    pub(super) fn square(&mut self, out: &mut [u64]) -> Result<()> {
        self.product(None, 0, out)
    }

    /// Writes the limbs of `factor · other` from `from` on, as far as `out` goes.
    ///
    /// Columns before `from` are left out, which takes less than 2¹²⁸ from the result. Columns from
    /// `2 limbs` on may wrap around to 0, and must then stop short of `from`.
    pub(super) fn times(&mut self, other: &[u64], from: usize, out: &mut [u64]) -> Result<()> {
        self.product(Some(other), from, out)
    }

    fn product(&mut self, other: Option<&[u64]>, from: usize, out: &mut [u64]) -> Result<()> {
        let Some(transform) = self.transform else {
            multiply_plainly(self.factor, other.unwrap_or(self.factor), from, out);
            return Ok(());
        };
        if let Some(other) = other {
            transform.descend(other, self.work)?;
        }
        let pending = Pending {
            kept: !std::mem::replace(&mut self.is_finished, true),
            work: other.is_some(),
        };
        transform.multiply(self.kept, self.work, pending)?;
        transform.ascend(self.work, from, out)
    }
}

fn multiply_plainly(a: &[u64], b: &[u64], from: usize, out: &mut [u64]) {
    let mut sum = 0u128;
    for (limb, column) in out.iter_mut().zip(from..) {
        let (first, end) = (
            (column + 1).saturating_sub(b.len()),
            a.len().min(column + 1),
        );
        let mut overflows = 0u64;
        if first < end {
            for (&a, &b) in a[first..end].iter().zip(b[..=column - first].iter().rev()) {
                let overflow;
                (sum, overflow) = sum.overflowing_add(wide(a, b));
                overflows += u64::from(overflow);
            }
        }
        (*limb, sum) = (sum as u64, sum >> 64 | u128::from(overflows) << 64);
    }
}
