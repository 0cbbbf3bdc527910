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

use super::{LINK_WORDS, Link, ROOT_BITS, WARM_UP_WORDS};
use crate::kernel::simd::{MAX_LANES, Simd};

/// Room for the limbs of any instruction set, counted from 1.
const SLOTS: usize = 160;

/// The arithmetic that the division needs from an instruction set.
pub(super) trait Limbs: Simd {
    /// Bits in a limb. The multiplier takes one more.
    const BITS: usize;
    /// Limbs of a root: its bits, and at least 16 guard bits.
    const LIMBS: usize = (ROOT_BITS + 16).div_ceil(Self::BITS);

    /// A sum of products. It may wrap on the way to a column's true value.
    type Column: Copy;
    /// The remainder `R`, with `c` and its reciprocal.
    type Divider: Copy;

    fn zero(self) -> Self::Column;
    fn add(self, a: Self::Column, b: Self::Column) -> Self::Column;
    fn sub(self, a: Self::Column, b: Self::Column) -> Self::Column;
    fn add_product(self, sum: Self::Column, a: Self::Vector, b: Self::Vector) -> Self::Column;
    /// `[a, b, c]` with `column = aβ² + bβ + c`, where `b + c` fits a lane.
    fn split(self, column: Self::Column) -> [Self::Vector; 3];

    fn divider(self, c: u128) -> Self::Divider;
    /// Sets `R` to `m`, given its low and high 64 bits.
    fn start(self, divider: &mut Self::Divider, low: Self::Vector, high: Self::Vector);
    /// Adds 0, 1 or 2 to `c`. That is too little to change its reciprocal.
    fn grow_divisor(self, divider: &mut Self::Divider, extra: Self::Vector);
    /// With `N = (R - carry · first) β - column`, returns a limb `q` and sets `R` to `N - qc`.
    ///
    /// Either `q` is within 2⁻²⁰ of being `floor(N / c)`, or it is not below `β`.
    fn divide(
        self,
        divider: &mut Self::Divider,
        carry: Self::Vector,
        first: Self::Vector,
        column: Self::Column,
    ) -> Self::Vector;
}

/// `floor(2^exponent / c)`, for an exponent from 96 to 223.
pub(super) fn reciprocal(c: u128, exponent: u32) -> u128 {
    let (mut quotient, mut rest, mut left) = (0, 1 << 95, exponent - 95);
    while left > 0 {
        let step = left.min(32);
        (quotient, rest) = (quotient << step | ((rest << step) / c), (rest << step) % c);
        left -= step;
    }
    quotient
}

/// Limb `i` of the root and of its square.
#[derive(Clone, Copy)]
struct Slot<V> {
    x: V,
    s: V,
}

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
                let doubts = simd.lanes(find_limbs(simd, divider, &mut slots));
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
    slots: &mut [Slot<S::Vector>; SLOTS],
) -> S::Vector {
    let (zero, one, mask) = (simd.splat(0), simd.splat(1), simd.splat((1 << S::BITS) - 1));
    let half = S::LIMBS / 2;
    slots[0].s = zero;
    slots[1].x = simd.divide(&mut divider, zero, zero, simd.zero());
    let first = slots[1].x;
    // All limbs or-ed together, the low part of the last square column, and -Σ xᵢsᵢ from i = 2.
    let (mut limbs, mut spill, mut diagonal) = (first, zero, simd.zero());

    for k in 2..=S::LIMBS {
        let lowest = k.saturating_sub(half).max(1);
        let [top, middle, bottom] = simd.split(square_column(simd, &slots[lowest..=k - lowest]));
        let sum = middle + std::mem::replace(&mut spill, bottom);
        // The last column used s[k - 2] before this carry reached it. The divider makes up for it.
        let carry = top + (sum >> S::BITS);
        let settled = slots[k - 2].s + carry;
        (slots[k - 2].s, slots[k - 1].s) = (settled, sum & mask);
        if k >= 4 {
            diagonal = simd.sub(diagonal, product(simd, slots[k - 2].x, settled));
        }

        if k > half {
            let i = k - half - 1;
            let (Slot { x, s }, next) = (slots[i], slots[i + 1].s);
            let tripled = ((s + s + s) & mask) + ((next + next + next) >> S::BITS);
            (slots[i].s, limbs) = (tripled, limbs | tripled);
            if i == 0 {
                simd.grow_divisor(&mut divider, tripled);
            } else if i >= 2 {
                diagonal = simd.sub(simd.add_product(diagonal, x, s), product(simd, x, tripled));
            }
        }

        // The pair (1, k - 1) is multiplied plainly, as s[k - 1] still waits for its carry.
        let mut column = diagonal;
        if k >= 3 {
            column = cube_column(simd, column, &slots[2..k - 1]);
            column = simd.add_product(column, slots[1].s, slots[k - 1].x);
        }
        column = simd.add_product(column, first, sum & mask);
        slots[k].x = simd.divide(&mut divider, carry, first, column);
        limbs = limbs | slots[k].x | settled;
    }

    let guard = simd.splat((1 << (S::LIMBS * S::BITS - ROOT_BITS)) - 1);
    let is_at_edge = (((slots[S::LIMBS].x + one) & guard) - one - one) >> 63;
    limbs >> S::BITS | is_at_edge
}

#[inline(always)]
fn product<S: Limbs>(simd: S, a: S::Vector, b: S::Vector) -> S::Column {
    simd.add_product(simd.zero(), a, b)
}

/// `Σ xᵢxⱼ` over slots that mirror each other.
#[inline(always)]
fn square_column<S: Limbs>(simd: S, slots: &[Slot<S::Vector>]) -> S::Column {
    let (sum, middle) = sum_mirrored(
        simd,
        simd.zero(),
        slots,
        #[inline(always)]
        |a, b| (a.x, b.x),
    );
    match middle {
        Some(Slot { x, .. }) => simd.add_product(simd.add(sum, sum), x, x),
        None => simd.add(sum, sum),
    }
}

/// `start + Σ (xᵢsⱼ + xᵢsᵢ)` over slots that mirror each other.
#[inline(always)]
fn cube_column<S: Limbs>(simd: S, start: S::Column, slots: &[Slot<S::Vector>]) -> S::Column {
    let (sum, middle) = sum_mirrored(
        simd,
        start,
        slots,
        #[inline(always)]
        |a, b| (a.x + b.x, a.s + b.s),
    );
    match middle {
        Some(Slot { x, s }) => simd.add_product(sum, x + x, s),
        None => sum,
    }
}

/// Adds a product for each pair of mirrored slots, and returns the middle slot if one is left.
///
/// It works outwards, so that the newest limbs are needed last, into two sums, so that the
/// multiplier does not wait on itself.
#[inline(always)]
fn sum_mirrored<S: Limbs>(
    simd: S,
    start: S::Column,
    slots: &[Slot<S::Vector>],
    factors: impl Fn(&Slot<S::Vector>, &Slot<S::Vector>) -> (S::Vector, S::Vector),
) -> (S::Column, Option<Slot<S::Vector>>) {
    let (left, rest) = slots.split_at(slots.len() / 2);
    let (middle, right) = rest.split_at(slots.len() % 2);
    let ((left_end, left), (right, right_end)) = (left.as_rchunks(), right.as_chunks());
    let (mut even, mut odd) = (simd.zero(), simd.zero());
    for ([outer_left, inner_left], [inner_right, outer_right]) in left.iter().rev().zip(right) {
        let (inner, outer) = (
            factors(inner_left, inner_right),
            factors(outer_left, outer_right),
        );
        even = simd.add_product(even, inner.0, inner.1);
        odd = simd.add_product(odd, outer.0, outer.1);
    }
    if let ([left], [right]) = (left_end, right_end) {
        let (a, b) = factors(left, right);
        even = simd.add_product(even, a, b);
    }
    (
        simd.add(simd.add(start, odd), even),
        middle.first().copied(),
    )
}

/// Cuts the limbs into words, and turns lanes into links.
#[inline(always)]
fn write_links<S: Limbs>(simd: S, slots: &[Slot<S::Vector>; SLOTS], links: &mut [Link]) {
    let mut pairs = [simd.splat(0); LINK_WORDS / 2];
    // Written out, so that every index and shift is a constant.
    macro_rules! cut {
        ($($eight:literal)+) => { $(cut!($eight: 0 1 2 3 4 5 6 7);)+ };
        ($eight:literal: $($one:literal)+) => {
            $(pairs[8 * $eight + $one] = word_pair::<S>(slots, 8 * $eight + $one);)+
        };
    }
    cut!(0 1 2 3 4 5 6 7);
    for (tile, pairs) in pairs.chunks_exact(S::LANES).enumerate() {
        let mut rows = [simd.splat(0); MAX_LANES];
        rows[..S::LANES].copy_from_slice(pairs);
        simd.transpose(&mut rows);
        for (lane, &row) in rows[..S::LANES].iter().enumerate() {
            if let Some(link) = links.get_mut(lane) {
                simd.store_words(row, &mut link[2 * S::LANES * tile..]);
            }
        }
    }
}

/// Words `2 index` and `2 index + 1` of the link, the first in the high half.
#[inline(always)]
fn word_pair<S: Limbs>(slots: &[Slot<S::Vector>; SLOTS], index: usize) -> S::Vector {
    let end = 32 * WARM_UP_WORDS + 64 * (index + 1);
    let last = end.div_ceil(S::BITS);
    let mut pair = slots[last].x >> (last * S::BITS - end);
    for k in (end - 64) / S::BITS + 1..last {
        pair = pair | slots[k].x << (end - k * S::BITS);
    }
    pair
}
