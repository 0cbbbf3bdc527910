//! What can go wrong without a server.

/// An error of the generator. Each message says what was wrong, the value, and what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A seed or a set of seeds is unreadable, or fails one of the paper's conditions.
    #[error("{0}")]
    InvalidSeed(String),
    /// A stream id, or a family, task, layout or checkpoint, is not valid.
    #[error("{0}")]
    InvalidId(String),
    /// A read or a seek goes past the end of a chain, or past the limit on an orbit's length.
    #[error("{0}")]
    OutOfRange(String),
    /// The kernel that was asked for is unknown, or this CPU cannot run it.
    #[error("{0}")]
    Kernel(String),
    /// The system refused the memory that a long orbit or a shuffle needs.
    #[error("{0}")]
    OutOfMemory(String),
    /// The caller asked for the work to stop. The generator is still usable.
    #[error("the computation was stopped")]
    Stopped,
    /// A distribution's parameter is not allowed. The message starts with its name.
    #[error("{0}")]
    InvalidParameter(String),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
