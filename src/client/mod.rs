//! The gRPC client.
//!
//! Take a [`Job`] from the server once. Workers then compute its streams with a local
//! [`Generator`](crate::Generator), or read them from the server, which gives the same words.
//!
//! ```no_run
//! # async fn example() -> Result<(), Box<dyn std::error::Error>> {
//! use trueorbit::client::Client;
//!
//! let client = Client::connect("localhost:50051").await?;
//! let stream = client.job("pi").await?.chain(17)?;
//! let mut reader = client.read(stream, 0..1_000_000);
//! while let Some(words) = reader.chunk().await? {
//!     println!("{} more words", words.len());
//! }
//! # Ok(())
//! # }
//! ```
//!
//! This runs on tokio. [`blocking`] is for programs that have no runtime.

pub mod blocking;
mod connection;
mod error;
mod job;
#[cfg(feature = "cli")]
mod lists;
mod options;
mod reader;
mod retry;
mod waiting;

use std::fmt;
use std::ops::RangeBounds;
use std::sync::Arc;

pub use error::Error;
pub use job::Job;
pub use options::Options;
pub use reader::Reader;
#[cfg(feature = "cli")]
pub(crate) use reader::words_of;

use crate::proto::AllocateRequest;
use crate::stream::StreamId;
use connection::{Connections, Service};
use error::Result;

/// A connection to a server. Clones share it.
///
/// Once connected, each call rides out an outage until the [deadline](Options::with_deadline).
#[derive(Clone)]
pub struct Client(Arc<Connections>);

impl Client {
    /// Connects to `HOST:PORT`, or as [`Options`] say. A server that is down is an error at once,
    /// unless they give a [deadline](Options::with_deadline).
    pub async fn connect(options: impl Into<Options>) -> Result<Self> {
        let connections = Connections::open(options.into()).await?;
        Ok(Client(Arc::new(connections)))
    }

    /// The job of this name, which is created if it is new. A name always gives the same family.
    pub async fn job(&self, name: &str) -> Result<Job> {
        self.named(name, false).await
    }

    /// The job of this name, or [`Error::NotFound`], so that a mistyped name starts no new job.
    pub async fn existing_job(&self, name: &str) -> Result<Job> {
        self.named(name, true).await
    }

    /// A new family with no name. Keep its streams' ids to get the same words again.
    pub async fn allocate(&self) -> Result<Job> {
        // A reply that is lost leaves an unused family in the ledger, which harms nobody.
        self.request_family(AllocateRequest::default()).await
    }

    /// Reads a range of positions, such as `0..1000` or `..`. Nothing is sent until it is polled.
    ///
    /// It fails with [`Error::InUse`] if the stream has another reader.
    pub fn read(&self, stream: StreamId, positions: impl RangeBounds<u64>) -> Reader {
        Reader::new(self.clone(), stream, positions, false)
    }

    /// As [`read`](Self::read), but ends the stream's other reader instead of being refused.
    pub fn take_over(&self, stream: StreamId, positions: impl RangeBounds<u64>) -> Reader {
        Reader::new(self.clone(), stream, positions, true)
    }

    async fn named(&self, name: &str, must_exist: bool) -> Result<Job> {
        // On the wire an empty name means no name, which would give a new family every time.
        if name.is_empty() {
            return Err(Error::Invalid("the job name is empty: give one".into()));
        }
        let job = name.into();
        self.request_family(AllocateRequest { job, must_exist })
            .await
    }

    async fn request_family(&self, request: AllocateRequest) -> Result<Job> {
        let call = |mut service: Service| {
            let request = request.clone();
            async move { service.allocate(request).await }
        };
        Job::from_reply(retry::unary(&self.0, call).await?)
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Client({})", self.0.server())
    }
}
