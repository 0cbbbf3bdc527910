//! The words and variates at any of a generator's positions.

use bytemuck::Pod;
use pyo3::prelude::*;
use trueorbit::{Float, Variate};

use super::{CHAIN_WORDS, Source, Span};
use crate::errors::Raise;

pub struct Supply {
    span: Span,
    own: Source,
    /// Made when it is first needed. No server knows its family, so it is computed here.
    spare: Option<Box<Source>>,
}

impl Supply {
    pub fn new(span: Span, own: Source) -> Self {
        let spare = None;
        Supply { span, own, spare }
    }

    pub fn aim(&mut self, span: Span) {
        if span.name() != self.span.name() {
            self.own.aim(span.stream, span.stop);
            self.spare = None;
        }
        self.span = span;
    }

    /// Writes all the words from `position` that `out` has room for.
    pub fn fill(&mut self, position: u64, out: &mut [u32]) -> PyResult<()> {
        self.read(position, out.len(), out).map(drop)
    }

    /// Writes `wanted` words from `position`, and any more that are at hand, and says how many.
    pub fn read(&mut self, position: u64, wanted: usize, out: &mut [u32]) -> PyResult<usize> {
        self.span.check(position, wanted)?;
        let mut done = 0;
        while done < wanted {
            let (source, offset, left) = self.source_at(position + done as u64)?;
            let room = left.min((out.len() - done) as u64) as usize;
            done += source.read(offset, room.min(wanted - done), &mut out[done..][..room])?;
        }
        Ok(done)
    }

    pub fn fill_variates<T: Float + Pod>(
        &mut self,
        variate: Variate,
        position: u64,
        out: &mut [T],
    ) -> PyResult<()> {
        let words = size_of_val(out) / size_of::<u32>();
        self.span.check(position, words)?;
        let (source, offset, left) = self.source_at(position)?;
        if words as u64 <= left
            && let Some(generator) = source.local(offset, words)?
        {
            return generator.fill_variates(variate, out).or_raise();
        }
        self.fill(position, bytemuck::cast_slice_mut(out))?;
        convert(variate, out);
        Ok(())
    }

    /// The source of the word at `position`, its offset there, and how many words that has left.
    fn source_at(&mut self, position: u64) -> PyResult<(&mut Source, u64, u64)> {
        let span = self.span;
        if position < span.own_end() || span.own_end() == span.end() {
            return Ok((&mut self.own, position, span.own_end() - position));
        }
        let spare = match self.spare.take() {
            Some(spare) => spare,
            None => Source::new(span.spare_chain(0)?, CHAIN_WORDS, self.own.threads()).into(),
        };
        let spare = self.spare.insert(spare);
        Ok((spare, position - span.start, span.end() - position))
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
