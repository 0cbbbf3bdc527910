//! The positions of a stream that one generator owns, and how it shares them with children.
//!
//! Each link of a chain is an orbit from its own source point. So generators that own different
//! links are as far apart as different tasks are. When the links run out, a generator turns to its
//! spare family. All of this fixes which words a child gets, so none of it ever changes.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use ring::digest::{SHA256, digest};
use trueorbit::{Family, Layout, StreamId};

use crate::errors::{Raise, end_of_stream};

pub const CHAIN_WORDS: u64 = 1 << 53;
const SHARES: u64 = 4096;
const LINK_WORDS: u64 = 128;

/// Positions `start` to `stop`, cut into equal shares. Each child takes the last that is left.
#[derive(Clone, Copy)]
pub struct Span {
    pub stream: StreamId,
    pub start: u64,
    pub stop: u64,
    /// How many children took a share.
    pub children: u64,
    /// How many took a task of the spare family, from task 1 up.
    pub spare_children: u64,
}

impl Span {
    pub fn new(stream: StreamId, start: u64, stop: u64) -> Self {
        Span {
            stream,
            start,
            stop,
            children: 0,
            spare_children: 0,
        }
    }

    /// What tells it from any other span, whatever children it has had.
    pub fn name(self) -> (StreamId, u64, u64) {
        (self.stream, self.start, self.stop)
    }

    /// Whether these numbers, which may be a user's, could be a generator's.
    pub fn is_valid(self) -> bool {
        (self.start..=CHAIN_WORDS).contains(&self.stop)
            && self.children.saturating_mul(self.share()) <= self.stop - self.start
            && self.spare_children < u64::MAX
    }

    /// Where the generator's words of `stream` end, and its children's begin.
    pub fn own_end(self) -> u64 {
        self.stop - self.children * self.share()
    }

    /// Where its positions end. From [`own_end`](Self::own_end) on, position `p` is word
    /// `p - start` of the spare family's task 0.
    pub fn end(self) -> u64 {
        match self.stream.layout() {
            Layout::Chain => self.start + CHAIN_WORDS,
            _ => self.own_end(),
        }
    }

    pub fn check(self, position: u64, words: usize) -> PyResult<()> {
        match position.saturating_add(words as u64) > self.end() {
            true => Err(end_of_stream(self.stream, self.end())),
            false => Ok(()),
        }
    }

    /// The next child of a generator at `position`.
    pub fn spawn(&mut self, position: u64) -> PyResult<Span> {
        if self.stream.layout() != Layout::Chain {
            return Err(PyTypeError::new_err(format!(
                "{} is one orbit, which cannot be shared out: \
                 give each worker its own task instead, with job.chain(task)",
                self.stream
            )));
        }
        let (share, stop) = (self.share(), self.own_end());
        // The generator keeps one share, and all that it has drawn.
        if share > 0 && position.max(self.start + share) + share <= stop {
            self.children += 1;
            return Ok(Span::new(self.stream, stop - share, stop));
        }
        let chain = self.spare_chain(self.spare_children + 1)?;
        self.spare_children += 1;
        Ok(Span::new(chain, 0, CHAIN_WORDS))
    }

    /// A chain of the spare family. That is the first prime among the hashes of this span's name.
    pub fn spare_chain(self, task: u64) -> PyResult<StreamId> {
        let candidate = |attempt: u32| {
            let name = format!("{} {} {} {attempt}", self.stream, self.start, self.stop);
            let hash = digest(&SHA256, name.as_bytes());
            let top = u128::from_be_bytes(*hash.as_ref().first_chunk()?) >> 32;
            Family::new(top | 1 << 95 | 1).ok()
        };
        let family = (0..).find_map(candidate).expect("one in 33 is prime");
        family.chain(task).or_raise()
    }

    /// The words of one child: whole links, so that no orbit is shared.
    fn share(self) -> u64 {
        (self.stop - self.start) / (SHARES * LINK_WORDS) * LINK_WORDS
    }
}
