//! A count on big integers, with as many bits as it takes. The time grows with the deviation.
//!
//! The mode has weight `2^bits`. Each weight further out is its neighbour's times a ratio of at
//! most 1, rounded down, so the one `j` places out is short by at most `j`. If that is the first to
//! be 0, the ratios from there on are below `2^(-1/j)`, and the true weights come to under `2 j²`.
//! So the sum of any weights on one side is short by under `3 j²`.

use std::ops::ControlFlow;

use num_bigint::BigUint;
use num_traits::{Float, ToPrimitive, Zero};

/// `P(k + 1) / P(k) = (top - fall · k) / (bottom · (k + 1))`.
pub(super) struct Ratio {
    pub top: BigUint,
    pub fall: BigUint,
    pub bottom: BigUint,
    /// How many binary places hold every step exactly, if a step can equal `u`.
    pub places_of_steps: Option<u64>,
}

/// A number that is 0 or more, as an integer over 2 to the power of the fewest places.
pub(super) fn fraction(x: f64) -> (BigUint, u64) {
    let (digits, exponent, _) = x.integer_decode();
    let places = u64::from(exponent.unsigned_abs());
    match digits.trailing_zeros().into() {
        _ if x == 0.0 => (BigUint::ZERO, 0),
        zeros => (
            (digits >> places.min(zeros)).into(),
            places - places.min(zeros),
        ),
    }
}

#[derive(Clone, Copy)]
enum Side {
    Below,
    Above,
}

impl Ratio {
    /// The count of the two words `pair`.
    pub(super) fn quantile(&self, pair: u64) -> u64 {
        let mut bits = 128;
        loop {
            match self.settle(pair, bits) {
                Some(count) => return count,
                None => bits *= 2,
            }
        }
    }

    fn settle(&self, pair: u64, bits: u64) -> Option<u64> {
        let (mode, peak) = (self.mode(), BigUint::from(1u8) << bits);
        let (below, places_below) = self.sum(Side::Below, &peak);
        let (above, places_above) = self.sum(Side::Above, &peak);
        let slack = 3 * (u128::from(places_below).pow(2) + u128::from(places_above).pow(2)) + 1;
        let target = ((&below + &peak + above) * (pair >> 11 | 1)) >> 53u8;

        // Finds the first step that is not surely below `u`.
        let (low, high) = (&target - slack, target + slack);
        let (mut count, mut step) = (mode, below + &peak);
        if step < low {
            self.visit(Side::Above, &peak, |weight| {
                count += 1;
                step += weight;
                stop_if(step >= low)
            });
        } else {
            let mut before = &step - &peak;
            self.visit(Side::Below, &peak, |weight| {
                stop_if(before < low)?;
                count -= 1;
                step.clone_from(&before);
                before -= weight;
                ControlFlow::Continue(())
            });
        }
        // The slack is under 2⁹⁰, so this many bits would have shown any difference.
        let is_tie = (self.places_of_steps).is_some_and(|places| bits >= places + 192);
        (step > high || is_tie).then_some(count)
    }

    /// The last count that is at least as likely as the one before it.
    fn mode(&self) -> u64 {
        // When every trial succeeds, it is their number.
        let spare = if self.bottom.is_zero() {
            &self.bottom
        } else {
            &self.fall
        };
        let mode = (&self.top + spare) / (&self.bottom + &self.fall);
        mode.to_u64().expect("the mode is at most 2⁴⁰")
    }

    /// The sum of the weights on one side of the mode, and how far out the first 0 is.
    fn sum(&self, side: Side, peak: &BigUint) -> (BigUint, u64) {
        let (mut sum, mut places) = (BigUint::ZERO, 1);
        self.visit(side, peak, |weight| {
            sum += weight;
            places += 1;
            ControlFlow::Continue(())
        });
        (sum, places)
    }

    /// Visits the weights on one side of the mode, outwards, until they are 0.
    fn visit(
        &self,
        side: Side,
        peak: &BigUint,
        mut visit: impl FnMut(&BigUint) -> ControlFlow<()>,
    ) {
        let (mode, mut weight) = (self.mode(), peak.clone());
        let (top, bottom) = (&self.top - &self.fall * mode, &self.bottom * mode);
        // Outwards, the ratio's numerator falls and its denominator rises, each by equal steps.
        let (mut numerator, mut denominator, fall, rise) = match side {
            Side::Above => (top, bottom, &self.fall, &self.bottom),
            Side::Below => (bottom, top, &self.bottom, &self.fall),
        };
        while !numerator.is_zero() {
            denominator += rise;
            weight *= &numerator;
            weight /= &denominator;
            if weight.is_zero() || visit(&weight).is_break() {
                return;
            }
            numerator -= fall;
        }
    }
}

fn stop_if(is_done: bool) -> ControlFlow<()> {
    match is_done {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    }
}
