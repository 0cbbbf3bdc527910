//! Places in the transform's tree.

use crate::kernel::product::primes::Prime;

/// Node `index` of the level that is `depth` below the lanes, for one prime.
#[derive(Clone, Copy)]
pub(super) struct Node<S> {
    pub(super) simd: S,
    pub(super) prime: &'static Prime,
    pub(super) depth: usize,
    pub(super) index: usize,
}

impl<S> Node<S> {
    /// Descendant number `part` of those `levels` further down.
    pub(super) fn below(self, levels: usize, part: usize) -> Self {
        Node {
            depth: self.depth + levels,
            index: (self.index << levels) + part,
            ..self
        }
    }
}

/// Which of a product's two factors have yet to be transformed below some node.
#[derive(Clone, Copy)]
pub(crate) struct Pending {
    pub(crate) kept: bool,
    /// If not, the product is the square of the kept factor.
    pub(crate) work: bool,
}
