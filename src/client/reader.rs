//! Reading a stream from a server, with no gap or repeat across failures.

use std::fmt;
use std::future::poll_fn;
use std::ops::{Bound, RangeBounds};
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use futures_util::stream::{self, BoxStream, Stream, StreamExt, TryStreamExt};

use super::Client;
use super::connection::{Messages, Place, Service, Silence};
use super::error::{Error, Result};
use super::retry::{self, Retry};
use crate::proto::{self, ReadRequest, ReadResponse};
use crate::stream::{Generator, Layout, StreamId};

/// The words of a stream, in chunks of any size: a [`Stream`] of them, or call [`chunk`].
///
/// After a dropped connection or a server restart it resumes at the exact word. After an error it
/// gives nothing more. Dropping it frees the stream for another reader.
///
/// [`chunk`]: Reader::chunk
#[must_use = "a reader does nothing until it is polled"]
pub struct Reader {
    id: StreamId,
    position: u64,
    /// Words in little-endian order.
    chunks: BoxStream<'static, Result<Bytes>>,
}

impl Reader {
    pub(super) fn new(
        client: Client,
        id: StreamId,
        positions: impl RangeBounds<u64>,
        take_over: bool,
    ) -> Self {
        let position = match positions.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match positions.end_bound() {
            Bound::Included(&last) => Some(last.saturating_add(1)),
            Bound::Excluded(&end) => Some(end),
            Bound::Unbounded => None,
        };
        let read = Read {
            client,
            id,
            position,
            end,
            take_over,
            call: None,
        };
        let chunks = stream::try_unfold(read, |mut read| async {
            Ok(read.next().await?.map(|words| (words, read)))
        });
        Reader {
            id,
            position,
            chunks: chunks.fuse().boxed(),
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

    /// The next words, at least one, or `None` after the last. Cancelling it loses none.
    pub async fn chunk(&mut self) -> Result<Option<Vec<u32>>> {
        self.try_next().await
    }

    /// As [`chunk`](Self::chunk), with no copy: the words in little-endian order.
    pub(crate) async fn bytes(&mut self) -> Result<Option<Bytes>> {
        poll_fn(|cx| self.poll_bytes(cx)).await.transpose()
    }

    fn poll_bytes(&mut self, cx: &mut Context<'_>) -> Poll<Option<Result<Bytes>>> {
        let chunk = ready!(self.chunks.poll_next_unpin(cx));
        if let Some(Ok(bytes)) = &chunk {
            self.position += bytes.len() as u64 / 4;
        }
        Poll::Ready(chunk)
    }
}

impl Stream for Reader {
    type Item = Result<Vec<u32>>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.poll_bytes(cx)
            .map_ok(|bytes| words_of(&bytes).collect())
    }
}

/// The words that [`Reader::bytes`] gave.
pub(crate) fn words_of(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes)
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reader({}@{})", self.id, self.position)
    }
}

/// One read, over as many calls as it takes.
struct Read {
    client: Client,
    id: StreamId,
    position: u64,
    /// `None` is as far as the server goes.
    end: Option<u64>,
    take_over: bool,
    call: Option<(Messages, Place)>,
}

impl Read {
    async fn next(&mut self) -> Result<Option<Bytes>> {
        let mut retry = Retry::default();
        while !self.is_done() {
            let (mut messages, place) = match self.call.take() {
                Some(call) => call,
                None => self.start_call(&mut retry).await?,
            };
            let status = match messages.next().await {
                Ok(message) => {
                    self.call = Some((messages, place));
                    let is_heartbeat = message == ReadResponse::default();
                    if is_heartbeat {
                        continue;
                    }
                    return self.accept(message).map(Some);
                }
                Err(status) => status,
            };
            let connection = place.connection.clone();
            drop((messages, place));
            let waited = Silence::before(&status);
            (retry.failed(&self.client.0, &connection, status, waited)).await?;
        }
        Ok(None)
    }

    fn is_done(&self) -> bool {
        match (self.end, self.id.layout()) {
            (Some(end), _) => self.position >= end,
            (None, Layout::Chain) => self.position == Generator::new(self.id).end(),
            // An orbit has no end. The server's limit comes as an error.
            (None, Layout::Orbit) => false,
        }
    }

    async fn start_call(&mut self, retry: &mut Retry) -> Result<(Messages, Place)> {
        let request = ReadRequest {
            family: self.id.family().to_string(),
            task: self.id.task(),
            layout: match self.id.layout() {
                Layout::Orbit => proto::Layout::Orbit.into(),
                Layout::Chain => proto::Layout::Chain.into(),
            },
            offset: self.position,
            words: self.end.map_or(0, |end| end - self.position),
            ..Default::default()
        };
        // A try whose answer is lost may have made us the stream's reader.
        let may_be_ours = &AtomicBool::new(self.take_over);
        let call = |service: Service| {
            let take_over = may_be_ours.swap(true, Relaxed);
            let request = ReadRequest {
                take_over,
                ..request.clone()
            };
            async move {
                let reply = Messages::start(service, request).await;
                if reply
                    .as_ref()
                    .is_err_and(|status| !retry::is_broken(status))
                {
                    may_be_ours.store(take_over, Relaxed);
                }
                reply
            }
        };
        let call = retry.call(&self.client.0, call).await?;
        // The stream is ours now, and the server may not yet know when this call has broken.
        self.take_over = true;
        Ok(call)
    }

    /// Checks that a message holds the very next words, and moves past them.
    fn accept(&mut self, message: ReadResponse) -> Result<Bytes> {
        let (id, position) = (self.id, self.position);
        if message.stream_id != id.to_string() || message.offset != position {
            return Err(Error::bad_reply(format!(
                "it has word {} of {}, not word {position} of {id}",
                message.offset,
                crate::text::quote(&message.stream_id)
            )));
        }
        if message.variate != i32::from(proto::Variate::Unspecified) {
            return Err(Error::bad_reply("it has variates, not words"));
        }
        let (words, rest) = message.data.as_chunks::<4>();
        let wanted = self.end.unwrap_or(u64::MAX) - position;
        if !rest.is_empty() || !(1..=wanted).contains(&(words.len() as u64)) {
            return Err(Error::bad_reply(format!(
                "it has {} bytes at word {position} of {id}",
                message.data.len()
            )));
        }
        self.position += words.len() as u64;
        Ok(message.data)
    }
}
