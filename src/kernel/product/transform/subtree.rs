//! The bottom of the transform, in cache: down a subtree, the products of its blocks, and back up.

use super::butterfly::{Butterflies, Factor, quarters};
use super::shape::Shape;
use super::tree::{Node, Pending};
use crate::kernel::memory::prefetch;
use crate::kernel::product::field::{Field, Modular};
use crate::kernel::product::primes::TABLED;

const MAX_LEVELS: usize = TABLED.ilog2() as usize;

/// A node at the shape's subtree depth, and all below it.
#[derive(Clone, Copy)]
pub(super) struct Subtree<S> {
    pub(super) top: Node<S>,
    pub(super) shape: Shape,
}

impl<S: Modular> Subtree<S> {
    /// Leaves the product in `work`, and the finished transform in `kept`.
    pub(super) fn multiply(self, kept: &mut [S::Vector], work: &mut [S::Vector], pending: Pending) {
        if pending.kept {
            self.transform::<true>(kept);
        }
        if pending.work {
            self.transform::<true>(work);
        } else {
            work.copy_from_slice(kept);
        }
        match self.shape.block {
            4 => self.multiply_blocks::<4>(work, kept),
            5 => self.multiply_blocks::<5>(work, kept),
            6 => self.multiply_blocks::<6>(work, kept),
            7 => self.multiply_blocks::<7>(work, kept),
            9 => self.multiply_blocks::<9>(work, kept),
            11 => self.multiply_blocks::<11>(work, kept),
            block => unreachable!("no shape has blocks of {block}"),
        }
        self.transform::<false>(work);
    }

    fn levels(self) -> usize {
        self.shape.depth - self.top.depth
    }

    /// `w` of the first node of each level.
    #[inline(always)]
    fn firsts<const FORWARD: bool>(self, with: Butterflies<S, FORWARD>) -> [Factor<S>; MAX_LEVELS] {
        let last = self.levels() - 1;
        let mut root = with.root(self.shape.depth - 1, self.top.index << last);
        let mut firsts = [with.field.factor(root); MAX_LEVELS];
        for level in (0..last).rev() {
            root = with.field.scale(root, firsts[level + 1]);
            firsts[level] = with.field.factor(root);
        }
        firsts
    }

    fn transform<const FORWARD: bool>(self, data: &mut [S::Vector]) {
        self.top.simd.run(
            #[inline(always)]
            || {
                let with = Butterflies::<S, FORWARD>::new(self.top.simd, self.top.prime);
                let (firsts, levels) = (self.firsts(with), self.levels());
                let odd = levels % 2;
                if FORWARD && odd == 1 {
                    with.one_level(data, firsts[0]);
                }
                for pass in 0..levels / 2 {
                    let level = if FORWARD {
                        odd + 2 * pass
                    } else {
                        levels - 2 - 2 * pass
                    };
                    let firsts = [firsts[level], firsts[level + 1]];
                    for (offset, node) in data.chunks_exact_mut(data.len() >> level).enumerate() {
                        with.two_levels(quarters(node), with.factors(firsts, offset), |_| {});
                    }
                }
                if !FORWARD && odd == 1 {
                    with.one_level(data, firsts[0]);
                }
            },
        );
    }

    /// Multiplies each block of `data` by the same block of `by`.
    ///
    /// Blocks `2j` and `2j + 1` are polynomials modulo `t^N - w(j)` and `t^N + w(j)`.
    fn multiply_blocks<const N: usize>(self, data: &mut [S::Vector], by: &[S::Vector]) {
        self.top.simd.run(
            #[inline(always)]
            || {
                let with = Butterflies::<S, true>::new(self.top.simd, self.top.prime);
                let (field, zero) = (with.field, self.top.simd.splat(0));
                let root = with.root(self.shape.depth - 1, self.top.index << (self.levels() - 1));
                let minus = field.scale(
                    self.top.simd.splat(self.top.prime.minus_one),
                    field.factor(root),
                );
                let firsts = [field.factor(root), field.factor(minus)];
                let size = data.len();
                let blocks = data
                    .as_chunks_mut::<N>()
                    .0
                    .iter_mut()
                    .zip(by.as_chunks::<N>().0);
                for (index, (block, by)) in blocks.enumerate() {
                    let wrap = with.factor(firsts[index % 2], index / 2);
                    // `by` backwards, and the block's coefficients from t^-N up to t^(N-1).
                    let (mut reversed, mut extended) = ([zero; N], [[zero; N]; 2]);
                    for i in 0..N {
                        // The next subtree arrives while the multiplier is busy.
                        prefetch(&by[i], size);
                        prefetch(&block[i], size);
                        reversed[N - 1 - i] = field.operand(by[i]);
                        extended[0][i] = field.operand(field.mul(block[i], wrap));
                        extended[1][i] = field.operand(block[i]);
                    }
                    for (i, coefficient) in block.iter_mut().enumerate() {
                        let terms = extended.as_flattened()[i + 1..].first_chunk();
                        *coefficient =
                            field.dot(&reversed, terms.expect("N follow any of the first N"));
                    }
                }
            },
        );
    }
}
