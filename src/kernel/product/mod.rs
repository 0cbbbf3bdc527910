//! Exact products of long numbers, by number-theoretic transforms.
//!
//! A number is a polynomial whose coefficients are its 64-bit limbs. Polynomials are multiplied
//! modulo three 50-bit primes, or four when a coefficient of the product could pass the product of
//! three. All arithmetic is exact, so there is no rounding error to bound: only ranges, which each
//! instruction set's file states.

mod carry;
mod field;
mod plain;
mod primes;
#[cfg(test)]
mod tests;
mod transform;

use field::Field;
pub(super) use field::Modular;
use primes::NARROW;
use transform::Transform;
use transform::shape::Shape;
use transform::tree::Pending;

use super::crew::Crew;
use super::simd::MAX_LANES;
use super::{limbs, memory};
use crate::error::Result;

/// Whether factors of this many limbs are faster multiplied limb by limb.
fn is_short<S: Modular>(limbs: usize) -> bool {
    limbs < 56 + 192 / S::LANES
}

/// Room for the transforms of two factors, to be used again and again.
pub(super) struct Workspace(Vec<u64>);

impl Workspace {
    /// For factors of up to `limbs` limbs.
    pub(super) fn new<S: Modular>(limbs: usize, crew: Crew) -> Result<Self> {
        if is_short::<S>(limbs) {
            return Ok(Workspace(Vec::new()));
        }
        let shape = Shape::new(limbs, S::LANES, S::Field::PRIMES);
        memory::zeroed(Self::limbs(shape, S::LANES), crew).map(Workspace)
    }

    /// The most limbs of memory that this takes on any instruction set.
    pub(super) fn most_limbs(limbs: usize) -> usize {
        Self::limbs(Shape::new(limbs, MAX_LANES, NARROW), MAX_LANES)
    }

    /// With some to spare for alignment.
    fn limbs(shape: Shape, lanes: usize) -> usize {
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
        let shape = Shape::new(limbs, S::LANES, S::Field::PRIMES);
        Self::with_shape(simd, factor, shape, workspace, crew.for_limbs(limbs))
    }

    fn with_shape(
        simd: S,
        factor: &'a [u64],
        shape: Shape,
        workspace: &'a mut Workspace,
        crew: Crew<'a>,
    ) -> Result<Self> {
        let transform = (!is_short::<S>(factor.len())).then_some(Transform { simd, shape, crew });
        let size = transform.map_or(0, |_| shape.primes * shape.rows());
        let (kept, work) = simd.vectors(&mut workspace.0)[..2 * size].split_at_mut(size);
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
    /// Columns before `from` are left out, which takes less than 2¹²⁸ from the result. `other` and
    /// the window must end by column `2 limbs`. Later columns wrap around in the transform, and
    /// those that reach the window are slow to take out again.
    pub(super) fn times(&mut self, other: &[u64], from: usize, out: &mut [u64]) -> Result<()> {
        self.product(Some(other), from, out)
    }

    fn product(&mut self, other: Option<&[u64]>, from: usize, out: &mut [u64]) -> Result<()> {
        let (a, b) = (self.factor, other.unwrap_or(self.factor));
        let Some(transform) = self.transform else {
            match other {
                Some(b) => plain::multiply(a, b, from, out),
                None => plain::square(a, out),
            }
            return Ok(());
        };
        // Leaving out a few low limbs moves the window down, to whole vectors of the transform.
        let length = transform.shape.rows() * S::LANES;
        let start = from.min(length.saturating_sub(out.len())) / S::LANES * S::LANES;
        let (low, high) = b.split_at(from - start);
        assert!(high.len() <= length);
        if other.is_some() {
            transform.descend(high, self.work)?;
        }
        let pending = Pending {
            kept: !std::mem::replace(&mut self.is_finished, true),
            work: other.is_some(),
        };
        transform.multiply(self.kept, self.work, pending)?;
        transform.ascend(self.work, start, out)?;

        // The low limbs go back in, and the columns that wrapped around go to their own places.
        limbs::add(out, &plain::corner(a, low, from, out.len()));
        limbs::sub(out, &plain::corner(a, high, length + start, out.len()));
        if let Some(past) = out.get_mut(length - start..) {
            limbs::add(past, &plain::corner(a, high, length, past.len()));
        }
        Ok(())
    }
}
