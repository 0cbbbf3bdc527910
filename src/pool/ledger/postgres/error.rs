//! What PostgreSQL's errors mean for a ledger: above all, whether waiting can mend them.

use std::error::Error;
use std::io;

use tokio_postgres::error::SqlState;

use crate::pool::ledger::LedgerError;
use crate::trust;

impl From<tokio_postgres::Error> for LedgerError {
    fn from(error: tokio_postgres::Error) -> Self {
        let Some(answer) = error.as_db_error() else {
            if let Some(refusal) = trust::explain(&error) {
                return Self::Refused(refusal);
            }
            let Some(cause) = error.source() else {
                return Self::Unavailable(error.to_string());
            };
            // Waiting mends a broken link, but not a bad certificate or a missing password.
            let link_failed = cause
                .downcast_ref::<io::Error>()
                .is_some_and(|io| io.kind() != io::ErrorKind::InvalidData);
            let message = format!("{error}: {cause}");
            return if link_failed {
                Self::Unavailable(message)
            } else {
                Self::Refused(message)
            };
        };
        let message = format!("PostgreSQL says: {}", answer.message());
        match *answer.code() {
            SqlState::DISK_FULL => Self::Full,
            SqlState::DATA_CORRUPTED | SqlState::INDEX_CORRUPTED => Self::Damaged(message),
            // The classes of a bad login, database, schema, and permission or table.
            ref state if matches!(state.code().get(..2), Some("28" | "3D" | "3F" | "42")) => {
                Self::Refused(message)
            }
            _ => Self::Unavailable(message),
        }
    }
}
