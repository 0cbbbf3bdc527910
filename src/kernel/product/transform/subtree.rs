//! The bottom of the transform, in cache: down a subtree, the products of its blocks, and back up.
//!
//! It goes depth first, two levels a pass, until a node and its factors fit the L1 cache.

use super::butterfly::{Butterflies, Factor, quarters};
use super::shape::Shape;
use super::tree::{Node, Pending};
use crate::kernel::memory::prefetch_all;
use crate::kernel::product::field::{Field, Modular};
use crate::kernel::product::primes::TABLED;

const MAX_LEVELS: usize = TABLED.ilog2() as usize;
/// The most levels of a node that is finished in one visit.
const LAST_LEVELS: usize = 4;

/// A node at the shape's subtree depth, and all below it.
pub(super) struct Subtree<S: Modular> {
    top: Node<S>,
    shape: Shape,
    pending: Pending,
    /// `w` of the first node of each level, for the inverse and then for the forward direction.
    firsts: [[Factor<S>; MAX_LEVELS]; 2],
    /// `w` of the node in hand at 1, and of the children of `i` at `2i` and `2i + 1`. Making them
    /// ahead hides their latency, and lets both factors and the blocks share them.
    factors: [Factor<S>; 1 << LAST_LEVELS],
}

impl<S: Modular> Subtree<S> {
    /// Leaves the product in `work`, and the finished transform in `kept`.
    pub(super) fn multiply(
        top: Node<S>,
        shape: Shape,
        kept: &mut [S::Vector],
        work: &mut [S::Vector],
        pending: Pending,
    ) {
        top.simd.run(
            #[inline(always)]
            || {
                let firsts = [
                    firsts::<S, false>(top, shape),
                    firsts::<S, true>(top, shape),
                ];
                let mut subtree = Subtree {
                    top,
                    shape,
                    pending,
                    firsts,
                    factors: [firsts[0][0]; _],
                };
                subtree.visit(0, 0, kept, work);
            },
        );
    }

    /// Multiplies at node `offset` of those that are `level` below the top.
    fn visit(
        &mut self,
        level: usize,
        offset: usize,
        kept: &mut [S::Vector],
        work: &mut [S::Vector],
    ) {
        let left = self.shape.depth - self.top.depth - level;
        let levels = if left <= LAST_LEVELS { left } else { 2 };
        self.make_factors::<true>(level, offset, levels);
        if self.pending.kept {
            self.transform::<true>(kept, levels);
        }
        if self.pending.work {
            self.transform::<true>(work, levels);
        }
        if levels < left {
            for (part, (kept, work)) in quarters(kept).into_iter().zip(quarters(work)).enumerate() {
                self.visit(level + 2, 4 * offset + part, kept, work);
            }
        } else {
            match self.shape.block {
                4 => self.multiply_blocks::<4>(work, kept),
                5 => self.multiply_blocks::<5>(work, kept),
                6 => self.multiply_blocks::<6>(work, kept),
                7 => self.multiply_blocks::<7>(work, kept),
                9 => self.multiply_blocks::<9>(work, kept),
                11 => self.multiply_blocks::<11>(work, kept),
                block => unreachable!("no shape has blocks of {block}"),
            }
        }
        self.make_factors::<false>(level, offset, levels);
        self.transform::<false>(work, levels);
    }

    fn make_factors<const FORWARD: bool>(&mut self, level: usize, offset: usize, levels: usize) {
        self.top.simd.run(
            #[inline(always)]
            || {
                let with = Butterflies::<S, FORWARD>::new(self.top.simd, self.top.prime);
                for below in 0..levels {
                    let first = self.firsts[usize::from(FORWARD)][level + below];
                    for (part, factor) in
                        self.factors[1 << below..2 << below].iter_mut().enumerate()
                    {
                        *factor = with.factor(first, (offset << below) + part);
                    }
                }
            },
        );
    }

    /// Does `levels` levels of the node in hand.
    fn transform<const FORWARD: bool>(&self, data: &mut [S::Vector], levels: usize) {
        self.top.simd.run(
            #[inline(always)]
            || {
                let with = Butterflies::<S, FORWARD>::new(self.top.simd, self.top.prime);
                let (factors, odd) = (&self.factors, levels % 2);
                if FORWARD && odd == 1 {
                    with.one_level(data, factors[1]);
                }
                for pass in 0..levels / 2 {
                    let level = odd + 2 * if FORWARD { pass } else { levels / 2 - 1 - pass };
                    let nodes = data.chunks_exact_mut(data.len() >> level);
                    let children = factors[2 << level..].as_chunks().0;
                    for ((node, &w), &[low, high]) in
                        nodes.zip(&factors[1 << level..]).zip(children)
                    {
                        with.two_levels(quarters(node), [w, low, high], |_| {});
                    }
                }
                if !FORWARD && odd == 1 {
                    with.one_level(data, factors[1]);
                }
            },
        );
    }

    /// Leaves in `work` the product of each block of `kept` and that of the other factor.
    ///
    /// The two blocks of a node of the last level are polynomials modulo `t^N - w` and `t^N + w`.
    fn multiply_blocks<const N: usize>(&self, work: &mut [S::Vector], kept: &[S::Vector]) {
        self.top.simd.run(
            #[inline(always)]
            || {
                let field = S::Field::new(self.top.simd, self.top.prime);
                let (zero, ahead) = (self.top.simd.splat(0), self.shape.rows() >> self.top.depth);
                let (work, kept) = (work.as_chunks_mut::<N>().0, kept.as_chunks::<N>().0);
                let count = work.len();
                for (index, (block, by)) in work.iter_mut().zip(kept).enumerate() {
                    let wrap = self.factors[(count + index) / 2];
                    let other = if self.pending.work { &*block } else { by };
                    // `by` backwards, and the other's coefficients from t^-N up to t^(N-1).
                    let (mut reversed, mut extended) = ([zero; N], [[zero; N]; 2]);
                    // The next subtree arrives while the multiplier is busy.
                    prefetch_all(by, ahead);
                    prefetch_all(block, ahead);
                    for i in 0..N {
                        let wrapped = field.mul(other[i], wrap);
                        let signed = if index % 2 == 0 {
                            wrapped
                        } else {
                            field.sub(zero, wrapped)
                        };
                        reversed[N - 1 - i] = field.operand(by[i]);
                        extended[0][i] = field.operand(signed);
                        extended[1][i] = field.operand(other[i]);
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

/// `w` of the first node of each level from `top` down.
#[inline(always)]
fn firsts<S: Modular, const FORWARD: bool>(top: Node<S>, shape: Shape) -> [Factor<S>; MAX_LEVELS] {
    let with = Butterflies::<S, FORWARD>::new(top.simd, top.prime);
    let last = shape.depth - top.depth - 1;
    let mut root = with.root(shape.depth - 1, top.index << last);
    let mut firsts = [with.field.factor(root); MAX_LEVELS];
    for level in (0..last).rev() {
        root = with.field.scale(root, firsts[level + 1]);
        firsts[level] = with.field.factor(root);
    }
    firsts
}
