//! The words that a generator holds for short reads.

use super::heads::Heads;
use super::{StreamId, chain};
use crate::error::Result;
use crate::kernel::{Crew, HEAD_WORDS, Isa, LINK_WORDS, links_at_once};

/// A window's largest size: enough links to repay a call of the kernel.
pub(super) const WORDS: usize = 16 * LINK_WORDS;

#[derive(Clone, Default)]
pub(super) struct Window {
    start: u64,
    words: Vec<u32>,
    heads: Heads,
}

impl Window {
    /// The words that it holds from `position` on.
    #[inline]
    pub(super) fn from(&self, position: u64) -> Option<&[u32]> {
        let skip = usize::try_from(position.wrapping_sub(self.start)).ok()?;
        self.words.get(skip..)
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.words.clear();
    }

    /// Makes room for `count` words from position `start`, which the caller must write.
    pub(super) fn load(&mut self, start: u64, count: usize) -> &mut [u32] {
        self.start = start;
        self.words
            .reserve_exact(count.saturating_sub(self.words.len()));
        self.words.resize(count, 0);
        &mut self.words
    }

    /// Loads words of a chain around `position`, for a read of `wanted` words.
    ///
    /// People keep a generator for each particle, and seek for single values. So a window starts
    /// small, and doubles while reading goes on from its end.
    pub(super) fn load_chain(
        &mut self,
        id: StreamId,
        position: u64,
        wanted: usize,
        isa: Isa,
    ) -> Result<()> {
        let skip = (position % LINK_WORDS as u64) as usize;
        let (start, needed) = (position - skip as u64, skip + wanted);
        let used = match self.from(position) {
            Some([]) => self.words.len(),
            _ => 0,
        };
        if used == 0 && needed <= HEAD_WORDS {
            let head = self.heads.read(id, start, isa);
            self.load(start, HEAD_WORDS).copy_from_slice(&head);
            return Ok(());
        }
        let least = links_at_once(isa) * LINK_WORDS;
        let size = needed.max(2 * used).clamp(least, WORDS).next_power_of_two();
        // Ending on a multiple of its size, it also ends with the chain, and with callers' buffers.
        let words = self.load(start, size - (start % size as u64) as usize);
        chain::read(id, start, words, isa, Crew::new(1), &|_| ())
    }
}
