//! The client for programs that have no async runtime. Its calls panic inside one.
//!
//! ```no_run
//! use trueorbit::client::blocking::Client;
//!
//! let client = Client::connect("localhost:50051")?;
//! let mut generator = client.generator(client.job("pi")?.chain(17)?);
//! let mut words = [0; 1000];
//! generator.fill(&mut words)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt;
use std::sync::Arc;

use bytes::{Buf, Bytes};
use rand_core::TryRng;

use super::error::{Error, Result};
use super::reader::words_of;
use super::{Job, Options, Reader};
use crate::stream::{Checkpoint, StreamId};

/// A [`client::Client`](super::Client) with a thread of its own. Clones share both.
#[derive(Clone)]
pub struct Client {
    inner: super::Client,
    runtime: Arc<Runtime>,
}

impl Client {
    /// Connects to `HOST:PORT`, or as [`Options`] say. A server that is down is an error at once,
    /// unless they give a [deadline](Options::with_deadline).
    pub fn connect(options: impl Into<Options>) -> Result<Self> {
        let runtime = Arc::new(Runtime::start()?);
        let inner = runtime.wait(super::Client::connect(options))?;
        Ok(Client { inner, runtime })
    }

    /// The job of this name, which is created if it is new. A name always gives the same family.
    pub fn job(&self, name: &str) -> Result<Job> {
        self.runtime.wait(self.inner.job(name))
    }

    /// The job of this name, or [`Error::NotFound`], so that a mistyped name starts no new job.
    pub fn existing_job(&self, name: &str) -> Result<Job> {
        self.runtime.wait(self.inner.existing_job(name))
    }

    /// A new family with no name. Keep its streams' ids to get the same words again.
    pub fn allocate(&self) -> Result<Job> {
        self.runtime.wait(self.inner.allocate())
    }

    /// A generator at the start of the stream. Nothing is sent until it is read.
    pub fn generator(&self, id: StreamId) -> Generator {
        Generator {
            reader: self.inner.read(id, ..),
            unread: Bytes::new(),
            has_read: false,
            client: self.clone(),
        }
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}

/// Reads a stream from a server, and resumes at the exact word after an outage.
///
/// It is a [`TryRng`] that gives the same values as the local [`Generator`](crate::Generator).
/// Wrap it in [`rand_core::UnwrapErr`] where an `Rng` is needed.
pub struct Generator {
    reader: Reader,
    /// What is left of the reader's last chunk.
    unread: Bytes,
    /// Whether the server may still count an earlier call of ours as the stream's reader.
    has_read: bool,
    client: Client,
}

impl Generator {
    /// The stream's id.
    pub fn id(&self) -> StreamId {
        self.reader.id()
    }

    /// The position of the next word.
    pub fn position(&self) -> u64 {
        self.reader.position() - self.unread.len() as u64 / 4
    }

    /// The stream and the position. A local generator can [resume](crate::Generator::resume) it.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            id: self.id(),
            position: self.position(),
        }
    }

    /// Moves to a position. One past the end is an error at the next read.
    pub fn seek(&mut self, position: u64) {
        let (client, id) = (&self.client.inner, self.id());
        self.reader = match self.has_read {
            true => client.take_over(id, position..),
            false => client.read(id, position..),
        };
        self.unread = Bytes::new();
    }

    /// Writes the next words. On an error the position stays where it was.
    pub fn fill(&mut self, mut out: &mut [u32]) -> Result<()> {
        let start = self.position();
        while !out.is_empty() {
            if self.unread.is_empty() {
                self.receive().inspect_err(|_| self.seek(start))?;
            }
            let count = out.len().min(self.unread.len() / 4);
            for (place, word) in out.iter_mut().zip(words_of(&self.unread)) {
                *place = word;
            }
            self.unread.advance(4 * count);
            out = &mut out[count..];
        }
        Ok(())
    }

    fn receive(&mut self) -> Result<()> {
        let chunk = self.client.runtime.wait(self.reader.bytes());
        // A generator that lost its stream must not take it back.
        self.has_read = chunk.is_ok();
        let Some(chunk) = chunk? else {
            return Err(Error::OutOfRange(format!(
                "word {} is past the end of {}: go on with another task",
                self.reader.position(),
                self.id()
            )));
        };
        self.unread = chunk;
        Ok(())
    }

    fn next_words<const N: usize>(&mut self) -> Result<[u32; N]> {
        let mut words = [0; N];
        self.fill(&mut words)?;
        Ok(words)
    }
}

impl TryRng for Generator {
    type Error = Error;

    fn try_next_u32(&mut self) -> Result<u32> {
        self.next_words().map(|[word]| word)
    }

    /// Two words, the first in the low half.
    fn try_next_u64(&mut self) -> Result<u64> {
        let [low, high] = self.next_words()?;
        Ok(u64::from(high) << 32 | u64::from(low))
    }

    /// Words in little-endian order. What is left of the last word is dropped.
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<()> {
        let mut words = vec![0; bytes.len().div_ceil(4)];
        self.fill(&mut words)?;
        words.iter_mut().for_each(|word| *word = word.to_le());
        bytes.copy_from_slice(&bytemuck::cast_slice(&words)[..bytes.len()]);
        Ok(())
    }
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Generator({})", self.checkpoint())
    }
}

/// Its thread answers the server's pings, and receives words, while the caller is busy.
struct Runtime(Option<tokio::runtime::Runtime>);

impl Runtime {
    fn start() -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .thread_name("trueorbit-client")
            .enable_all()
            .build()
            .map_err(|error| Error::Unavailable(format!("cannot start the client: {error}")))?;
        Ok(Runtime(Some(runtime)))
    }

    fn wait<T>(&self, future: impl Future<Output = T>) -> T {
        let runtime = self.0.as_ref().expect("it is taken only when dropped");
        runtime.block_on(future)
    }
}

impl Drop for Runtime {
    /// A plain drop would wait for a name look-up that hangs, and panic inside another runtime.
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}
