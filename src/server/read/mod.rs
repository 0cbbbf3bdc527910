//! The `Read` call: its checks, and the reply that holds the stream for its reader.
//!
//! A [`feed`] computes the [`span`] that was asked for on the [`kernels`], and cuts it into
//! [`messages`].

mod feed;
pub mod kernels;
pub mod messages;
mod span;

use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use tokio::sync::{mpsc, oneshot};
use tonic::Status;

use super::access::Caller;
use super::monitoring::metrics::Counted;
use super::{State, status};
use crate::pool::{Claim, Reader};
use crate::proto::{ReadRequest, ReadResponse};
use crate::{Family, StreamId};
use feed::Feed;
use messages::Share;
use span::Span;

pub async fn start(
    state: Arc<State>,
    caller: Caller,
    peer: SocketAddr,
    request: ReadRequest,
) -> Result<Reply, Status> {
    let span = Span::of(&request, &state.limits)?;
    let quota = state.quotas.of(&caller.client);
    let claim =
        async |family| {
            let stream =
                StreamId::new(span.layout, family, request.task).map_err(status::invalid)?;
            let reader = Reader::new(stream, caller.client.clone(), peer, span.start);
            state.readers.claim(reader, request.take_over).await.ok_or_else(|| {
            Status::already_exists(format!(
                "{stream} already has a reader: give each worker its own task, or set take_over"
            ))
        })
        };

    // Taking over comes before the limits, as it frees the other reader's share. Allocating
    // comes after them, so that a refusal leaves no family behind.
    let claimed = match request.family.as_str() {
        "" => None,
        family => Some(claim(owned_family(&state, &caller, family).await?).await?),
    };
    let place = quota.stream().await?;
    let mut memory = quota.reservation();
    memory.grow_to(span.memory_at(span.start)).await?;
    let claim = match claimed {
        Some(claim) => claim,
        None => claim(state.allocate(&caller.client, None).await?.family).await?,
    };

    let stream = claim.stream();
    tracing::debug!(client = ?caller.client, %peer, task = stream.task(), span.start, span.end, "reading");
    let (sender, data) = feed::queue(span.layout, state.metrics.live_streams.get());
    let (ended, stopping) = (claim.ended(), state.stopping.clone());
    let live = Counted::new(&state.metrics.live_streams);
    let share = Arc::new(quota.messages.add());
    let feed = Feed {
        state: state.clone(),
        quota,
        share: share.clone(),
        span,
        sender,
    };
    let (report, outcome) = oneshot::channel();
    // A task of its own, so that the work stops even when nobody polls the reply.
    tokio::spawn(async move {
        let outcome = tokio::select! {
            biased;
            () = ended.cancelled() => Err(Status::aborted(format!(
                "another reader took over {stream}: give each worker its own task"
            ))),
            () = stopping.cancelled() => Err(status::stopping()),
            () = caller.revoked.cancelled() => Err(Status::unauthenticated(
                "the token was revoked: go on with another"
            )),
            outcome = feed.run(stream, memory) => outcome,
        };
        // The reply may be gone.
        let _ = report.send(outcome);
        ended.cancelled().await;
        drop(place);
    });
    let hold = Some(Hold { claim, _live: live });
    let stream_id = stream.to_string();
    Ok(Reply {
        state,
        stream_id,
        span,
        position: span.start,
        data,
        _share: share,
        outcome: Some(outcome),
        hold,
    })
}

async fn owned_family(state: &State, caller: &Caller, text: &str) -> Result<Family, Status> {
    let family = text.parse().map_err(status::invalid)?;
    if state.pool.owns(&caller.client, family).await? {
        return Ok(family);
    }
    // The same words for another client's family, so that they do not reveal it.
    Err(Status::not_found(format!(
        "family {family} is not allocated to this client: check the token, or call Allocate"
    )))
}

/// The messages of a read. Dropping it frees the stream, which stops the work.
pub struct Reply {
    state: Arc<State>,
    stream_id: String,
    span: Span,
    position: u64,
    data: mpsc::Receiver<Bytes>,
    /// Messages can wait here long after the feed has ended.
    _share: Arc<Share>,
    /// Why the data ended.
    outcome: Option<oneshot::Receiver<Result<(), Status>>>,
    /// Let go before the reader can learn that the read is over, so it can read again at once.
    hold: Option<Hold>,
}

struct Hold {
    claim: Claim,
    _live: Counted,
}

impl Reply {
    fn message(&mut self, data: Bytes) -> ReadResponse {
        let (offset, words) = (self.position, data.len() as u64 / 4);
        self.position += words;
        self.state
            .metrics
            .words_served
            .of(self.span.layout)
            .inc_by(words);
        if self.position == self.span.end {
            self.hold = None;
        } else if let Some(hold) = &self.hold {
            hold.claim.advance_to(self.position);
        }
        ReadResponse {
            stream_id: self.stream_id.clone(),
            offset,
            data,
        }
    }
}

impl futures_util::Stream for Reply {
    type Item = Result<ReadResponse, Status>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        if let Some(data) = ready!(self.data.poll_recv(cx)) {
            return Poll::Ready(Some(Ok(self.message(data))));
        }
        let Some(outcome) = &mut self.outcome else {
            return Poll::Ready(None);
        };
        let outcome = ready!(Pin::new(outcome).poll(cx))
            .map_err(status::crashed)
            .flatten();
        (self.outcome, self.hold) = (None, None);

        // Once every word is sent, nothing that befell the feed matters.
        let outcome = if self.position == self.span.end {
            self.span.ending()
        } else {
            outcome
        };
        let failure = outcome
            .err()
            .inspect(|status| self.state.metrics.count_error(status.code()));
        Poll::Ready(failure.map(Err))
    }
}
