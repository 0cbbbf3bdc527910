//! The range of words that a read covers.

use tonic::Status;

use super::content::Content;
use crate::proto::{self, ReadRequest};
use crate::server::{Limits, status};
use crate::stream::{Generator, Layout};

// Stream format 1 fixes these. They are checked here, before a family is allocated for the read.
const TASKS: u64 = 1 << 48;
const CHAIN_WORDS: u64 = 1 << 53;

/// The least of an orbit that is computed at a time, in words.
pub const LEAST_PIECE: u64 = 1024;

#[derive(Clone, Copy)]
pub struct Span {
    pub layout: Layout,
    pub content: Content,
    pub start: u64,
    /// Past `start` by a whole number of values.
    pub end: u64,
    /// As far as the server goes, if the caller named no end.
    limit: Option<u64>,
}

impl Span {
    /// Checks all of a request but its family.
    pub fn of(request: &ReadRequest, limits: &Limits) -> Result<Self, Status> {
        let &ReadRequest {
            task,
            offset: start,
            words,
            ..
        } = request;
        let layout = match proto::Layout::try_from(request.layout) {
            Ok(proto::Layout::Unspecified | proto::Layout::Orbit) => Layout::Orbit,
            Ok(proto::Layout::Chain) => Layout::Chain,
            Err(_) => {
                let unknown = request.layout;
                return Err(status::invalid(format!(
                    "there is no layout {unknown}: use LAYOUT_ORBIT or LAYOUT_CHAIN"
                )));
            }
        };
        if task >= TASKS {
            return Err(status::invalid(format!(
                "task {task} is too large: use one below 2^48"
            )));
        }

        let content = Content::of(request.variate)?;
        if content.whole(words) != words {
            return Err(status::invalid(format!(
                "{words} words are no whole number of doubles: ask for two words a value"
            )));
        }

        let most = match layout {
            Layout::Orbit => limits.max_orbit_words,
            Layout::Chain => CHAIN_WORDS,
        };
        let least = words.max(content.words_a_value());
        if start.saturating_add(least) > most {
            let last = u128::from(start) + u128::from(least) - 1;
            return Err(past_the_end(layout, last, most));
        }
        let (words, limit) = match words {
            0 => (content.whole(most - start), Some(most)),
            _ => (words, None),
        };
        Ok(Self {
            layout,
            content,
            start,
            end: start + words,
            limit,
        })
    }

    /// How a read ends once every word is sent. The orbit goes on, though this server does not.
    pub fn ending(&self) -> Result<(), Status> {
        match (self.layout, self.limit) {
            (Layout::Orbit, Some(limit)) => Err(past_the_end(self.layout, limit.into(), limit)),
            _ => Ok(()),
        }
    }

    /// The furthest that computing the piece of an orbit at `position` can go.
    pub fn reach_from(&self, position: u64) -> u64 {
        self.end.min(2 * (position + LEAST_PIECE))
    }

    /// The memory to hold before computing at `position`, in bytes. A read with an end holds all
    /// it will need, so it is refused at once or not at all. Most others stop long before the
    /// limit, and hold only what the next piece needs.
    pub fn memory_at(&self, position: u64) -> u64 {
        let reach = if self.limit.is_some() {
            self.reach_from(position)
        } else {
            self.end
        };
        match self.layout {
            // The second term is for the piece being sent and the next.
            Layout::Orbit => Generator::peak_memory(self.layout, reach) + 4 * (reach - self.start),
            Layout::Chain => 0,
        }
    }
}

fn past_the_end(layout: Layout, word: u128, most: u64) -> Status {
    Status::out_of_range(match layout {
        Layout::Orbit => format!(
            "word {word} is past this server's limit of {most} words an orbit: \
             use the chain layout for long streams, or raise --max-orbit-words"
        ),
        Layout::Chain => {
            format!(
                "word {word} is past the end of a chain, which has {most} words: use another task"
            )
        }
    })
}
