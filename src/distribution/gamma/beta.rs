//! The beta: `x / (x + y)`, for two gammas that are tried together.

use super::Shape;
use super::tries::{self, Rejection, Try};
use crate::distribution::parameter::POSITIVE;
use crate::distribution::words::Words;
use crate::error::Result;
use crate::variate::exp;

#[inline(always)]
pub(crate) fn fill(words: &mut impl Words, a: &[f64], b: &[f64], out: &mut [f64]) -> Result<()> {
    let a = POSITIVE.check("a", a, out.len())?;
    let b = POSITIVE.check("b", b, out.len())?;
    tries::fill::<Beta, 2>(words, [a, b], out)
}

#[derive(Clone, Copy)]
struct Beta(Shape, Shape);

impl Rejection<2> for Beta {
    #[inline(always)]
    fn new(a: f64, b: f64) -> Self {
        Beta(Shape::new(a), Shape::new(b))
    }

    #[inline(always)]
    fn is_boosted(self) -> bool {
        self.0.is_boosted() | self.1.is_boosted()
    }

    #[inline(always)]
    fn value(self, [first, second]: [Try; 2], may_be_boosted: bool) -> f64 {
        let ((x, spare_x), (y, spare_y)) = (self.0.attempt(first), self.1.attempt(second));
        // Halves have a finite sum.
        let (mut x, mut y) = (0.5 * x, 0.5 * y);
        if may_be_boosted {
            // Both gammas may underflow, and both logarithms overflow, but only their difference
            // matters. Scaled by the lesser shape, neither term is infinite.
            let (a, b) = (self.0.shape, self.1.shape);
            let least = a.min(b);
            let lead = (spare_y * (least / b) - spare_x * (least / a)) / least;
            let factor = exp(-lead.abs());
            x *= if lead < 0.0 { factor } else { 1.0 };
            y *= if lead < 0.0 { 1.0 } else { factor };
        }
        // The lesser share has all its digits, so a value near 1 is rounded only once.
        let lesser = if x < y { x } else { y } / (x + y);
        if x < y { lesser } else { 1.0 - lesser }
    }

    fn fill_many(words: &mut dyn Words, given: tries::Parameters, out: &mut [f64]) -> Result<()> {
        tries::fill_many::<Self, 2>(words, given, out)
    }
}
