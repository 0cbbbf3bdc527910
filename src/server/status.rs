//! gRPC statuses that more than one call gives. `docs/api.md` lists them all.

use tonic::{Code, Status};

use crate::pool::ledger::LedgerError;

/// The cause names the database, so it goes to the log and not to the caller.
impl From<LedgerError> for Status {
    fn from(error: LedgerError) -> Self {
        match error {
            LedgerError::Full => Self::resource_exhausted(
                "the ledger's disk is full, so nothing was allocated: tell the server's operator",
            ),
            LedgerError::Damaged(_) | LedgerError::Foreign => {
                Self::data_loss("the ledger is damaged: tell the server's operator")
            }
            LedgerError::Displaced(_) => Self::unavailable(
                "the ledger's file was deleted, moved or replaced: tell the server's operator",
            ),
            _ => Self::unavailable("the ledger is unavailable: try again shortly"),
        }
    }
}

pub fn stopping() -> Status {
    Status::unavailable("the server is stopping: go on at another replica, or when it is back")
}

/// Unlike other limits this says nothing about the request, so clients are told to try again.
pub fn full(connections: usize) -> Status {
    let mut status = Status::resource_exhausted(format!(
        "the server has {connections} connections, its limit: \
         share one between workers, or raise --max-connections"
    ));
    (status.metadata_mut()).insert("grpc-retry-pushback-ms", 1000.into());
    status
}

/// For work that panicked. The panic itself is on stderr.
pub fn crashed(_: impl std::error::Error) -> Status {
    Status::internal("the read crashed, though the words sent are right: report this as a bug")
}

pub fn invalid(why: impl ToString) -> Status {
    Status::invalid_argument(why.to_string())
}

/// The failures, by their names in the gRPC specification.
pub const NAMES: [(Code, &str); 16] = [
    (Code::Cancelled, "CANCELLED"),
    (Code::Unknown, "UNKNOWN"),
    (Code::InvalidArgument, "INVALID_ARGUMENT"),
    (Code::DeadlineExceeded, "DEADLINE_EXCEEDED"),
    (Code::NotFound, "NOT_FOUND"),
    (Code::AlreadyExists, "ALREADY_EXISTS"),
    (Code::PermissionDenied, "PERMISSION_DENIED"),
    (Code::ResourceExhausted, "RESOURCE_EXHAUSTED"),
    (Code::FailedPrecondition, "FAILED_PRECONDITION"),
    (Code::Aborted, "ABORTED"),
    (Code::OutOfRange, "OUT_OF_RANGE"),
    (Code::Unimplemented, "UNIMPLEMENTED"),
    (Code::Internal, "INTERNAL"),
    (Code::Unavailable, "UNAVAILABLE"),
    (Code::DataLoss, "DATA_LOSS"),
    (Code::Unauthenticated, "UNAUTHENTICATED"),
];
