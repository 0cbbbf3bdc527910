//! A root of `x³ + cx - m` as the long division `(m - x³) / c`, whose dividend is made on the way.
//!
//! Write `β = 2^BITS` and `X = Σ xₖ β⁻ᵏ`. Column `k` of `X³` holds only limbs before `xₖ`. As
//! `c > 2⁹⁵` is far larger than a limb, later columns hardly move `xₖ`. It takes `K` columns.
//!
//! Two identities bring the products down from `3K²/4` to `3K²/8`:
//!
//! - With `X = A + B` and `A` the first `K/2` limbs, `X³ ≈ (A + 3B) A²`. So only `A` is squared.
//!   Call the limbs of that square `sᵢ`, and let `yᵢ` be `xᵢ` within `A` and `3xᵢ` after it.
//! - `yᵢsⱼ + yⱼsᵢ = (yᵢ + yⱼ)(sᵢ + sⱼ) - yᵢsᵢ - yⱼsⱼ`, and the last two terms are in a running sum.
//!
//! # Invariant
//!
//! After limb `k`, the divider holds exactly `R = (m - cX - T) βᵏ`, where `T` is the sum of columns
//! up to `k` of the cube, and `-0.6 < R / c < 1.6`. Each `|sᵢ|` is below `β + 2¹⁰`. This needs each
//! `xᵢ` to be in its arithmetic's range, and a lane where that fails is *unsettled*.
//!
//! # Error bound
//!
//! In units of `β¹⁻ᴷ`, what is left out of the square is below `2⁹ + K`, the columns dropped from the
//! cube are below `2K + 4`, and `|3AB² + B³| < 4`. With `K < 96` that is under 810, so
//! `|X³ - T| / c < 0.4ε`, where `ε = max(δ, 2⁻⁸⁴ β¹⁻ᴷ)` and `δ` is the unit of the last limb of `X`.
//!
//! Since `f(X) = X³ - T - Rδ` and `f' ≥ c`, the root is between `X - ε` and `X + δ + ε`. Its bits
//! are therefore those of `X`, unless the guard bits at the end of `X` are within `ε` of a carry.
//! Then too the lane is unsettled.

use std::hint::black_box;
use std::ops::Range;

use self::Power::{Cube, Square};
use super::arithmetic::Limbs;
use super::output::write_links;
use super::root_bits;
use crate::kernel::memory::prefetch;

/// Room for the limbs of any instruction set, counted from 1.
const SLOTS: usize = 96;
/// Bits past the last word that must be above the error. With no more, one link in 2¹⁵ is unsettled.
const LEAST_GUARD_BITS: usize = 16;
/// Steps of the next columns that come between two divisions, which would else leave the CPU idle.
const LEAD: usize = 8;

/// `yᵢ` and `sᵢ`.
#[derive(Clone, Copy)]
struct Slot<S: Limbs> {
    y: S::Vector,
    s: S::Vector,
}

/// Writes the first `WORDS` words of the link of each `m`, and calls `unsettled(c, m, words)` for
/// those that it cannot prove.
pub(super) fn expand<S: Limbs, const WORDS: usize>(
    simd: S,
    c: u128,
    ms: &[u128],
    links: &mut [[u32; WORDS]],
    mut unsettled: impl FnMut(u128, u128, &mut [u32]),
) {
    assert_eq!(ms.len(), links.len());
    simd.run(
        #[inline(always)]
        || {
            let (zero, blank) = (simd.splat(0), simd.divider(c));
            let (mut slots, mut limbs) = ([Slot { y: zero, s: zero }; SLOTS], [zero; SLOTS]);
            for (ms, links) in ms.chunks(S::LANES).zip(links.chunks_mut(S::LANES)) {
                let m = |lane: usize| ms.get(lane).copied().unwrap_or(0);
                let low = simd.build(|lane| m(lane) as u64);
                let high = simd.build(|lane| (m(lane) >> 64) as u64);
                let mut divider = blank;
                simd.start(&mut divider, low, high);
                let division = Division {
                    simd,
                    divider,
                    slots: &mut slots,
                    limbs: &mut limbs,
                    out: &links[0],
                    spill: zero,
                    diagonal: simd.zero(),
                    excess: zero,
                };
                let doubts = simd.lanes(division.find_limbs());
                write_links(simd, &limbs, links);
                for ((&m, link), doubt) in ms.iter().zip(links).zip(doubts) {
                    if doubt != 0 {
                        unsettled(c, m, link);
                    }
                }
            }
        },
    );
}

struct Division<'a, S: Limbs, const WORDS: usize> {
    simd: S,
    divider: S::Divider,
    slots: &'a mut [Slot<S>; SLOTS],
    /// Each `xᵢ`, and in the end the digits of `X`.
    limbs: &'a mut [S::Vector; SLOTS],
    /// The first of the lanes' links.
    out: &'a [u32; WORDS],
    /// The low part of the square's last column.
    spill: S::Vector,
    /// `Σ yᵢsᵢ` over the slots that the last column took in pairs.
    diagonal: S::Column,
    /// Every limb's excess, or-ed together.
    excess: S::Vector,
}

impl<S: Limbs, const WORDS: usize> Division<'_, S, WORDS> {
    const BITS_NEEDED: usize = root_bits(WORDS) + LEAST_GUARD_BITS;
    const LIMBS: usize = Self::BITS_NEEDED.div_ceil(S::BITS);
    /// `K`, which is `LIMBS` or one less.
    const COLUMNS: usize = (Self::BITS_NEEDED - 85).div_ceil(S::BITS) + 1;
    /// The limbs of `A`.
    const HALF: usize = Self::COLUMNS / 2;
    /// Those of the last limb are enough, as a carry out of more has to pass through them.
    const GUARD_BITS: usize = match Self::LIMBS * S::BITS - root_bits(WORDS) {
        bits if bits < S::BITS => bits,
        _ => S::BITS,
    };
    /// `ε`, in units of the last limb.
    const ERROR: u64 = 1 << ((Self::LIMBS + 1 - Self::COLUMNS) * S::BITS).saturating_sub(84);

    /// Fills `limbs[1..=LIMBS]`. Returns a vector that is zero in each settled lane.
    #[inline(always)]
    fn find_limbs(mut self) -> S::Vector {
        const { assert!(Self::LIMBS < SLOTS) };
        let (simd, turn) = (self.simd, Self::HALF / 2 + 1);
        self.divide(1, simd.zero());
        // The first and last are apart, so that the loop has none of their branches.
        self.two_early_limbs(1);
        for middle in 2..turn - 1 {
            self.two_early_limbs(middle);
        }
        self.two_early_limbs(turn - 1);
        self.finish_square(turn);
        self.late_limbs(turn);
        if Self::LIMBS > Self::COLUMNS {
            self.divide(Self::LIMBS, simd.zero());
        }

        simd.to_digits(&mut self.limbs[1..=Self::LIMBS]);
        let margin = simd.splat(Self::ERROR);
        let guard = (self.limbs[Self::LIMBS] + margin) & simd.splat((1 << Self::GUARD_BITS) - 1);
        self.excess >> S::BITS | (guard - margin - margin) >> 63
    }

    /// Finds limbs `2 middle` and `2 middle + 1` while the square is still growing with them.
    #[inline(always)]
    fn two_early_limbs(&mut self, middle: usize) {
        let (simd, k) = (self.simd, 2 * middle);
        let [even_square, mut odd_square] = self.square_columns(middle);
        let carry = self.settle_square(k, even_square);
        let [mut even, mut odd] = [simd.zero(); 2];
        if middle >= 2 {
            [even, odd] = self.add_pairs([even, odd], middle, 0..middle - 2, Cube);
            even = self.add_middle(even, middle);
        }
        self.early_limb(k, carry, even);

        if k <= Self::HALF {
            odd_square = self.add_pair(odd_square, 1, k, Square);
        }
        let carry = self.settle_square(k + 1, simd.add(odd_square, odd_square));
        if middle >= 2 {
            odd = self.add_pair(odd, 2, k - 1, Cube);
        }
        self.early_limb(k + 1, carry, odd);
    }

    /// Finds `x[k]`, given the pairs of column `k` of the cube but for `(1, k - 1)`.
    ///
    /// That pair is multiplied plainly, as `s[k - 1]` still waits for its carry. The divider makes
    /// up for the carry that the last column missed.
    #[inline(always)]
    fn early_limb(&mut self, k: usize, carry: S::Vector, pairs: S::Column) {
        let (simd, first, last) = (self.simd, self.slots[1], self.slots[k - 1]);
        if k >= 4 {
            self.add_to_diagonal(k - 2);
        }
        let mut column = simd.sub(pairs, self.diagonal);
        if k >= 3 {
            column = simd.add_product(column, first.s, last.y);
        }
        simd.owe(&mut self.divider, carry, first.y);
        self.divide(k, simd.add_product(column, first.y, last.s));
    }

    /// With `A` known, takes in the square's columns from `2 turn` on. Every `s` is then final.
    #[inline(always)]
    fn finish_square(&mut self, turn: usize) {
        let simd = self.simd;
        for middle in turn..Self::HALF + 1 {
            let [even, odd] = self.square_columns(middle);
            let carry = self.settle_square(2 * middle, even);
            self.settle_square(2 * middle + 1, simd.add(odd, odd));
            if middle == turn {
                simd.owe(&mut self.divider, carry, self.slots[1].y);
            }
        }
        self.add_to_diagonal(1);
        self.add_to_diagonal(2 * turn - 2);
    }

    /// Finds the limbs from `2 turn` on, once the square is known.
    #[inline(always)]
    fn late_limbs(&mut self, turn: usize) {
        let (zero, lead) = ([self.simd.zero(); 2], LEAD.min(turn - 2));
        let pairs = self.add_pairs(zero, turn, 0..turn - 1, Cube);
        let mut odd = self.even_late_limb(turn, pairs);
        for middle in turn + 1..Self::HALF + 1 {
            let pairs = self.add_pairs(zero, middle, 0..lead, Cube);
            self.divide(2 * middle - 1, odd);
            let pairs = self.add_pairs(pairs, middle, lead..middle - 1, Cube);
            odd = self.even_late_limb(middle, pairs);
        }
        if Self::COLUMNS % 2 == 1 {
            self.divide(Self::COLUMNS, odd);
        }
    }

    /// Finds limb `2 middle` from the pairs around `middle`, and returns the next column.
    #[inline(always)]
    fn even_late_limb(&mut self, middle: usize, [even, odd]: [S::Column; 2]) -> S::Column {
        let (simd, k) = (self.simd, 2 * middle);
        self.add_to_diagonal(k - 1);
        self.divide(k, simd.sub(self.add_middle(even, middle), self.diagonal));
        self.add_to_diagonal(k);
        simd.sub(self.add_pair(odd, 1, k, Cube), self.diagonal)
    }

    /// Column `2 middle` of the square, and half of the next but for the pair `(1, 2 middle)`.
    #[inline(always)]
    fn square_columns(&self, middle: usize) -> [S::Column; 2] {
        let (simd, y) = (self.simd, self.slots[middle].y);
        let reach = (middle - 1).min(Self::HALF - middle);
        let [even, odd] = self.add_pairs([simd.zero(); 2], middle, 0..reach, Square);
        [simd.add_product(simd.add(even, even), y, y), odd]
    }

    /// Adds the term of the cube's column `2 middle` that has no partner: twice, as it is in the
    /// diagonal too.
    #[inline(always)]
    fn add_middle(&self, sum: S::Column, middle: usize) -> S::Column {
        // Two cache lines of the links each time, so that writing them will not wait for memory.
        if 32 * (middle - 1) <= S::LANES * WORDS {
            prefetch(&self.out[0], 32 * middle - 64);
            prefetch(&self.out[0], 32 * middle - 48);
        }
        let Slot { y, s } = self.slots[middle];
        self.simd.add_product(sum, self.simd.plus(y, y), s)
    }

    /// Adds the pairs `(i, middle + 1 + step)` to columns `2 middle` and `2 middle + 1`, which share
    /// each load. It works outwards, so that the newest limbs are needed last.
    #[inline(always)]
    fn add_pairs(
        &self,
        [mut even, mut odd]: [S::Column; 2],
        middle: usize,
        steps: Range<usize>,
        power: Power,
    ) -> [S::Column; 2] {
        let (simd, count) = (self.simd, steps.end - steps.start);
        let lefts = &self.slots[middle - steps.end..][..count];
        let rights = &self.slots[middle + 1 + steps.start..][..count];
        // Two slots would spill, and the compiler keeps any that it knows it has loaded.
        let reloaded = match power {
            Cube if S::HAS_FEW_REGISTERS => {
                Some(&black_box(&*self.slots)[middle + 1 - steps.end..][..count])
            }
            _ => None,
        };
        let mut inner = self.slots[middle - steps.start];
        for step in 0..count {
            let (left, right) = (lefts[count - 1 - step], rights[step]);
            if let Some(inners) = reloaded {
                inner = inners[count - 1 - step];
            }
            let [a, b] = power.factors(simd, left, right);
            let [c, d] = power.factors(simd, inner, right);
            (even, odd) = (simd.add_product(even, a, b), simd.add_product(odd, c, d));
            inner = left;
        }
        [even, odd]
    }

    #[inline(always)]
    fn add_pair(&self, sum: S::Column, i: usize, j: usize, power: Power) -> S::Column {
        let [a, b] = power.factors(self.simd, self.slots[i], self.slots[j]);
        self.simd.add_product(sum, a, b)
    }

    /// Takes in column `k` of the square, which starts `s[k - 1]` and ends `s[k - 2]` with a carry.
    #[inline(always)]
    fn settle_square(&mut self, k: usize, column: S::Column) -> S::Vector {
        let simd = self.simd;
        let [top, middle, bottom] = simd.split(column);
        let sum = simd.plus(middle, std::mem::replace(&mut self.spill, bottom));
        // The square has no whole part, so its first limb keeps all.
        let [carry, limb] = match k {
            2 => [simd.splat(0), sum],
            _ => simd.carry(sum),
        };
        let carry = simd.plus(top, carry);
        self.slots[k - 1].s = limb;
        self.slots[k - 2].s = simd.plus(self.slots[k - 2].s, carry);
        carry
    }

    #[inline(always)]
    fn add_to_diagonal(&mut self, i: usize) {
        let Slot { y, s } = self.slots[i];
        self.diagonal = self.simd.tidy(self.simd.add_product(self.diagonal, y, s));
    }

    /// Finds `x[k]` from column `k` of the cube.
    #[inline(always)]
    fn divide(&mut self, k: usize, column: S::Column) {
        let simd = self.simd;
        let [x, excess] = simd.divide(&mut self.divider, column);
        let thrice = simd.plus(simd.plus(x, x), x);
        self.slots[k].y = if k <= Self::HALF { x } else { thrice };
        self.limbs[k] = x;
        self.excess = self.excess | excess;
    }
}

/// The power of `X` that a column belongs to.
#[derive(Clone, Copy)]
enum Power {
    Square,
    Cube,
}

impl Power {
    /// What a pair of slots multiplies.
    #[inline(always)]
    fn factors<S: Limbs>(self, simd: S, a: Slot<S>, b: Slot<S>) -> [S::Vector; 2] {
        match self {
            Square => [a.y, b.y],
            Cube => [simd.plus(a.y, b.y), simd.plus(a.s, b.s)],
        }
    }
}
