//! A range of a stream's positions, with its shares and its spare family.
//!
//! Each link of a chain is an orbit from its own source point. So generators that own different
//! links are as far apart as different tasks are. When the links run out, a generator turns to its
//! spare family. All of this fixes which words a child gets, so none of it ever changes.

use pyo3::prelude::*;
use ring::digest::{SHA256, digest};
use trueorbit::{Family, Layout, StreamId};

use crate::errors::{Raise, end_of_stream};

pub const CHAIN_WORDS: u64 = 1 << 53;
const SHARES: u64 = 4096;
const LINK_WORDS: u64 = 128;

/// Positions `start` to `stop`, cut into equal shares from the far end.
#[derive(Clone, Copy, PartialEq, Hash)]
pub struct Span {
    pub stream: StreamId,
    pub start: u64,
    pub stop: u64,
}

impl Span {
    pub fn new(stream: StreamId, start: u64, stop: u64) -> Self {
        Span {
            stream,
            start,
            stop,
        }
    }

    /// Whether a generator could have this span, which may be a user's, and give that many shares.
    pub fn can_give(self, shares: u64) -> bool {
        (self.start..=CHAIN_WORDS).contains(&self.stop)
            && shares.saturating_mul(self.share()) <= self.stop - self.start
    }

    /// Where a generator's positions end. Past its own words, position `p` of a chain is word
    /// `p - start` of the spare family's task 0.
    pub fn end(self) -> u64 {
        match self.stream.layout() {
            Layout::Chain => self.start + CHAIN_WORDS,
            _ => self.stop,
        }
    }

    pub fn check(self, position: u64, words: usize) -> PyResult<()> {
        match position.saturating_add(words as u64) > self.end() {
            true => Err(end_of_stream(self.stream, self.end())),
            false => Ok(()),
        }
    }

    /// The words of one child: whole links, so that no orbit is shared. It may be none.
    pub fn share(self) -> u64 {
        match self.stream.layout() {
            Layout::Chain => (self.stop - self.start) / (SHARES * LINK_WORDS) * LINK_WORDS,
            _ => 0,
        }
    }

    /// Where its first share begins. The words before that are in none.
    pub fn first_share(self) -> u64 {
        let odd_words = (self.stop - self.start).checked_rem(self.share());
        odd_words.map_or(self.stop, |words| self.start + words)
    }

    /// A chain of the spare family. That is the first prime among the hashes of this span.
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
}
