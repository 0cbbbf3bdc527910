//! The order of work in a transform, and its division among threads.
//!
//! A long transform does not fit the cache, so it crosses memory as seldom as it can. One pass goes
//! down to the *branches*. Each branch is then finished depth first, and one pass comes back up.

use crate::kernel::product::field::{Field, Modular};
mod butterfly;
mod lanes;
mod recombine;
pub(super) mod shape;
mod strips;
mod subtree;
pub(super) mod tree;

use recombine::recombine;
use shape::Shape;
use strips::{MOST_LEVELS, Strips};
use subtree::Subtree;
use tree::{Node, Pending};

use crate::error::Result;
use crate::kernel::crew::Crew;

#[derive(Clone, Copy)]
pub(super) struct Transform<'a, S> {
    pub(super) simd: S,
    pub(super) shape: Shape,
    pub(super) crew: Crew<'a>,
}

impl<S: Modular> Transform<'_, S> {
    /// Takes a number's limbs down to the branches, for each prime in turn along `data`.
    pub(super) fn descend(self, limbs: &[u64], data: &mut [S::Vector]) -> Result<()> {
        self.top_pass(data, |strips| {
            strips.deal(limbs, self.shape.rows());
            strips.transform::<true>();
        })
    }

    /// Leaves the branches of the product in `work`, and the finished transform in `kept`.
    pub(super) fn multiply(
        self,
        kept: &mut [S::Vector],
        work: &mut [S::Vector],
        pending: Pending,
    ) -> Result<()> {
        let depth = self.levels_from(0);
        let size = self.shape.rows() >> depth;
        let pairs = kept.chunks_mut(size).zip(work.chunks_mut(size));
        let mut jobs: Vec<_> = pairs.enumerate().collect();
        self.crew.sweep(&mut jobs, |(job, (kept, work))| {
            let branch = self.top(*job >> depth).below(depth, *job % (1 << depth));
            self.multiply_node(branch, kept, work, pending);
        })
    }

    /// Takes the branches back up, and writes the sum of the coefficients from `from` on, which
    /// must be a multiple of the lanes.
    pub(super) fn ascend(self, data: &mut [S::Vector], from: usize, out: &mut [u64]) -> Result<()> {
        if self.levels_from(0) > 0 {
            self.top_pass(data, |strips| strips.transform::<false>())?;
        }
        match self.shape.primes {
            3 => recombine::<S, 3>(self.simd, self.shape, data, from, out, self.crew),
            _ => recombine::<S, 4>(self.simd, self.shape, data, from, out, self.crew),
        }
    }

    fn multiply_node(
        self,
        node: Node<S>,
        kept: &mut [S::Vector],
        work: &mut [S::Vector],
        pending: Pending,
    ) {
        let levels = self.levels_from(node.depth);
        if levels == 0 {
            return Subtree::multiply(node, self.shape, kept, work, pending);
        }
        for (data, is_pending) in [(&mut *kept, pending.kept), (&mut *work, pending.work)] {
            if is_pending {
                Strips::of(node, levels, data).for_each(|mut strips| strips.transform::<true>());
            }
        }
        let size = kept.len() >> levels;
        let parts = kept.chunks_mut(size).zip(work.chunks_mut(size));
        for (part, (kept, work)) in parts.enumerate() {
            self.multiply_node(node.below(levels, part), kept, work, pending);
        }
        Strips::of(node, levels, work).for_each(|mut strips| strips.transform::<false>());
    }

    fn top_pass(self, data: &mut [S::Vector], work: impl Fn(&mut Strips<S>) + Sync) -> Result<()> {
        let primes = data.chunks_mut(self.shape.rows()).enumerate();
        let jobs =
            primes.flat_map(|(prime, data)| Strips::of(self.top(prime), self.levels_from(0), data));
        self.crew.sweep(&mut jobs.collect::<Vec<_>>(), work)
    }

    fn top(self, prime: usize) -> Node<S> {
        Node {
            simd: self.simd,
            prime: &S::Field::primes()[prime],
            depth: 0,
            index: 0,
        }
    }

    /// How many levels one pass does from `depth`: none, once a node is a subtree.
    fn levels_from(self, depth: usize) -> usize {
        MOST_LEVELS.min(self.shape.subtree_depth() - depth)
    }
}
