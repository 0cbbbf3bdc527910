//! One step of Newton's method, from `n` limbs of a root to at most `2n - 1`.
//!
//! Write `B = 2⁶⁴`, `α` for the root, `X` for the `n` limbs, and `x = X / Bⁿ = α + ε`.
//!
//! # Invariant
//!
//! A step needs `|ε| < 2¹⁸ B⁻ⁿ`, and leaves `|ε| < 2 B⁻ⁿ` for the new `n`.
//!
//! # Method
//!
//! The step is `x - f(x) / f'(α)`, in seven transforms of about `2n` limbs.
//!
//! - The top `n` limbs of `f(x)` cancel, so it is worked out modulo a power of `B`, and the cube may
//!   wrap around.
//! - There is no reciprocal to iterate. With `D` the discriminant, `1/f'(α)` is
//!   `((2b² - 6c)α² + (2b³ - 7bc + 9d)α + b²c - 4c² + 3bd) / D`, which is linear work once `x²` is
//!   known. Its top half is that of the step before.
//!
//! # Error bound
//!
//! Put `t = α + b/3` and `p = c - b²/3`, so that `f'(α) = 3t² + p`. Either `p ≥ 1/3`, or `p = 0` and
//! `t³` is a whole number. So for every seed `f'(α) ≥ 1/3` and `|f''(α)| ≤ 3 f'(α)`.
//!
//! Also `|D| ≥ f'(α)³`, while the numerator above has slope at most `13 f'(α)^(3/2)` and leading
//! coefficient at most `6 f'(α)`. Using `x` for `α`, cutting `x²` to `n` limbs, and cutting the
//! quotient thus give `1/f'(α)` a relative error `|η| < 2²³ B⁻ⁿ`. The residual is cut by less than
//! `2 B⁻²ⁿ`. The new error is at most `1.5ε² + 3|ε|³ + |εη| + 6 B⁻²ⁿ` and terms of higher order, in
//! all under `2⁴² B⁻²ⁿ`. That is 2⁻²² of the new last limb or less. Cutting the correction adds
//! barely more than one unit, which keeps the invariant.

use num_bigint::BigInt;
use num_traits::Signed;

use crate::cubic::Seed;
use crate::error::Result;
use crate::kernel::crew::Crew;
use crate::kernel::limbs::{self, Divisor};
use crate::kernel::memory;
use crate::kernel::product::{Modular, Multiplier, Workspace};

/// Limbs of a product that are computed below the wanted ones, to take in nearly all their carry.
const LOW_GUARD: usize = 2;

/// What the steps need to know of a seed.
pub(super) struct Newton<'a> {
    seed: &'a Seed,
    /// Limbs before the point that hold `2²⁰ f'` anywhere in `[0, 1]`.
    whole: usize,
    /// `1/f'(α) = Σ numerator[i] αⁱ / discriminant`, both scaled for the division.
    numerator: [BigInt; 3],
    discriminant: Divisor,
    /// The last step's `B^(n + whole) / f'(α)`, after the divisor's width in spare limbs.
    reciprocal: Vec<u64>,
}

impl<'a> Newton<'a> {
    pub(super) fn new(seed: &'a Seed) -> Self {
        let [b, c, d] = seed.coefficients();
        let (bb, cc, bc) = (b * b, c * c, b * c);
        // The discriminant is negative, so it and the numerator are both negated.
        let size = 4u8 * &cc * c - &bb * &cc + (4u8 * &bb * b - 18u8 * &bc + 27u8 * d) * d;
        let discriminant = Divisor::new(size.magnitude());
        let scale = BigInt::from(discriminant.scale.clone());
        let numerator = [
            4u8 * cc - &bb * c - 3u8 * b * d,
            7u8 * bc - 2u8 * &bb * b - 9u8 * d,
            6u8 * c - 2u8 * bb,
        ];
        Newton {
            seed,
            whole: ((2u8 * b.abs() + c + 3u8).bits() as usize + 20).div_ceil(64),
            numerator: numerator.map(|coefficient| coefficient * &scale),
            discriminant,
            reciprocal: Vec::new(),
        }
    }

    /// The fewest limbs that a step can start from. The root is then above `2¹⁹ B⁻ⁿ` and as far
    /// from 1, so `X` stays within its limbs.
    pub(super) fn fewest_limbs(&self) -> usize {
        self.whole.max(2)
    }

    /// How many limbs a step to `target` limbs starts from.
    pub(super) fn start_of(target: usize) -> usize {
        target / 2 + 1
    }

    /// The longest factor in a step to `target` limbs.
    pub(super) fn factor_limbs(&self, target: usize) -> usize {
        Self::start_of(target) + self.whole + 1
    }

    /// The root to `target` limbs, from the top limbs of `root`.
    pub(super) fn step<S: Modular>(
        &mut self,
        simd: S,
        root: &[u64],
        target: usize,
        workspace: &mut Workspace,
        crew: Crew,
    ) -> Result<Vec<u64>> {
        let (n, longest) = (Self::start_of(target), self.factor_limbs(target));
        let x = &root[root.len() - n..];

        let mut by_x = Multiplier::new(simd, x, longest, workspace, crew)?;
        let mut square = memory::zeroed(2 * n, crew)?;
        by_x.square(&mut square)?;
        self.extend_reciprocal(x, &square[n..], crew)?;
        let mut residual = self.residual(x, &square, &mut by_x, crew)?;
        let residual = &mut residual[LOW_GUARD..];
        let is_low = residual[residual.len() - 1].cast_signed() < 0;
        if is_low {
            limbs::negate(residual);
        }

        // The product's unit is B^-(3n + whole). It takes the square's place, and becomes the root.
        let (mut next, new) = (square, target - n);
        let from = 3 * n + self.whole - target - LOW_GUARD;
        Multiplier::new(simd, residual, longest, workspace, crew)?.times(
            &self.reciprocal[self.discriminant.width..],
            from,
            &mut next[..LOW_GUARD + new + 1],
        )?;
        let top = next[LOW_GUARD + new];
        next.copy_within(LOW_GUARD..LOW_GUARD + new, 0);
        next.truncate(new);
        next.extend_from_slice(x);
        if is_low {
            limbs::add(&mut next[new..], &[top]);
        } else {
            let borrow = next[..new].iter().any(|&limb| limb != 0);
            limbs::negate(&mut next[..new]);
            limbs::sub(&mut next[new..], &[top + u64::from(borrow)]);
        }
        Ok(next)
    }

    /// `f(x) B²ⁿ` in two's complement, after `LOW_GUARD` spare limbs. The term `d` lies wholly above.
    fn residual<S: Modular>(
        &self,
        x: &[u64],
        square: &[u64],
        by_x: &mut Multiplier<S>,
        crew: Crew,
    ) -> Result<Vec<u64>> {
        let ([b, c, _], n) = (self.seed.coefficients(), x.len());
        let mut residual = memory::zeroed(LOW_GUARD + n + self.whole, crew)?;
        by_x.times(square, n - LOW_GUARD, &mut residual)?;
        limbs::add_multiple(&mut residual[LOW_GUARD..], square, b);
        limbs::add_multiple(&mut residual[LOW_GUARD + n..], x, c);
        Ok(residual)
    }

    /// Brings the reciprocal to the precision of `x`, dividing only for the limbs that are new.
    ///
    /// The last one is off by less than `2²⁵ B^whole`. So with `whole + 1` limbs cut and one unit
    /// taken off, it is low by less than three units, and the dividend's limbs above those cancel.
    fn extend_reciprocal(&mut self, x: &[u64], square: &[u64], crew: Crew) -> Result<()> {
        let (n, whole, width) = (x.len(), self.whole, self.discriminant.width);
        let mut quotient = memory::zeroed(width + n + whole + 1, crew)?;
        let known = match self.reciprocal.get_mut(width + whole + 1..) {
            // With fewer limbs it could be zero.
            Some(known) if known.len() > whole => known,
            _ => &mut [],
        };
        limbs::sub(known, &[1]);
        let new = n + whole + 1 - known.len();
        let rest = &mut quotient[..width + new + known.len().min(1)];
        if let Some(upper) = rest.get_mut(whole + n..) {
            limbs::add_multiple(upper, &[1], &self.numerator[0]);
        }
        limbs::add_multiple(&mut rest[whole..], x, &self.numerator[1]);
        limbs::add_multiple(&mut rest[whole..], square, &self.numerator[2]);
        self.discriminant.subtract_times(&mut rest[new..], known);
        self.discriminant.divide(rest);
        limbs::add(&mut quotient[width + new..], known);
        self.reciprocal = quotient;
        Ok(())
    }
}
