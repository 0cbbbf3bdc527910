//! The seekable generator of a stream.

use std::fmt;

use super::chain::Finish;
use super::window::{self, Window};
use super::{Checkpoint, Layout, StreamId, chain, scatter};
use crate::error::{Error, Result};
use crate::kernel::{Crew, Expansion, Isa, Kernel, LINK_WORDS, WARM_UP_WORDS};

const WARM_UP: u64 = WARM_UP_WORDS as u64;

/// Computes the words of a stream, with no server.
///
/// It is a [`rand_core::Rng`]. That trait cannot fail, so its methods panic where [`fill`] would
/// return an error: a generator never repeats or pads.
///
/// [`fill`]: Generator::fill
#[derive(Clone)]
pub struct Generator {
    id: StreamId,
    position: u64,
    /// No word at or past this position is given out.
    end: u64,
    pub(super) kernel: Option<Kernel>,
    pub(super) threads: usize,
    /// The root computed so far, for the orbit layout. A chain has no state.
    orbit: Option<Expansion>,
    /// Its words are all before `end`.
    window: Window,
}

impl Generator {
    /// Where the orbit layout ends unless [`with_limit`](Self::with_limit) says otherwise.
    pub const DEFAULT_ORBIT_WORDS: u64 = 1 << 25;
    /// The highest limit that the orbit layout can be given.
    pub const MAX_ORBIT_WORDS: u64 = 1 << 31;

    /// A generator at the start of the stream. Nothing is computed until it is read.
    pub fn new(id: StreamId) -> Self {
        let end = match id.layout() {
            Layout::Chain => chain::WORDS,
            Layout::Orbit => Self::DEFAULT_ORBIT_WORDS,
        };
        Generator {
            id,
            position: 0,
            end,
            kernel: None,
            threads: 1,
            orbit: new_orbit(id, end),
            window: Window::default(),
        }
    }

    /// A generator that goes on from a saved position.
    ///
    /// An orbit that was saved past the default limit needs [`with_limit`](Self::with_limit) again.
    pub fn resume(checkpoint: Checkpoint) -> Self {
        Generator {
            position: checkpoint.position,
            ..Generator::new(checkpoint.id)
        }
    }

    /// Computes on `kernel` instead of [`Kernel::selected`]. The words are the same.
    #[must_use]
    pub fn with_kernel(mut self, kernel: Kernel) -> Self {
        self.kernel = Some(kernel);
        self
    }

    /// Computes long reads on up to `threads` threads instead of one. The words are the same.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Ends an orbit after `words` words, or [`MAX_ORBIT_WORDS`](Self::MAX_ORBIT_WORDS) if that is
    /// less. The limit bounds memory, so a chain ignores it.
    #[must_use]
    pub fn with_limit(mut self, words: u64) -> Self {
        if let Some(orbit) = &mut self.orbit {
            self.end = words.min(Self::MAX_ORBIT_WORDS);
            self.window.clear();
            orbit.set_limit(self.end + WARM_UP);
        }
        self
    }

    /// About the most bytes that a generator holds while it reads up to position `end`.
    pub fn peak_memory(layout: Layout, end: u64) -> u64 {
        let window = size_of::<[u32; window::WORDS]>() as u64;
        match layout {
            Layout::Chain => window,
            Layout::Orbit => {
                window + Expansion::peak_memory(end.min(Self::MAX_ORBIT_WORDS) + WARM_UP)
            }
        }
    }

    /// The stream's id.
    pub fn id(&self) -> StreamId {
        self.id
    }

    /// The position of the next word.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The position just past the last word: 2⁵³ for a chain, and the limit for an orbit.
    pub fn end(&self) -> u64 {
        self.end
    }

    /// The stream and the position, for [`resume`](Self::resume).
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            id: self.id,
            position: self.position,
        }
    }

    /// Moves to any position up to the end. An orbit pays for the move at its next read.
    pub fn seek(&mut self, position: u64) -> Result<()> {
        self.check(position, 0)?;
        self.position = position;
        Ok(())
    }

    /// Moves to the start of a task of the same family, and keeps the layout, kernel, threads and
    /// limit. The words are those of a new generator. On an error it stays where it was.
    ///
    /// On a chain this is cheap enough for each particle, above all when tasks go in even steps.
    #[inline]
    pub fn set_task(&mut self, task: u64) -> Result<()> {
        self.id = StreamId::new(self.id.layout(), self.id.family(), task)?;
        self.position = 0;
        self.window.clear();
        if self.orbit.is_some() {
            self.orbit = new_orbit(self.id, self.end);
        }
        Ok(())
    }

    /// Says that reading will go on up to position `end`. An orbit that is then read a piece at a
    /// time costs no more than one read. This is only a hint: it moves no limit.
    pub fn expect(&mut self, end: u64) {
        if let Some(orbit) = &mut self.orbit {
            orbit.expect(end.min(self.end) + WARM_UP);
        }
    }

    /// How many words can be read at a constant cost a word, with no long step first.
    pub fn ready(&self) -> u64 {
        self.ready_end().saturating_sub(self.position)
    }

    /// Makes the next `words` words [`ready`](Self::ready), which takes seconds far into an orbit.
    ///
    /// It calls `stop` often, and gives up with [`Error::Stopped`] once that returns true.
    pub fn prepare(&mut self, words: u64, stop: &(dyn Fn() -> bool + Sync)) -> Result<()> {
        self.check(self.position, words)?;
        let (isa, crew) = (self.isa()?, self.crew().until(stop));
        match &mut self.orbit {
            Some(orbit) if words > 0 => orbit.extend(self.position + words + WARM_UP, isa, crew),
            _ => Ok(()),
        }
    }

    /// Writes the next words. On an error the position stays where it was.
    pub fn fill(&mut self, out: &mut [u32]) -> Result<()> {
        self.fill_then(out, &|_| ())
    }

    /// As [`fill`](Self::fill), and passes each piece to `finish`. A chain is cut between links.
    pub(super) fn fill_then(&mut self, out: &mut [u32], finish: Finish) -> Result<()> {
        let (start, words) = (self.position, out.len() as u64);
        self.prepare(words, &|| false)?;
        match &self.orbit {
            Some(orbit) => {
                orbit.read(WARM_UP + start, out);
                finish(out);
            }
            None => self.fill_chain(out, finish)?,
        }
        self.position += words;
        Ok(())
    }

    /// The next `N` words, by the shortest path when the window has them.
    #[inline]
    pub(super) fn next_words<const N: usize>(&mut self) -> Result<[u32; N]> {
        if let Some(&words) = self
            .window
            .from(self.position)
            .and_then(<[u32]>::first_chunk)
        {
            self.position += N as u64;
            return Ok(words);
        }
        let mut words = [0; N];
        self.fill(&mut words)?;
        // Whoever draws a word at a time will do so again.
        if let Some(orbit) = &self.orbit {
            // Only words that are ready, so that the window never causes a long step.
            let count = self.ready().min(window::WORDS as u64) as usize;
            orbit.read(
                WARM_UP + self.position,
                self.window.load(self.position, count),
            );
        }
        Ok(words)
    }

    /// Two words, the first in the low half.
    #[inline]
    pub(super) fn next_pair(&mut self) -> Result<u64> {
        let [low, high] = self.next_words()?;
        Ok(u64::from(high) << 32 | u64::from(low))
    }

    pub(super) fn isa(&self) -> Result<Isa> {
        Isa::new(self.kernel)
    }

    pub(super) fn crew(&self) -> Crew<'static> {
        Crew::new(self.threads)
    }

    /// Whole windows go straight to `out`, and the ragged ends through the window.
    fn fill_chain(&mut self, mut out: &mut [u32], finish: Finish) -> Result<()> {
        let mut position = self.position;
        while !out.is_empty() {
            let count = if let Some(held @ [_, ..]) = self.window.from(position) {
                let count = held.len().min(out.len());
                out[..count].copy_from_slice(&held[..count]);
                finish(&mut out[..count]);
                count
            } else if out.len() >= window::WORDS && position.is_multiple_of(LINK_WORDS as u64) {
                let count = out.len() - out.len() % window::WORDS;
                let (isa, crew) = (self.isa()?, self.crew());
                chain::read(self.id, position, &mut out[..count], isa, crew, finish)?;
                count
            } else {
                self.window
                    .load_chain(self.id, position, out.len(), self.isa()?)?;
                0
            };
            position += count as u64;
            out = &mut out[count..];
        }
        Ok(())
    }

    fn ready_end(&self) -> u64 {
        match &self.orbit {
            Some(orbit) => orbit.proved_words().saturating_sub(WARM_UP).min(self.end),
            None => self.end,
        }
    }

    fn check(&self, start: u64, words: u64) -> Result<()> {
        let (id, end) = (self.id, self.end);
        if start.saturating_add(words) <= end {
            return Ok(());
        }
        let what = match words {
            0 => format!("position {start}"),
            1 => format!("word {start}"),
            _ => format!("a read of {words} words from position {start}"),
        };
        Err(Error::OutOfRange(match id.layout() {
            Layout::Orbit => format!(
                "{what} goes past the limit of {end} words on {id}: \
                 use the chain layout for long streams, or raise the limit"
            ),
            Layout::Chain => format!(
                "{what} goes past the end of {id}, which has {end} words: go on with another task"
            ),
        }))
    }
}

fn new_orbit(id: StreamId, end: u64) -> Option<Expansion> {
    (id.layout() == Layout::Orbit).then(|| Expansion::new(scatter::seed_of(id, 0), end + WARM_UP))
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Generator({})", self.checkpoint())
    }
}
