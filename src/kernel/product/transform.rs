//! The order of work in a transform, and its division among threads.
//!
//! Above the subtrees the data does not fit the cache, so each pass over it does several levels.

use super::field::{Field, Modular};
use super::recombine::recombine;
use super::shape::Shape;
use super::strips::{MOST_LEVELS, STRIP_VECTORS, Strips};
use super::subtree::Subtree;
use crate::error::Result;
use crate::kernel::Crew;

#[derive(Clone, Copy)]
pub(super) struct Transform<'a, S> {
    pub(super) simd: S,
    pub(super) shape: Shape,
    pub(super) crew: Crew<'a>,
}

impl<S: Modular> Transform<'_, S> {
    /// Takes a number's limbs down to the subtrees, for each prime in turn along `data`.
    pub(super) fn descend(self, limbs: &[u64], data: &mut [S::Vector]) -> Result<()> {
        self.pass(0, data, |strips| {
            strips.deal(limbs, self.shape.rows());
            strips.transform::<true>();
        })?;
        self.pass_depths()
            .skip(1)
            .try_for_each(|depth| self.pass(depth, data, |strips| strips.transform::<true>()))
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
        let pairs = left.chunks_mut(size).zip(right.chunks_mut(size));
        let mut jobs: Vec<_> = pairs.enumerate().collect();
        crew.sweep(&mut jobs, |(index, (left, right))| {
            let index = *index;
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
        self.pass_depths()
            .rev()
            .try_for_each(|depth| self.pass(depth, data, |strips| strips.transform::<false>()))?;
        match self.shape.primes {
            3 => recombine::<S, 3>(self.simd, self.shape, data, from, out, self.crew),
            _ => recombine::<S, 4>(self.simd, self.shape, data, from, out, self.crew),
        }
    }

    fn pass_depths(self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.shape.subtree_depth()).step_by(MOST_LEVELS)
    }

    /// Cuts each node at `depth` into strips, and calls `work` on each set of them.
    fn pass(
        self,
        depth: usize,
        data: &mut [S::Vector],
        work: impl Fn(&mut Strips<S>) + Sync,
    ) -> Result<()> {
        let levels = MOST_LEVELS.min(self.shape.subtree_depth() - depth);
        let size = self.shape.rows() >> depth;
        let width = STRIP_VECTORS << (MOST_LEVELS - levels);
        let jobs = data.chunks_mut(size).enumerate().flat_map(|(index, node)| {
            let parts = node.chunks_mut(size >> levels);
            let mut parts: Vec<_> = parts.map(|part| part.chunks_mut(width)).collect();
            (0..size >> levels).step_by(width).map(move |first| Strips {
                simd: self.simd,
                prime: &S::Field::primes()[index >> depth],
                depth,
                node: index % (1 << depth),
                first,
                strips: parts.iter_mut().flat_map(Iterator::next).collect(),
            })
        });
        self.crew.sweep(&mut jobs.collect::<Vec<_>>(), work)
    }
}
