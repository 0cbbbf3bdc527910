//! The words and variates at any of a generator's positions.

use bytemuck::Pod;
use pyo3::prelude::*;
use trueorbit::{Float, Variate};

use super::{CHAIN_WORDS, Part, Source};
use crate::errors::Raise;

pub struct Supply {
    part: Part,
    own: Source,
    /// Made when it is first needed. No server knows its family, so it is computed here.
    spare: Option<Box<Source>>,
}

impl Supply {
    pub fn new(part: Part, own: Source) -> Self {
        let spare = None;
        Supply { part, own, spare }
    }

    pub fn aim(&mut self, part: &Part) {
        if part.span != self.part.span {
            self.own.aim(part.span.stream, part.span.stop);
            self.spare = None;
        }
        self.part = part.clone();
    }

    /// Writes all the words from `position` that `out` has room for.
    pub fn fill(&mut self, position: u64, out: &mut [u32]) -> PyResult<()> {
        self.read(position, out.len(), out).map(drop)
    }

    /// Writes `wanted` words from `position`, and any more that are at hand, and says how many.
    pub fn read(&mut self, position: u64, wanted: usize, out: &mut [u32]) -> PyResult<usize> {
        self.part.span.check(position, wanted)?;
        let mut done = 0;
        while done < wanted {
            let (source, offset, room) =
                self.source_at(position + done as u64, out.len() - done)?;
            done += source.read(offset, room.min(wanted - done), &mut out[done..][..room])?;
        }
        Ok(done)
    }

    /// Fails at once if there are not so many words, and computes an orbit that far in one step.
    pub fn reserve(&mut self, position: u64, words: usize) -> PyResult<()> {
        self.part.span.check(position, words)?;
        let (source, offset, count) = self.source_at(position, words)?;
        source.local(offset, count).map(drop)
    }

    pub fn fill_variates<T: Float + Pod>(
        &mut self,
        variate: Variate,
        position: u64,
        out: &mut [T],
    ) -> PyResult<()> {
        let words = size_of_val(out) / size_of::<u32>();
        self.part.span.check(position, words)?;
        let (source, offset, count) = self.source_at(position, words)?;
        if count == words
            && let Some(generator) = source.local(offset, words)?
        {
            return generator.fill_variates(variate, out).or_raise();
        }
        self.fill(position, bytemuck::cast_slice_mut(out))?;
        convert(variate, out);
        Ok(())
    }

    /// The source of the word at `position`, its offset there, and how many of `words` that has.
    fn source_at(&mut self, position: u64, words: usize) -> PyResult<(&mut Source, u64, usize)> {
        let span = self.part.span;
        let words = (span.end() - position).min(words as u64);
        let own = self.part.keep(position, words);
        if own > 0 {
            return Ok((&mut self.own, position, own as usize));
        }
        let spare = match self.spare.take() {
            Some(spare) => spare,
            None => Source::new(span.spare_chain(0)?, CHAIN_WORDS, self.own.threads()).into(),
        };
        let spare = self.spare.insert(spare);
        Ok((spare, position - span.start, words as usize))
    }
}

/// Turns words, in the order of the stream, into their variates.
pub fn convert<T: Float + Pod>(variate: Variate, words: &mut [T]) {
    if cfg!(target_endian = "big") {
        let values = bytemuck::cast_slice_mut(words).chunks_mut(size_of::<T>() / size_of::<u32>());
        values.for_each(<[u32]>::reverse);
    }
    variate.convert(words);
}
