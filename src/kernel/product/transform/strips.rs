//! The middle of the transform: up to four levels of a node that is too large for the cache.

use super::butterfly::Butterflies;
use super::lanes;
use super::shape::STRIP_VECTORS;
use super::tree::Node;
use crate::kernel::memory::prefetch;
use crate::kernel::product::field::{Field, Modular};

/// Strips fall on the same cache sets, so more than 16 would not fit the ways.
pub(super) const MOST_LEVELS: usize = 4;

/// The same stretch of each of a node's 1, 4 or 16 equal parts. No butterfly of the levels between
/// the node and its parts reaches outside them.
pub(super) struct Strips<'a, S: Modular> {
    node: Node<S>,
    /// Where each strip starts in its part.
    first: usize,
    strips: Vec<&'a mut [S::Vector]>,
}

impl<'a, S: Modular> Strips<'a, S> {
    /// Cuts a node's data into sets of strips, for a pass of 0, 2 or 4 levels.
    pub(super) fn of(
        node: Node<S>,
        levels: usize,
        data: &'a mut [S::Vector],
    ) -> impl Iterator<Item = Self> {
        let (size, width) = (
            data.len() >> levels,
            STRIP_VECTORS << (MOST_LEVELS - levels),
        );
        let parts = data.chunks_mut(size).map(|part| part.chunks_mut(width));
        let mut parts: Vec<_> = parts.collect();
        (0..size).step_by(width).map(move |first| Strips {
            node,
            first,
            strips: parts.iter_mut().flat_map(Iterator::next).collect(),
        })
    }

    /// Fills strips of the top node, which has `rows` rows, from a number's limbs.
    pub(super) fn deal(&mut self, limbs: &[u64], rows: usize) {
        let starts = (self.first..).step_by(rows / self.strips.len());
        for (strip, start) in self.strips.iter_mut().zip(starts) {
            lanes::deal(self.node.simd, self.node.prime, limbs, rows, start, strip);
        }
    }

    pub(super) fn transform<const FORWARD: bool>(&mut self) {
        let quarter = self.strips.len() / 4;
        if quarter == 4 && !FORWARD {
            self.lower_levels::<FORWARD>();
        }
        for strip in 0..quarter {
            self.two_levels::<FORWARD>(self.node, strip, quarter);
        }
        if quarter == 4 && FORWARD {
            self.lower_levels::<FORWARD>();
        }
    }

    fn lower_levels<const FORWARD: bool>(&mut self) {
        for child in 0..4 {
            self.two_levels::<FORWARD>(self.node.below(2, child), 4 * child, 1);
        }
    }

    /// Two levels of `node`, on the four strips that are `step` apart from `strip` on.
    fn two_levels<const FORWARD: bool>(&mut self, node: Node<S>, strip: usize, step: usize) {
        let Node {
            simd,
            prime,
            depth,
            index,
        } = node;
        let quarters = self
            .strips
            .get_disjoint_mut([0, 1, 2, 3].map(|i| strip + i * step))
            .expect("the strips differ")
            .map(|strip| &mut **strip);
        // Each call prefetches the sequels of two strips. As a 4 by 4 chessboard, the upper levels'
        // columns take the white squares and the lower levels' rows the black.
        let is_odd = (strip + strip / 4 + usize::from(step == 1)) % 2 == 1;
        let width = quarters[0].len();
        simd.run(
            #[inline(always)]
            || {
                let with = Butterflies::<S, FORWARD>::new(simd, prime);
                let (field, root) = (with.field, with.root(depth + 1, 2 * index));
                let parent = field.scale(root, field.factor(root));
                let firsts = [field.factor(parent), field.factor(root)];
                with.two_levels(
                    quarters,
                    with.factors(firsts, 0),
                    #[inline(always)]
                    |[a, b, c, d]| {
                        prefetch(if is_odd { b } else { a }, width);
                        prefetch(if is_odd { d } else { c }, width);
                    },
                );
            },
        );
    }
}
