//! One or two levels of the transform's tree, in either direction.

use crate::kernel::product::field::{Field, Modular};
use crate::kernel::product::primes::{Prime, Roots};

pub(super) type Factor<S> = <<S as Modular>::Field as Field<S>>::Factor;

/// Splits a polynomial into its residues, or joins them again.
#[derive(Clone, Copy)]
pub(super) struct Butterflies<S: Modular, const FORWARD: bool> {
    pub(super) simd: S,
    pub(super) field: S::Field,
    pub(super) roots: &'static Roots,
}

impl<S: Modular, const FORWARD: bool> Butterflies<S, FORWARD> {
    #[inline(always)]
    pub(super) fn new(simd: S, prime: &'static Prime) -> Self {
        Butterflies {
            simd,
            field: S::Field::new(simd, prime),
            roots: if FORWARD {
                &prime.forward
            } else {
                &prime.inverse
            },
        }
    }

    /// In each lane, the encoded `w` of that lane's node `node` at `depth`.
    #[inline(always)]
    pub(super) fn root(self, depth: usize, mut node: usize) -> S::Vector {
        let mut root = self.simd.load(&self.roots.lanes[depth]);
        while node != 0 {
            let bit = self
                .simd
                .splat(self.roots.bits[node.trailing_zeros() as usize]);
            root = self.field.scale(root, self.field.factor(bit));
            node &= node - 1;
        }
        root
    }

    /// `w(j + offset)` from `first = w(j)`, where `j` and `offset` share no bit.
    ///
    /// Making each factor on the spot costs a twentieth more than a table as large as the data.
    #[inline(always)]
    pub(super) fn factor(self, first: Factor<S>, offset: usize) -> Factor<S> {
        let step = self.simd.splat(self.roots.nodes[offset]);
        self.field.factor(self.field.scale(step, first))
    }

    /// The factors of a node's two levels, from `w` of the first node of each level.
    #[inline(always)]
    pub(super) fn factors(self, firsts: [Factor<S>; 2], offset: usize) -> [Factor<S>; 3] {
        [
            self.factor(firsts[0], offset),
            self.factor(firsts[1], 2 * offset),
            self.factor(firsts[1], 2 * offset + 1),
        ]
    }

    #[inline(always)]
    pub(super) fn two(self, pair: [S::Vector; 2], w: Factor<S>) -> [S::Vector; 2] {
        if FORWARD {
            self.field.split(pair, w)
        } else {
            self.field.join(pair, w)
        }
    }

    /// As [`two`](Self::two), for `w = 1`. Without `reduce`, it is from tight to loose.
    #[inline(always)]
    pub(super) fn two_plain(self, [a, b]: [S::Vector; 2], reduce: bool) -> [S::Vector; 2] {
        let field = self.field;
        if !reduce {
            field.add_and_sub(a, b)
        } else if FORWARD {
            field.add_and_sub(field.reduce(a), field.reduce(b))
        } else {
            [field.reduce(field.add(a, b)), field.reduce(field.sub(a, b))]
        }
    }

    /// One level of a node.
    #[inline(always)]
    pub(super) fn one_level(self, node: &mut [S::Vector], w: Factor<S>) {
        let (low, high) = node.split_at_mut(node.len() / 2);
        for (a, b) in low.iter_mut().zip(high) {
            [*a, *b] = self.two([*a, *b], w);
        }
    }

    /// Two levels of a node, or of the same stretch of each of its quarters. `alongside` sees the
    /// place of each butterfly, so that it can prefetch.
    #[inline(always)]
    pub(super) fn two_levels(
        self,
        quarters: [&mut [S::Vector]; 4],
        factors: [Factor<S>; 3],
        mut alongside: impl FnMut([&S::Vector; 4]),
    ) {
        let [q0, q1, q2, q3] = quarters;
        let len = q0.len();
        let (q1, q2, q3) = (&mut q1[..len], &mut q2[..len], &mut q3[..len]);
        for i in 0..len {
            alongside([&q0[i], &q1[i], &q2[i], &q3[i]]);
            let four = [q0[i], q1[i], q2[i], q3[i]];
            [q0[i], q1[i], q2[i], q3[i]] = if FORWARD {
                self.field.split_four(four, factors)
            } else {
                self.field.join_four(four, factors)
            };
        }
    }
}

#[inline(always)]
pub(super) fn quarters<T>(node: &mut [T]) -> [&mut [T]; 4] {
    let quarter = node.len() / 4;
    let (low, high) = node.split_at_mut(2 * quarter);
    let ((a, b), (c, d)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
    [a, b, c, d]
}
