//! One try at a gamma: what it makes of its three words, whether it is kept, and its value.

use crate::distribution::words::pair;
use crate::variate::{Variate, minus_ln};

#[derive(Clone, Copy)]
pub(super) struct Try {
    pub normal: f64,
    pub uniform: f64,
}

impl Try {
    #[inline(always)]
    pub(super) fn new(words: [u32; 3]) -> Self {
        Try {
            normal: Variate::Normal.of(Try::normal_words(words)),
            uniform: Try::uniform(words),
        }
    }

    #[inline(always)]
    pub(super) fn normal_words([low, high, _]: [u32; 3]) -> f64 {
        f64::from_bits(pair(low, high))
    }

    /// An open uniform of 44 bits: the third word, and the 12 bits that the normal does not use.
    #[inline(always)]
    pub(super) fn uniform([low, _, third]: [u32; 3]) -> f64 {
        let fraction = u64::from(third) << 20 | u64::from(low & 0xfff) << 8 | 0x80;
        f64::from_bits(1f64.to_bits() | fraction) - 1.0
    }
}

/// A shape below 1 is boosted by 1, and its gamma is then to be scaled by `exp(-spare / shape)`.
#[derive(Clone, Copy)]
pub(super) struct Kept {
    pub gamma: f64,
    /// An exponential if the shape was boosted, and otherwise 0.
    pub spare: f64,
}

#[inline(always)]
pub(super) fn is_boosted(shape: f64) -> bool {
    shape < 1.0
}

/// The paper's two constants.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub d: f64,
    pub c: f64,
}

impl Shape {
    #[inline(always)]
    pub(super) fn new(shape: f64) -> Self {
        let d = shape
            + if is_boosted(shape) {
                2.0 / 3.0
            } else {
                -1.0 / 3.0
            };
        let c = 1.0 / (3.0 * d.sqrt());
        Shape { d, c }
    }

    #[inline(always)]
    pub(super) fn keeps(self, attempt: Try) -> bool {
        self.surely_keeps(attempt) || self.keeps_by_definition(attempt)
    }

    /// The value of a try that is kept. `spare` is computed only if `may_be_boosted`.
    #[inline(always)]
    pub(super) fn kept(self, shape: f64, attempt: Try, may_be_boosted: bool) -> Kept {
        let root = self.root(attempt);
        let spare = if may_be_boosted {
            self.spare(attempt)
        } else {
            0.0
        };
        Kept {
            gamma: self.d * (root * root * root),
            spare: if is_boosted(shape) { spare } else { 0.0 },
        }
    }

    #[inline(always)]
    fn root(self, attempt: Try) -> f64 {
        1.0 + self.c * attempt.normal
    }

    /// How far `-ln u` exceeds what the paper's test asks of it. An exponential has no memory, so
    /// for a try that is kept this is another, and is independent of the gamma.
    ///
    /// It is in terms of the root as that was rounded. In the paper's form, its error would grow
    /// with `d`, and pass 1 at 10¹⁶.
    #[inline(always)]
    fn spare(self, attempt: Try) -> f64 {
        let root = self.root(attempt);
        let t = root - 1.0;
        let series = t * (1.0 - t * (0.5 - t * (1.0 / 3.0)));
        minus_ln(attempt.uniform) - self.d * (3.0 * (minus_ln(root) + series))
    }

    #[cold]
    fn keeps_by_definition(self, attempt: Try) -> bool {
        self.root(attempt) > 0.0 && self.spare(attempt) > 0.0
    }

    /// A test with no logarithm, which changes only the time.
    ///
    /// `-ln u` is above `1 - u`. What is asked of it is `3d ∫ s³ / (1 + s) ds` from 0 to `t`, which
    /// is at most `¾ d t⁴ / min(root, 1)`. The margin is over 10 times the error of `spare`,
    /// which is under `2⁻⁴⁸ (1 + 3 d |t|)` here, where `|t| < 17 c`.
    #[inline(always)]
    fn surely_keeps(self, attempt: Try) -> bool {
        const MARGIN: f64 = 1.0 / (1u64 << 38) as f64;
        let root = self.root(attempt);
        let square = (root - 1.0) * (root - 1.0);
        let asked = self.d * (0.75 * (square * square) + MARGIN * self.c);
        (1.0 - attempt.uniform) * if root < 1.0 { root } else { 1.0 } > asked
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_test_keeps_nothing_that_the_definition_rejects() {
        let mut kept = 0;
        for shape in (-2..64).map(|power| 10f64.powf(f64::from(power) / 2.0)) {
            let shape = Shape::new(shape);
            for normal in (-820..=820).map(|i| f64::from(i) / 100.0) {
                let uniform = |i: u64| (i as f64 + 0.5) / 2f64.powi(44);
                let attempt = |i| Try {
                    normal,
                    uniform: uniform(i),
                };
                // The greatest uniform that it keeps.
                let last = (0..44).rev().fold(0, |i, bit| {
                    i | u64::from(shape.surely_keeps(attempt(i | 1 << bit))) << bit
                });
                if shape.surely_keeps(attempt(last)) {
                    assert!(
                        shape.keeps_by_definition(attempt(last)),
                        "{} at {normal}",
                        shape.d
                    );
                    kept += 1;
                }
            }
        }
        assert!(kept > 50_000);
    }
}
