//! The first two limbs of a root, by bisection in fixed point.
//!
//! # Error bound
//!
//! The coefficients are scaled by `σ`, with `2¹²³ ≤ σc < 2¹²⁴`. As `|b| < 2c` and `|d| < 3c`, the
//! sums fit. Each of the three products is cut by less than 3, so the value found for `σ f(x)` is
//! low by less than 9. Bisection thus ends with `α ≤ x + 2⁻¹²⁸` and `σ f(x) < 9`.
//!
//! With `t` as in `newton`, `f(α + ε) / ε = f'(α) + 3tε + ε² ≥ f'(α) / 4`. Also `f'(α) ≥ c / 144`:
//! it is at least `c / 2` from `c = 48` on, and always 1/3. So `|x - α| < 2⁻¹¹⁰`.

use crate::cubic::Seed;
use crate::kernel::simd::portable::wide;

pub(super) const ROUGH_LIMBS: usize = 2;

/// The limbs of an `x` within 2⁻¹¹⁰ of the root, lowest first. `c` must be below 2¹²⁴.
pub(super) fn rough_root(seed: &Seed) -> [u64; ROUGH_LIMBS] {
    let shift = 124 - seed.coefficients()[1].bits();
    let scaled = |coefficient| i128::try_from(coefficient).expect("it is below 3c") << shift;
    let coefficients = seed.coefficients().map(scaled);
    let mut x = 0;
    for bit in (0..u128::BITS).rev() {
        let trial = x | 1 << bit;
        let horner = |sum, coefficient| times_fraction(sum, trial) + coefficient;
        let value = coefficients.into_iter().fold(1 << shift, horner);
        x |= u128::from(value < 0) << bit;
    }
    [x as u64, (x >> 64) as u64]
}

/// `a · fraction / 2¹²⁸`, low by less than 3.
fn times_fraction(a: i128, fraction: u128) -> i128 {
    let (high, low) = ((fraction >> 64) as u64, fraction as u64);
    let top = a >> 64;
    top * i128::from(high) + ((top * i128::from(low)) >> 64) + (wide(a as u64, high) >> 64) as i128
}
