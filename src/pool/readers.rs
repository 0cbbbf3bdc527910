//! The streams being read on this server. Each has at most one reader.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use dashmap::{DashMap, Entry};
use tokio::time::{Instant, timeout_at};
use tokio_util::sync::CancellationToken;

use super::allocation::{Client, unix_ms};
use crate::stream::StreamId;

/// A caller that cancels a read and starts another can overtake its own cancellation, so the
/// first reader gets this long to leave.
const TIME_TO_LEAVE: Duration = Duration::from_millis(250);

/// No `DashMap` guard leaves a synchronous method, so none is held over an `.await`.
#[derive(Clone, Default)]
pub struct Readers(Arc<DashMap<StreamId, Arc<Reader>>>);

/// A live read of one stream.
pub struct Reader {
    pub stream: StreamId,
    pub client: Client,
    pub peer: SocketAddr,
    /// Milliseconds since the Unix epoch.
    pub started_ms: i64,
    position: AtomicU64,
    /// Fires when the reader loses the stream, by leaving or by being taken over.
    ended: CancellationToken,
}

impl Reader {
    pub fn new(stream: StreamId, client: Client, peer: SocketAddr, position: u64) -> Self {
        let (started_ms, ended) = (unix_ms(), CancellationToken::new());
        Self {
            stream,
            client,
            peer,
            started_ms,
            position: position.into(),
            ended,
        }
    }

    /// The next word to be sent.
    pub fn position(&self) -> u64 {
        self.position.load(Ordering::Relaxed)
    }
}

/// The right to read a stream. Dropping it frees the stream.
pub struct Claim {
    readers: Readers,
    reader: Arc<Reader>,
}

impl Readers {
    /// Gives `reader` its stream, or `None` if the stream has another and `take_over` is not set.
    /// The caller has checked that the reader's client owns the family.
    pub async fn claim(&self, reader: Reader, take_over: bool) -> Option<Claim> {
        let reader = Arc::new(reader);
        let deadline = Instant::now() + TIME_TO_LEAVE;
        while let Err(other) = self.insert(&reader, take_over) {
            timeout_at(deadline, other.ended.cancelled()).await.ok()?;
        }
        Some(Claim {
            readers: self.clone(),
            reader,
        })
    }

    fn insert(&self, reader: &Arc<Reader>, take_over: bool) -> Result<(), Arc<Reader>> {
        match self.0.entry(reader.stream) {
            Entry::Vacant(entry) => drop(entry.insert(reader.clone())),
            Entry::Occupied(mut entry) if take_over => entry.insert(reader.clone()).ended.cancel(),
            Entry::Occupied(entry) => return Err(entry.get().clone()),
        }
        Ok(())
    }

    /// The readers of one client, oldest first.
    pub fn of(&self, client: &Client) -> Vec<Arc<Reader>> {
        let own = self.0.iter().filter(|reader| reader.client == *client);
        let mut readers: Vec<_> = own.map(|reader| reader.clone()).collect();
        readers.sort_by_key(|reader| reader.started_ms);
        readers
    }
}

impl Claim {
    pub fn stream(&self) -> StreamId {
        self.reader.stream
    }

    pub fn advance_to(&self, position: u64) {
        self.reader.position.store(position, Ordering::Relaxed);
    }

    /// Fires when another reader takes the stream over, and when this claim is dropped.
    pub fn ended(&self) -> CancellationToken {
        self.reader.ended.clone()
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let is_ours = |_: &StreamId, reader: &Arc<Reader>| Arc::ptr_eq(reader, &self.reader);
        self.readers.0.remove_if(&self.reader.stream, is_ours);
        self.reader.ended.cancel();
    }
}
