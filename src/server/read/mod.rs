//! The `Read` call: its checks, and all that can end it.
//!
//! A [`feed`] computes the [`content`] of the [`span`] on the [`kernels`], and the [`reply`] sends
//! it in [`messages`], each in a [`buffer`].

mod buffer;
mod content;
mod feed;
pub mod kernels;
mod messages;
mod reply;
mod span;

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use tonic::Status;

use super::access::Caller;
use super::limits::chains::Share;
use super::limits::quota::{Quota, Reservation};
use super::monitoring::metrics::Counted;
use super::transport::outlet::Outlet;
use super::{State, status};
use crate::cubic::Family;
use crate::pool::Reader;
use crate::proto::ReadRequest;
use crate::stream::StreamId;
use reply::{Hold, Progress, Reply};
use span::Span;

/// A read that has passed its checks. Dropping it frees the stream.
pub struct Read {
    state: Arc<State>,
    caller: Caller,
    quota: Arc<Quota>,
    share: Arc<Share>,
    memory: Reservation,
    span: Span,
    hold: Hold,
}

pub async fn start(
    state: Arc<State>,
    caller: Caller,
    peer: SocketAddr,
    request: ReadRequest,
) -> Result<Read, Status> {
    let span = Span::of(&request, &state.limits)?;
    let quota = state.quotas.of(&caller.client);
    let claim = async |family| {
        let stream = StreamId::new(span.layout, family, request.task).map_err(status::invalid)?;
        let reader = Reader::new(stream, caller.client.clone(), peer, span.start);
        let claim = state.readers.claim(reader, request.take_over).await;
        claim.ok_or_else(|| {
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
    let share = quota.chains.share()?;
    let mut memory = quota.reservation();
    memory.grow_to(span.memory_at(span.start)).await?;
    let claim = match claimed {
        Some(claim) => claim,
        None => claim(state.allocate(&caller.client, None).await?.family).await?,
    };

    let task = request.task;
    tracing::debug!(client = ?caller.client, %peer, task, span.start, span.end, "reading");
    let hold = Hold {
        claim,
        _place: place,
        _live: Counted::new(&state.metrics.live_streams),
    };
    Ok(Read {
        state,
        caller,
        quota,
        share,
        memory,
        span,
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

impl Read {
    /// Sends the messages and the status.
    pub async fn send(self, outlet: Outlet, has_heartbeat: bool) {
        let (stream, ended) = (self.hold.claim.stream(), self.hold.claim.ended());
        let reply = Arc::new(Reply {
            state: self.state,
            quota: self.quota,
            share: self.share,
            stream,
            span: self.span,
            outlet,
            progress: Mutex::new(Progress {
                position: self.span.start,
                hold: Some(self.hold),
            }),
        });
        reply.finish(tokio::select! {
            biased;
            left = reply.outlet.closed() => Err(left),
            () = ended.cancelled() => Err(Status::aborted(format!(
                "another reader took over {stream}: give each worker its own task"
            ))),
            () = reply.state.stopping.cancelled() => Err(status::stopping()),
            () = self.caller.revoked.cancelled() => Err(Status::unauthenticated(
                "the token was revoked: go on with another"
            )),
            left = reply.outlet.beat(), if has_heartbeat => Err(left),
            outcome = feed::run(&reply, self.memory) => outcome,
        });
    }
}
