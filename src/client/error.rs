//! What can go wrong with a server.

use tonic::{Code, Status};

/// An error of the client. Each message says what was wrong, the value, and what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An address, token, CA file or job name is not valid.
    #[error("{0}")]
    Invalid(String),
    /// The server could not be reached, or stayed down past the deadline.
    #[error("{0}")]
    Unavailable(String),
    /// The server needs a token, or does not know this one.
    #[error("{0}")]
    Unauthenticated(String),
    /// The job or the family is not this client's.
    #[error("{0}")]
    NotFound(String),
    /// The stream has another reader, or another reader took it over.
    #[error("{0}")]
    InUse(String),
    /// One of the server's limits was reached.
    #[error("{0}")]
    Limit(String),
    /// A read goes past the end of a chain, or past the server's limit on an orbit's length.
    #[error("{0}")]
    OutOfRange(String),
    /// The server failed in some other way, or its reply breaks the protocol.
    #[error("{0}")]
    Server(String),
}

pub(super) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The error for a status that trying again would not change.
    pub(super) fn refusal(status: &Status, server: &str) -> Self {
        let message = status.message().to_owned();
        match status.code() {
            Code::InvalidArgument => Error::Invalid(message),
            Code::NotFound => Error::NotFound(message),
            Code::AlreadyExists | Code::Aborted => Error::InUse(message),
            Code::ResourceExhausted => Error::Limit(message),
            Code::OutOfRange => Error::OutOfRange(message),
            Code::Unauthenticated | Code::PermissionDenied => {
                Error::Unauthenticated(format!("{server} refused the call: {message}"))
            }
            Code::Unimplemented => Error::Server(format!(
                "{server} does not have this call: check that it is a trueorbit server"
            )),
            code => Error::Server(format!("{server} failed ({code:?}): {message}")),
        }
    }

    pub(super) fn bad_reply(fault: impl std::fmt::Display) -> Self {
        Error::Server(format!(
            "the server's reply is wrong, so it was not used: {fault}"
        ))
    }
}

/// The innermost cause, as the outer ones say only "transport error" and the like.
pub(super) fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    match (error.source(), error.downcast_ref::<Status>()) {
        (Some(source), _) => root_cause(source),
        (None, Some(status)) => status.message().to_owned(),
        (None, None) => error.to_string(),
    }
}
