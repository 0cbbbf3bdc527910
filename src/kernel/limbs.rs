//! Linear-time arithmetic on long numbers: slices of 64-bit limbs, lowest first.
//!
//! Results are modulo the length of the slice that is written, so negative values wrap.

use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

use super::simd::portable::wide;

/// `sum += addend`. Returns the carry out of `sum`.
#[inline(always)]
pub(super) fn add(sum: &mut [u64], addend: &[u64]) -> bool {
    ripple(sum, addend, u64::overflowing_add)
}

/// `rest -= subtrahend`.
pub(super) fn sub(rest: &mut [u64], subtrahend: &[u64]) {
    ripple(rest, subtrahend, u64::overflowing_sub);
}

#[inline(always)]
fn ripple(left: &mut [u64], right: &[u64], op: impl Fn(u64, u64) -> (u64, bool)) -> bool {
    let (paired, upper) = left.split_at_mut(right.len().min(left.len()));
    let mut carry = false;
    for (limb, &other) in paired.iter_mut().zip(right) {
        let (value, first) = op(*limb, other);
        let (value, second) = op(value, carry.into());
        (*limb, carry) = (value, first | second);
    }
    for limb in upper {
        if !carry {
            break;
        }
        (*limb, carry) = op(*limb, 1);
    }
    carry
}

pub(super) fn negate(value: &mut [u64]) {
    value.iter_mut().for_each(|limb| *limb = !*limb);
    add(value, &[1]);
}

/// `sum += factor · long`, for a short `factor`.
pub(super) fn add_multiple(sum: &mut [u64], long: &[u64], factor: &BigInt) {
    let (mut digits, subtract) = (factor.iter_u64_digits(), factor.is_negative());
    for shift in (0..sum.len()).step_by(4) {
        let sum = &mut sum[shift..];
        match [(); 4].map(|()| digits.next()) {
            [None, ..] => break,
            [Some(a), None, ..] => add_rows(sum, long, [a], subtract),
            [Some(a), Some(b), None, _] => add_rows(sum, long, [a, b], subtract),
            [Some(a), Some(b), Some(c), None] => add_rows(sum, long, [a, b, c], subtract),
            [Some(a), Some(b), Some(c), Some(d)] => add_rows(sum, long, [a, b, c, d], subtract),
        }
    }
}

/// `sum ±= digits · long`, in one pass over memory.
fn add_rows<const N: usize>(sum: &mut [u64], long: &[u64], digits: [u64; N], subtract: bool) {
    // Complementing before and after turns the addition into a subtraction.
    let flip = if subtract { u64::MAX } else { 0 };
    let (row, upper) = sum.split_at_mut(long.len().min(sum.len()));
    let mut carry = [0; N];
    for (limb, &other) in row.iter_mut().zip(long) {
        let (mut lows, mut spill) = ([0; N], *limb ^ flip);
        for i in 0..N {
            let total = wide(other, digits[i]) + u128::from(carry[i]) + u128::from(spill);
            (lows[i], spill) = (total as u64, (total >> 64) as u64);
        }
        *limb = lows[0] ^ flip;
        carry[..N - 1].copy_from_slice(&lows[1..]);
        carry[N - 1] = spill;
    }
    if subtract {
        sub(upper, &carry);
    } else {
        add(upper, &carry);
    }
}

/// A short divisor, scaled to lie just under a power of the limb base (Svoboda's method).
///
/// Each limb of a quotient is then the dividend's top limb, with no estimate to wait for.
#[derive(Debug)]
pub(super) struct Divisor {
    /// `divisor · scale = 2^(64 width) - shortfall`.
    pub(super) scale: BigUint,
    pub(super) width: usize,
    shortfall: Vec<u64>,
}

impl Divisor {
    pub(super) fn new(divisor: &BigUint) -> Self {
        let width = divisor.iter_u64_digits().len() + 1;
        let power = BigUint::from(1u8) << (64 * width);
        let mut shortfall = (&power % divisor).to_u64_digits();
        shortfall.resize(width - 1, 0);
        Divisor {
            scale: power / divisor,
            width,
            shortfall,
        }
    }

    /// `rest -= divisor · scale · long`.
    pub(super) fn subtract_times(&self, rest: &mut [u64], long: &[u64]) {
        for (&digit, shift) in self.shortfall.iter().zip(0..rest.len()) {
            add_rows(&mut rest[shift..], long, [digit], false);
        }
        sub(&mut rest[self.width..], long);
    }

    /// Divides a dividend that was multiplied by `scale`. The quotient is left in
    /// `dividend[width..]`, where it must fit, and is less than 2 below the true one.
    pub(super) fn divide(&self, dividend: &mut [u64]) {
        // Every family's discriminant has five limbs. A known length keeps the rest in registers.
        match <&[u64; 5]>::try_from(&self.shortfall[..]) {
            Ok(shortfall) => divide_scaled(dividend, shortfall, &mut [0; 6]),
            Err(_) => divide_scaled(dividend, &self.shortfall, &mut vec![0; self.width]),
        }
    }
}

#[inline(always)]
fn divide_scaled(dividend: &mut [u64], shortfall: &[u64], rest: &mut [u64]) {
    let (width, last) = (rest.len(), shortfall.len());
    // The top limb of the rest is the quotient's next, and that many shortfalls take its place.
    rest.copy_from_slice(&dividend[dividend.len() - width..]);
    for at in (0..dividend.len() - width).rev() {
        let (digit, mut below, mut carry) = (rest[last], dividend[at], 0);
        for i in 0..last {
            let total = wide(digit, shortfall[i]) + u128::from(below) + u128::from(carry);
            (below, rest[i], carry) = (rest[i], total as u64, (total >> 64) as u64);
        }
        let mut overflow;
        (rest[last], overflow) = below.overflowing_add(carry);
        dividend[at + width] = digit;
        while overflow {
            add(&mut dividend[at + width..], &[1]);
            overflow = add(rest, shortfall);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::kernel::testing::number;

    #[test]
    fn a_multiple_of_either_sign_and_any_width_is_added_with_wrapping() {
        let mut rng = crate::kernel::testing::rng();
        let signed = |limbs: &[u64]| BigInt::from(number(limbs));
        for sign in [1, -1].repeat(1000) {
            let [mut sum, long, factor] = [(); 3].map(|()| {
                let len = rng.random_range(0..9);
                let limb = |_| [0, u64::MAX, rng.random()][rng.random_range(0..3)];
                (0..len).map(limb).collect::<Vec<_>>()
            });
            let (factor, mask) = (signed(&factor) * sign, signed(&vec![u64::MAX; sum.len()]));
            let expected = (signed(&sum) + signed(&long) * &factor) & mask;
            add_multiple(&mut sum, &long, &factor);
            assert_eq!(signed(&sum), expected);
        }
    }

    #[test]
    fn a_quotient_is_less_than_two_below_the_true_one() {
        let mut rng = crate::kernel::testing::rng();
        for _ in 0..2000 {
            let mut draw = |words: std::ops::Range<usize>| {
                let len = rng.random_range(words);
                let mut word = || [0, u32::MAX, u32::MAX, rng.random()][rng.random_range(0..4)];
                BigUint::new((0..len).map(|_| word()).collect())
            };
            let (divisor, dividend) = (draw(1..13) + 1u8, draw(0..40));
            let scaled = Divisor::new(&divisor);
            let mut limbs = (&dividend * &scaled.scale).to_u64_digits();
            limbs.resize(scaled.width + 21, 0);
            scaled.divide(&mut limbs);
            let quotient = number(&limbs[scaled.width..]);
            assert!(
                (&dividend / &divisor - quotient).bits() <= 1,
                "{dividend} / {divisor}"
            );
        }
    }
}
