//! Drawing variates and integers from a generator.

use super::{Generator, Layout};
use crate::error::Result;
use crate::variate::{self, Float, Variate};

/// A thread's share at a time, when words are turned into variates in a pass of their own.
const VALUES_A_JOB: usize = 1 << 16;

impl Generator {
    /// The next variate. On an error the position stays where it was.
    ///
    /// ```
    /// use trueorbit::{Generator, Variate};
    ///
    /// let mut generator = Generator::new("chain1-c487b7a416fb68039b8b431d-17".parse()?);
    /// let mut normals = [0.0; 100];
    /// generator.clone().fill_variates(Variate::Normal, &mut normals)?;
    /// assert_eq!(generator.variate::<f64>(Variate::Normal)?, normals[0]);
    /// # Ok::<(), trueorbit::Error>(())
    /// ```
    #[inline]
    pub fn variate<T: Float>(&mut self, variate: Variate) -> Result<T> {
        Ok(variate.of(match T::WORDS {
            1 => T::from_words(&self.next_words::<1>()?),
            _ => T::from_words(&self.next_words::<2>()?),
        }))
    }

    /// Writes the next variates: those that [`variate`](Self::variate) would give, but faster.
    /// On an error the position stays where it was.
    pub fn fill_variates<T: Float>(&mut self, variate: Variate, out: &mut [T]) -> Result<()> {
        let isa = self.isa()?;
        let convert = |values: &mut [T]| {
            if cfg!(target_endian = "big") {
                for value in &mut *values {
                    *value = T::from_words(bytemuck::cast_slice(&[*value]));
                }
            }
            T::convert(variate, values, isa);
        };
        // If no value lies across two links, each piece is converted while it is in the cache.
        if self.id().layout() == Layout::Chain && self.position().is_multiple_of(T::WORDS as u64) {
            let finish = |words: &mut [u32]| convert(bytemuck::cast_slice_mut(words));
            return self.fill_then(bytemuck::cast_slice_mut(out), &finish);
        }
        self.fill(bytemuck::cast_slice_mut(out))?;
        self.crew().each(out.chunks_mut(VALUES_A_JOB), convert)
    }

    /// An exactly uniform integer from 0 to `n - 1`. On an error the position stays where it was.
    ///
    /// It takes two words, and with a probability below `n / 2⁶⁴` tries again with two more.
    #[inline]
    pub fn below(&mut self, n: u64) -> Result<u64> {
        let start = self.position();
        variate::below(n, || self.next_pair()).or_else(|error| self.seek(start).and(Err(error)))
    }
}
