//! The size of a transform.

use crate::kernel::product::primes::{LEVELS, Primes, TABLED, three_prime_terms};
use crate::kernel::simd::MAX_LANES;

/// The most vectors in a subtree that is transformed in one go. Two of them fit the L2 cache.
const SUBTREE: usize = 4 * TABLED;
/// The length of each of 16 strips. They and the next 16 fit the L2 cache.
pub(super) const STRIP_VECTORS: usize = 256;

/// A transform of `lanes · 2^depth · block` coefficients.
///
/// The first levels of the tree give each lane a polynomial of its own. The next `depth` levels work
/// on whole vectors, and stop at blocks of 4 to 11 coefficients, which are multiplied directly.
/// That spares the costliest levels, and leaves no step in cost past a power of two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) primes: usize,
    pub(crate) depth: usize,
    pub(crate) block: usize,
}

impl Shape {
    /// The cheapest shape for a product of two numbers of `limbs` limbs. It may be a little shorter
    /// than the product: the columns that wrap around are few enough to work out limb by limb.
    pub(crate) fn new(limbs: usize, lanes: usize, primes: Primes) -> Shape {
        let rows = (2 * limbs - (2 * limbs).isqrt()).div_ceil(lanes);
        let (mut depth, mut block) = (MAX_LANES.ilog2() as usize, rows.div_ceil(MAX_LANES).max(4));
        while block > 11 || (block >= 8 && block % 2 == 0) {
            (depth, block) = (depth + 1, block.div_ceil(2));
        }
        assert!(
            lanes << depth < 1 << LEVELS,
            "the limit on an orbit's length bounds this"
        );
        let primes = if limbs <= three_prime_terms(primes) {
            3
        } else {
            4
        };
        Shape {
            primes,
            depth,
            block,
        }
    }

    /// Vectors for each prime.
    pub(crate) fn rows(self) -> usize {
        self.block << self.depth
    }

    /// The depth of the subtrees. It is even, as the levels above go two at a time.
    pub(crate) fn subtree_depth(self) -> usize {
        let mut depth = 0;
        while self.rows() >> depth > SUBTREE {
            depth += 2;
        }
        depth
    }
}
