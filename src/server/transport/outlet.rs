//! The sending side of one call, which knows how much its peer will take.
//!
//! What is given to HTTP/2 cannot be taken back. So a read asks first, and computes only what can
//! leave: a reader that has stopped then holds next to nothing.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Poll, ready};
use std::time::Duration;

use bytes::Bytes;
use h2::SendStream;
use hyper::HeaderMap;
use hyper::body::Body;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Status;

/// Messages of one call that the socket has not yet taken: one is made while the last is written.
pub const UNSENT_MESSAGES: usize = 2;

const BETWEEN_HEARTBEATS: Duration = Duration::from_secs(1);

/// A message of gRPC that is not compressed and has no bytes.
const HEARTBEAT: [u8; 5] = [0; 5];

pub struct Outlet {
    /// A kernel thread sends, while the call's task watches for its end.
    stream: Mutex<SendStream<Bytes>>,
    slots: Arc<Semaphore>,
}

/// The right to send one message.
pub struct Slot {
    /// How many bytes the peer will take now. A longer message waits in memory.
    pub room: usize,
    permit: OwnedSemaphorePermit,
}

/// A message, which keeps its slot until the socket has taken it.
struct Unsent<M> {
    message: M,
    _permit: OwnedSemaphorePermit,
}

impl<M: AsRef<[u8]>> AsRef<[u8]> for Unsent<M> {
    fn as_ref(&self) -> &[u8] {
        self.message.as_ref()
    }
}

impl Outlet {
    pub fn new(stream: SendStream<Bytes>) -> Self {
        Self {
            stream: Mutex::new(stream),
            slots: Arc::new(Semaphore::new(UNSENT_MESSAGES)),
        }
    }

    /// Waits until there is a [`slot`](Self::slot).
    pub async fn ready(&self) -> Result<(), Status> {
        drop(self.slots.acquire().await);
        poll_fn(|cx| {
            let mut stream = self.stream();
            // Any more would be kept from the connection's other calls until it was used.
            stream.reserve_capacity(1);
            while stream.capacity() == 0 {
                if !matches!(ready!(stream.poll_capacity(cx)), Some(Ok(_))) {
                    return Poll::Ready(Err(caller_left()));
                }
            }
            Poll::Ready(Ok(()))
        })
        .await
    }

    /// A slot with room for up to `wanted` bytes, unless the peer or the socket is behind.
    pub fn slot(&self, wanted: usize) -> Option<Slot> {
        let permit = self.slots.clone().try_acquire_owned().ok()?;
        let mut stream = self.stream();
        stream.reserve_capacity(wanted);
        let room = stream.capacity();
        (room > 0).then_some(Slot { room, permit })
    }

    /// `message` is dropped once the socket has it, or the call is gone.
    pub fn send(
        &self,
        slot: Slot,
        message: impl AsRef<[u8]> + Send + 'static,
    ) -> Result<(), Status> {
        let _permit = slot.permit;
        let mut stream = self.stream();
        let sent = stream.send_data(Bytes::from_owner(Unsent { message, _permit }), false);
        stream.reserve_capacity(0);
        sent.map_err(|_| caller_left())
    }

    /// Sends empty messages until the caller leaves. Unlike pings, they pass through a proxy.
    ///
    /// Each may use up the room that [`ready`](Self::ready) asked for, so poll that after this.
    pub async fn beat(&self) -> Status {
        loop {
            tokio::time::sleep(BETWEEN_HEARTBEATS).await;
            if let Some(slot) = self.slot(HEARTBEAT.len())
                && let Err(left) = self.send(slot, HEARTBEAT)
            {
                return left;
            }
        }
    }

    /// Ends the call, after the messages that were sent.
    pub fn finish(&self, status: &Status) {
        let mut trailers = HeaderMap::new();
        // Neither fails while the caller is there.
        let _ = status.add_header(&mut trailers);
        let _ = self.stream().send_trailers(trailers);
    }

    /// Waits until the caller cancels, or its connection ends.
    pub async fn closed(&self) -> Status {
        let _ = poll_fn(|cx| self.stream().poll_reset(cx)).await;
        caller_left()
    }

    /// Sends a reply that tonic has encoded, until it ends or its caller leaves.
    pub async fn forward(self, body: tonic::body::Body) {
        let forward = async {
            let mut body = pin!(body);
            while let Some(Ok(frame)) = poll_fn(|cx| body.as_mut().poll_frame(cx)).await {
                match frame.into_data() {
                    Ok(data) => {
                        let permit = self.slots.clone().acquire_owned().await.ok()?;
                        self.send(Slot { room: 0, permit }, data).ok()?;
                    }
                    Err(last) => {
                        return self.stream().send_trailers(last.into_trailers().ok()?).ok();
                    }
                }
            }
            // Every gRPC reply ends in trailers. Dropping one that does not resets it.
            None
        };
        tokio::select! {
            biased;
            _ = forward => {}
            _ = self.closed() => {}
        }
    }

    fn stream(&self) -> MutexGuard<'_, SendStream<Bytes>> {
        self.stream.lock().expect("nothing panics under this lock")
    }
}

pub fn caller_left() -> Status {
    Status::cancelled("the caller left")
}
