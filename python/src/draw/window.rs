//! The words that small draws and NumPy's callbacks take a few at a time.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

/// Enough to hide the cost of a refill, and few enough to keep a generator for each particle.
pub const WORDS: usize = 256;
const FIRST_WORDS: usize = 32;

/// The generator's lock orders all use of this. The fields are atomic, which costs nothing here,
/// so that compiled code that skips the lock still cannot corrupt memory.
pub struct Window {
    /// The position of `words[0]`.
    start: AtomicU64,
    next: AtomicUsize,
    len: AtomicUsize,
    words: [AtomicU32; WORDS],
}

impl Window {
    pub fn at(position: u64) -> Self {
        Window {
            start: position.into(),
            next: 0.into(),
            len: 0.into(),
            words: [const { AtomicU32::new(0) }; _],
        }
    }

    /// The position of the next word.
    #[inline]
    pub fn position(&self) -> u64 {
        self.start.load(Relaxed) + self.next.load(Relaxed) as u64
    }

    /// How many words to load next. After a move it is few, as the start of a link is cheap.
    pub fn appetite(&self) -> usize {
        match self.len.load(Relaxed) {
            0 => FIRST_WORDS - self.position() as usize % FIRST_WORDS,
            _ => WORDS,
        }
    }

    /// Holds `words`, the first of which is at `position` and comes next.
    pub fn load(&self, position: u64, words: &[u32]) {
        for (slot, &word) in self.words.iter().zip(words) {
            slot.store(word, Relaxed);
        }
        self.start.store(position, Relaxed);
        self.next.store(0, Relaxed);
        self.len.store(words.len(), Relaxed);
    }

    /// Writes as many of the next words as it has, and gives the rest of `out`.
    #[inline]
    pub fn read<'a>(&self, out: &'a mut [u32]) -> &'a mut [u32] {
        let (next, len) = (self.next.load(Relaxed), self.len.load(Relaxed));
        let held = self.words.get(next..len).unwrap_or_default();
        let (written, rest) = out.split_at_mut(held.len().min(out.len()));
        for (word, slot) in written.iter_mut().zip(held) {
            *word = slot.load(Relaxed);
        }
        self.next.store(next + written.len(), Relaxed);
        rest
    }

    /// The next `N` words, if it has them all.
    #[inline]
    pub fn take<const N: usize>(&self) -> Option<[u32; N]> {
        let (next, len) = (self.next.load(Relaxed), self.len.load(Relaxed));
        let words: &[_; N] = self.words.get(next..len)?.first_chunk()?;
        self.next.store(next + N, Relaxed);
        Some(std::array::from_fn(|i| words[i].load(Relaxed)))
    }
}
