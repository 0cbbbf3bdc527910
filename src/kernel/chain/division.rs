//! A root of `x³ + cx - m` as the long division `(m - x³) / c`, whose dividend is made on the way.
//!
//! Write `β = 2^BITS`, `K = LIMBS` and `X = Σ xₖ β⁻ᵏ`. Column `k` of `X³` holds only limbs before
//! `xₖ`. As `c > 2⁹⁵` is far larger than a limb, later columns hardly move `xₖ`.
//!
//! Two identities bring the products down from `3K²/4` to `3K²/8`:
//!
//! - With `s` the square, `xᵢsⱼ + xⱼsᵢ = (xᵢ + xⱼ)(sᵢ + sⱼ) - xᵢsᵢ - xⱼsⱼ`, and the last two terms
//!   come from a running sum.
//! - With `X = A + B` and `A` the first `H = K/2` limbs, `X³ ≈ A·A² + B·3A²`. So only `A` is
//!   squared, and each `sᵢ` is tripled once its partners all lie in `B`.
//!
//! # Invariant
//!
//! After limb `k`, the divider holds exactly `R = (m - cX - T) βᵏ`, where `T` is the sum of columns
//! up to `k` of the cube, and `-c/2 < R < 3c/2`. This needs each `xᵢ` and `sᵢ` to be below `β`. A
//! lane where one is not is *unsettled*.
//!
//! # Error bound
//!
//! At the end, the columns dropped from the square and from the cube are each below `(K + 2) β¹⁻ᴷ`,
//! and `3AB² + B³ < 4β¹⁻ᴷ`. So `0 ≤ X³ - T < 2⁹ β¹⁻ᴷ`, which is under `2⁻²⁶ c β⁻ᴷ`. Since
//! `f(X) = X³ - T - R β⁻ᴷ` and `f' ≥ c`, the root is between `X - β⁻ᴷ` and `X + 2β⁻ᴷ`. Its bits
//! are therefore those of `X`, unless the guard bits at the end of `X` are all zeros or all ones.
//! Then too the lane is unsettled.

use std::ops::Add;

use super::arithmetic::Limbs;
use super::output::write_links;
use super::{LINK_WORDS, Link, ROOT_BITS};
use crate::kernel::memory::prefetch;
use crate::kernel::simd::Simd;

/// Room for the limbs of any instruction set, counted from 1.
const SLOTS: usize = 160;

/// Limb `i` of the root and of its square.
#[derive(Clone, Copy)]
pub(super) struct Slot<V> {
    pub(super) x: V,
    s: V,
}

pub(super) type Slots<S> = [Slot<<S as Simd>::Vector>; SLOTS];

/// Writes the link of each `m`, and calls `unsettled(c, m, link)` for those that it cannot prove.
pub(super) fn expand<S: Limbs>(
    simd: S,
    c: u128,
    ms: &[u128],
    links: &mut [Link],
    mut unsettled: impl FnMut(u128, u128, &mut Link),
) {
    assert_eq!(ms.len(), links.len());
    simd.run(
        #[inline(always)]
        || {
            let (zero, blank) = (simd.splat(0), simd.divider(c));
            let mut slots = [Slot { x: zero, s: zero }; SLOTS];
            for (ms, links) in ms.chunks(S::LANES).zip(links.chunks_mut(S::LANES)) {
                let m = |lane: usize| ms.get(lane).copied().unwrap_or(0);
                let low = simd.build(|lane| m(lane) as u64);
                let high = simd.build(|lane| (m(lane) >> 64) as u64);
                let mut divider = blank;
                simd.start(&mut divider, low, high);
                let doubts = simd.lanes(find_limbs(simd, divider, &mut slots, &links[0][0]));
                write_links(simd, &slots, links);
                for ((&m, link), doubt) in ms.iter().zip(links).zip(doubts) {
                    if doubt != 0 {
                        unsettled(c, m, link);
                    }
                }
            }
        },
    );
}

/// Fills `slots[1..=LIMBS]`. Returns a vector that is zero in each settled lane.
#[inline(always)]
fn find_limbs<S: Limbs>(
    simd: S,
    mut divider: S::Divider,
    slots: &mut Slots<S>,
    out: &u32,
) -> S::Vector {
    let (zero, one) = (simd.splat(0), simd.splat(1));
    let first = simd.divide(&mut divider, zero, zero, simd.zero());
    (slots[0].s, slots[1].x) = (zero, first);
    let mut division = Division {
        simd,
        divider,
        slots,
        out,
        spill: zero,
        diagonal: simd.zero(),
        all_limbs: first,
    };
    // The ranges are apart so that each is compiled without the branches of the others.
    let (half, end) = (S::LIMBS / 2, S::LIMBS.div_ceil(2));
    division.two_limbs(1);
    for middle in 2..half / 2 {
        division.two_limbs(middle);
    }
    for middle in half / 2..half / 2 + 3 {
        division.two_limbs(middle);
    }
    for middle in half / 2 + 3..end {
        division.two_limbs(middle);
    }
    if S::LIMBS % 2 == 0 {
        division.two_limbs(end);
    }

    let guard = simd.splat((1 << (S::LIMBS * S::BITS - ROOT_BITS)) - 1);
    let is_at_edge = (((division.slots[S::LIMBS].x + one) & guard) - one - one) >> 63;
    division.all_limbs >> S::BITS | is_at_edge
}

struct Division<'a, S: Limbs> {
    simd: S,
    divider: S::Divider,
    slots: &'a mut Slots<S>,
    /// The first word of the lanes' links.
    out: &'a u32,
    /// The low part of the square's last column.
    spill: S::Vector,
    /// `-Σ xᵢsᵢ` over the slots from 2 on whose `s` is final.
    diagonal: S::Column,
    /// Every limb, or-ed together.
    all_limbs: S::Vector,
}

impl<S: Limbs> Division<'_, S> {
    /// Finds limbs `2 middle` and `2 middle + 1`. Their columns share each load.
    #[inline(always)]
    fn two_limbs(&mut self, middle: usize) {
        let (simd, k, half) = (self.simd, 2 * middle, S::LIMBS / 2);
        let Slot { x, .. } = self.slots[middle];
        // Two cache lines of the links each time, so that writing them will not wait for memory.
        if 32 * middle <= S::LANES * LINK_WORDS {
            prefetch(self.out, 32 * middle - 32);
            prefetch(self.out, 32 * middle - 16);
        }

        let reach = (middle - 1).min(half - middle);
        let [even, mut odd_square] = self.two_columns(middle, reach, square_factors);
        let carry = self.settle_square(k, simd.add_product(simd.add(even, even), x, x));
        if k > half {
            self.triple(k - half - 1);
        }
        let (mut even, mut odd) = (simd.zero(), simd.zero());
        if middle >= 2 {
            [even, odd] = self.two_columns(middle, middle - 2, cube_factors);
            even = simd.add_product(even, x + x, self.slots[middle].s);
        }
        self.next_limb(k, carry, even);
        if k == S::LIMBS {
            return;
        }

        if k <= half {
            odd_square = self.add_pair(odd_square, 1, k, square_factors);
        }
        let carry = self.settle_square(k + 1, simd.add(odd_square, odd_square));
        if k >= half + 3 {
            // This pair was summed before its slot was tripled.
            odd = simd.sub(
                odd,
                self.add_pair(simd.zero(), k - half, half + 1, cube_factors),
            );
            self.triple(k - half);
            odd = self.add_pair(odd, k - half, half + 1, cube_factors);
        } else if k >= half {
            self.triple(k - half);
        }
        if middle >= 2 {
            odd = self.add_pair(odd, 2, k - 1, cube_factors);
        }
        self.next_limb(k + 1, carry, odd);
    }

    /// Sums the pairs `i < j` within `reach` of `middle`, for `i + j = 2 middle` and for one more.
    ///
    /// It works outwards, so that the newest limbs are needed last.
    #[inline(always)]
    fn two_columns(
        &self,
        middle: usize,
        reach: usize,
        factors: impl Factors<S::Vector>,
    ) -> [S::Column; 2] {
        let simd = self.simd;
        let (lefts, rights) = (
            &self.slots[middle - reach..][..reach],
            &self.slots[middle + 1..][..reach],
        );
        let (mut even, mut odd, mut inner) = (simd.zero(), simd.zero(), self.slots[middle]);
        for d in 0..reach {
            let (left, right) = (lefts[reach - 1 - d], rights[d]);
            let ([a, b], [c, d]) = (factors(left, right), factors(inner, right));
            (even, odd) = (simd.add_product(even, a, b), simd.add_product(odd, c, d));
            inner = left;
        }
        [even, odd]
    }

    #[inline(always)]
    fn add_pair(
        &self,
        sum: S::Column,
        i: usize,
        j: usize,
        factors: impl Factors<S::Vector>,
    ) -> S::Column {
        let [a, b] = factors(self.slots[i], self.slots[j]);
        self.simd.add_product(sum, a, b)
    }

    /// Takes in column `k` of the square, which starts `s[k - 1]` and ends `s[k - 2]` with a carry.
    #[inline(always)]
    fn settle_square(&mut self, k: usize, column: S::Column) -> S::Vector {
        let simd = self.simd;
        let [top, middle, bottom] = simd.split(column);
        let sum = middle + std::mem::replace(&mut self.spill, bottom);
        let carry = top + (sum >> S::BITS);
        let Slot { x, s } = self.slots[k - 2];
        self.slots[k - 1].s = sum & simd.splat((1 << S::BITS) - 1);
        self.slots[k - 2].s = s + carry;
        self.all_limbs = self.all_limbs | (s + carry);
        if k >= 4 {
            self.diagonal = simd.sub(self.diagonal, simd.add_product(simd.zero(), x, s + carry));
        }
        carry
    }

    /// Turns `s[i]` into limb `i` of three times the square. Limb 0 of that joins the divisor.
    #[inline(always)]
    fn triple(&mut self, i: usize) {
        let simd = self.simd;
        let (Slot { x, s }, next) = (self.slots[i], self.slots[i + 1].s);
        let tripled =
            ((s + s + s) & simd.splat((1 << S::BITS) - 1)) + ((next + next + next) >> S::BITS);
        self.slots[i].s = tripled;
        self.all_limbs = self.all_limbs | tripled;
        if i == 0 {
            simd.grow_divisor(&mut self.divider, tripled);
        } else if i >= 2 {
            let without = simd.add_product(self.diagonal, x, s);
            self.diagonal = simd.sub(without, simd.add_product(simd.zero(), x, tripled));
        }
    }

    /// Finds `x[k]`, given the pairs of column `k` of the cube but for `(1, k - 1)`.
    ///
    /// That pair is multiplied plainly, as `s[k - 1]` still waits for its carry. The divider makes
    /// up for the carry that the last column missed.
    #[inline(always)]
    fn next_limb(&mut self, k: usize, carry: S::Vector, pairs: S::Column) {
        let (simd, first, last) = (self.simd, self.slots[1], self.slots[k - 1]);
        let mut column = simd.add(pairs, self.diagonal);
        if k >= 3 {
            column = simd.add_product(column, first.s, last.x);
        }
        column = simd.add_product(column, first.x, last.s);
        let limb = simd.divide(&mut self.divider, carry, first.x, column);
        self.slots[k].x = limb;
        self.all_limbs = self.all_limbs | limb;
    }
}

/// What a pair of slots multiplies.
trait Factors<V>: Fn(Slot<V>, Slot<V>) -> [V; 2] {}
impl<V, F: Fn(Slot<V>, Slot<V>) -> [V; 2]> Factors<V> for F {}

#[inline(always)]
fn square_factors<V>(a: Slot<V>, b: Slot<V>) -> [V; 2] {
    [a.x, b.x]
}

#[inline(always)]
fn cube_factors<V: Add<Output = V>>(a: Slot<V>, b: Slot<V>) -> [V; 2] {
    [a.x + b.x, a.s + b.s]
}
