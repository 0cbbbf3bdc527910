//! The order of work in a transform, and its division among threads.

use super::butterfly::{Butterflies, quarters};
use super::field::{Field, Modular};
use super::lanes;
use super::recombine::recombine;
use super::shape::Shape;
use super::subtree::Subtree;
use crate::error::Result;
use crate::kernel::Crew;

/// Vectors that a thread takes at a time, in the passes that do not fit the cache.
const JOB_VECTORS: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Transform<'a, S> {
    pub(super) simd: S,
    pub(super) shape: Shape,
    pub(super) crew: Crew<'a>,
}

impl<S: Modular> Transform<'_, S> {
    /// Takes a number's limbs down to the subtrees, for each prime in turn along `data`.
    pub(super) fn descend(self, limbs: &[u64], data: &mut [S::Vector]) -> Result<()> {
        let rows = self.shape.rows();
        let jobs = (data.chunks_mut(rows).zip(S::Field::primes())).flat_map(|(data, prime)| {
            data.chunks_mut(JOB_VECTORS)
                .enumerate()
                .map(move |job| (prime, job))
        });
        self.crew.each(jobs, |(prime, (job, data))| {
            lanes::deal(self.simd, prime, limbs, rows, job * JOB_VECTORS, data);
        })?;
        let mut depths = (0..self.shape.subtree_depth()).step_by(2);
        depths.try_for_each(|depth| self.two_levels::<true>(depth, data))
    }

    /// Calls `work` on each subtree, with its part of `left` and of `right`.
    pub(super) fn subtrees(
        self,
        left: &mut [S::Vector],
        right: &mut [S::Vector],
        work: impl Fn(Subtree<S>, &mut [S::Vector], &mut [S::Vector]) + Sync,
    ) -> Result<()> {
        let Transform { simd, shape, crew } = self;
        let depth = shape.subtree_depth();
        let size = shape.rows() >> depth;
        let jobs = left
            .chunks_mut(size)
            .zip(right.chunks_mut(size))
            .enumerate();
        crew.each(jobs, |(index, (left, right))| {
            let (prime, node) = (&S::Field::primes()[index >> depth], index % (1 << depth));
            work(
                Subtree {
                    simd,
                    prime,
                    shape,
                    node,
                },
                left,
                right,
            );
        })
    }

    /// Takes the subtrees back up, and writes the limbs from `from` on.
    pub(super) fn ascend(self, data: &mut [S::Vector], from: usize, out: &mut [u64]) -> Result<()> {
        let mut depths = (0..self.shape.subtree_depth()).step_by(2).rev();
        depths.try_for_each(|depth| self.two_levels::<false>(depth, data))?;
        match self.shape.primes {
            3 => recombine::<S, 3>(self.simd, self.shape, data, from, out, self.crew),
            _ => recombine::<S, 4>(self.simd, self.shape, data, from, out, self.crew),
        }
    }

    fn two_levels<const FORWARD: bool>(self, depth: usize, data: &mut [S::Vector]) -> Result<()> {
        let nodes = data.chunks_mut(self.shape.rows() >> depth).enumerate();
        let jobs = nodes.flat_map(|(index, node)| {
            let [a, b, c, d] = quarters(node).map(|quarter| quarter.chunks_mut(JOB_VECTORS / 4));
            a.zip(b)
                .zip(c.zip(d))
                .map(move |((a, b), (c, d))| (index, [a, b, c, d]))
        });
        self.crew.each(jobs, |(index, quarters)| {
            let (prime, node) = (&S::Field::primes()[index >> depth], index % (1 << depth));
            self.simd.run(
                #[inline(always)]
                || {
                    let with = Butterflies::<S, FORWARD>::new(self.simd, prime);
                    let (field, root) = (with.field, with.root(depth + 1, 2 * node));
                    let parent = field.scale(root, field.factor(root));
                    let firsts = [field.factor(parent), field.factor(root)];
                    with.two_levels(quarters, with.factors(firsts, 0));
                },
            );
        })
    }
}
