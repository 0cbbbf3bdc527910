//! The reply to a read, which holds the stream for its reader and sends it values in order.

use std::sync::{Arc, Mutex, MutexGuard};

use tokio::sync::OwnedSemaphorePermit;
use tonic::{Code, Status};

use super::buffer::{Buffer, HEAD_BYTES};
use super::messages::{self, Message};
use super::span::Span;
use crate::pool::Claim;
use crate::proto::ReadResponse;
use crate::server::State;
use crate::server::limits::chains::Share;
use crate::server::limits::quota::Quota;
use crate::server::monitoring::metrics::Counted;
use crate::server::transport::outlet::{Outlet, caller_left};
use crate::stream::StreamId;

pub struct Reply {
    pub state: Arc<State>,
    pub quota: Arc<Quota>,
    pub share: Arc<Share>,
    pub stream: StreamId,
    pub span: Span,
    pub outlet: Outlet,
    /// A kernel thread may still be sending when the call's task ends the reply.
    pub progress: Mutex<Progress>,
}

pub struct Progress {
    pub position: u64,
    /// Let go before the reader can learn that the read is over, so it can read again at once.
    pub hold: Option<Hold>,
}

/// What makes a read live.
pub struct Hold {
    pub claim: Claim,
    pub _place: OwnedSemaphorePermit,
    pub _live: Counted,
}

impl Reply {
    /// The next word to be sent.
    pub fn position(&self) -> u64 {
        self.progress().position
    }

    /// Sends one message of words before `end`, whose values `fill` writes. Gives false, and does
    /// not call it, if the reader is behind.
    pub fn send_next(
        &self,
        end: u64,
        fill: impl FnOnce(&mut [u8]) -> Result<(), Status>,
    ) -> Result<bool, Status> {
        let (span, position) = (self.span, self.position());
        let best = messages::best_words(span, position, self.quota.turns.waiting());
        let Some(slot) = self.outlet.slot(HEAD_BYTES + 4 * best as usize) else {
            return Ok(false);
        };
        let lease = self.share.lease(|allowed| {
            let most = messages::most_words(slot.room, allowed).min(best);
            4 * messages::cut(span, position, most).min(end - position)
        });
        let mut buffer = Buffer::new(lease.bytes / 4);
        fill(buffer.values_mut())?;

        let (words, mut progress) = (buffer.words(), self.progress());
        let claim = &progress.hold.as_ref().ok_or_else(caller_left)?.claim;
        claim.advance_to(position + words);
        progress.position += words;
        if progress.position == span.end {
            progress.hold = None;
        }
        (self.state.metrics.words_served.of(span.layout)).inc_by(words);
        let fields = ReadResponse {
            stream_id: self.stream.to_string(),
            offset: position,
            variate: span.content.code,
            ..Default::default()
        };
        (self.outlet).send(slot, Message::new(&fields, buffer, lease))?;
        Ok(true)
    }

    /// Frees the stream and ends the call. Once every word is sent, nothing that befell it matters.
    pub fn finish(&self, outcome: Result<(), Status>) {
        let mut progress = self.progress();
        progress.hold = None;
        let outcome = match progress.position == self.span.end {
            true => self.span.ending(),
            false => outcome,
        };
        let status = outcome.err().unwrap_or_else(|| Status::ok(""));
        if status.code() != Code::Cancelled {
            self.state.metrics.count_error(status.code());
        }
        self.outlet.finish(&status);
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress
            .lock()
            .expect("nothing panics under this lock")
    }
}
