//! The top of the transform: the levels that deal a polynomial out to the lanes.
//!
//! The coefficients are cut into as many *segments* as there are lanes. A tile holds one vector from
//! each segment. Butterflies across the tile, and then a transpose, give `LANES` rows.

use super::butterfly::{Butterflies, Factor};
use super::shape::STRIP_VECTORS;
use crate::kernel::memory::prefetch;
use crate::kernel::product::field::{Field, Modular};
use crate::kernel::product::primes::Prime;
use crate::kernel::simd::MAX_LANES;

pub(super) type Tile<S> = [<S as crate::kernel::simd::Simd>::Vector; MAX_LANES];

#[derive(Clone, Copy)]
pub(super) struct LaneLevels<S: Modular, const FORWARD: bool> {
    pub(super) with: Butterflies<S, FORWARD>,
    factors: [Factor<S>; MAX_LANES / 2],
}

impl<S: Modular, const FORWARD: bool> LaneLevels<S, FORWARD> {
    #[inline(always)]
    pub(super) fn new(simd: S, prime: &'static Prime) -> Self {
        let with = Butterflies::new(simd, prime);
        let mut factors = [with.field.factor(simd.splat(with.roots.nodes[0])); MAX_LANES / 2];
        for (factor, &root) in factors.iter_mut().zip(&with.roots.nodes) {
            *factor = with.field.factor(simd.splat(root));
        }
        LaneLevels { with, factors }
    }

    /// The level whose butterflies join vectors `SPAN` apart. The one that is next to the limbs
    /// takes tight values and gives loose ones.
    #[inline(always)]
    fn level<const SPAN: usize>(self, tile: &mut Tile<S>, is_outer: bool) {
        if SPAN >= S::LANES {
            return;
        }
        for pair in 0..S::LANES / 2 {
            let (node, i) = (pair / SPAN, pair / SPAN * SPAN + pair);
            let pair = [tile[i], tile[i + SPAN]];
            [tile[i], tile[i + SPAN]] = match node {
                0 => self.with.two_plain(pair, !is_outer),
                _ => self.with.two(pair, self.factors[node]),
            };
        }
    }
}

impl<S: Modular> LaneLevels<S, false> {
    /// From `LANES` rows to a loose vector of each segment.
    #[inline(always)]
    pub(super) fn join(self, rows: &[S::Vector]) -> Tile<S> {
        let mut tile = [rows[0]; MAX_LANES];
        tile[..S::LANES].copy_from_slice(&rows[..S::LANES]);
        self.with.simd.transpose(&mut tile);
        self.level::<1>(&mut tile, false);
        self.level::<2>(&mut tile, S::LANES == 4);
        self.level::<4>(&mut tile, true);
        tile
    }
}

/// Fills `rows`, which start at row `first` of `segment` in all, from a number's limbs.
pub(super) fn deal<S: Modular>(
    simd: S,
    prime: &'static Prime,
    limbs: &[u64],
    segment: usize,
    first: usize,
    rows: &mut [S::Vector],
) {
    simd.run(
        #[inline(always)]
        || {
            let levels = LaneLevels::<S, true>::new(simd, prime);
            let field = levels.with.field;
            let half = S::LANES / 2;
            for (index, rows) in rows.chunks_exact_mut(S::LANES).enumerate() {
                let row = first + index * S::LANES;
                let mut tile = [simd.splat(0); MAX_LANES];
                if half > 0 && limbs.len() <= half * segment + row {
                    // The upper half is zero, so the first level only copies.
                    for i in 0..half {
                        tile[i] = field.residue(load(simd, limbs, i * segment + row));
                        tile[i + half] = tile[i];
                    }
                    if half == 4 {
                        levels.level::<2>(&mut tile, true);
                    }
                    levels.level::<1>(&mut tile, half == 2);
                } else {
                    for i in 0..S::LANES {
                        tile[i] = field.residue(load(simd, limbs, i * segment + row));
                    }
                    levels.level::<4>(&mut tile, true);
                    levels.level::<2>(&mut tile, half == 2);
                    levels.level::<1>(&mut tile, false);
                }
                simd.transpose(&mut tile);
                rows.copy_from_slice(&tile[..S::LANES]);
            }
        },
    );
}

/// A vector of limbs from `start` on, with zeros past the end.
#[inline(always)]
fn load<S: Modular>(simd: S, limbs: &[u64], start: usize) -> S::Vector {
    match limbs.get(start..start + S::LANES) {
        Some(whole) => {
            prefetch(&whole[0], STRIP_VECTORS);
            simd.load(whole)
        }
        None if start >= limbs.len() => simd.splat(0),
        None => simd.load(&padded(&limbs[start..])),
    }
}

#[cold]
fn padded(limbs: &[u64]) -> [u64; MAX_LANES] {
    let mut padded = [0; MAX_LANES];
    padded[..limbs.len()].copy_from_slice(limbs);
    padded
}
