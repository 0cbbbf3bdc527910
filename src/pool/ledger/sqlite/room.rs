//! Whether a ledger has room to grow. SQLite names a full disk only for some of its writes, and
//! says "disk I/O error" or "unable to open" for the rest.

use std::io::ErrorKind::{QuotaExceeded, StorageFull};
use std::io::Write;
use std::path::Path;

use super::files::{WAL, beside};
use crate::pool::ledger::LedgerError;

/// More than a start or a commit needs, so that what a failed one gave back does not hide the cause.
const ROOM: usize = 256 << 10;

/// Puts a lack of room in place of an error that it may have caused.
pub fn blame(path: &Path, error: LedgerError) -> LedgerError {
    match error {
        LedgerError::Unavailable(_) | LedgerError::Refused(_) => check(path).err().unwrap_or(error),
        error => error,
    }
}

fn check(path: &Path) -> Result<(), LedgerError> {
    let wal = beside(path, WAL);
    #[cfg(unix)]
    if let Some(limit) = rustix::process::getrlimit(rustix::process::Resource::Fsize).current {
        let lengths = [path, &wal].map(|file| file.metadata().map_or(0, |file| file.len()));
        if lengths.iter().any(|length| length + ROOM as u64 > limit) {
            return Err(LedgerError::Refused(format!(
                "its files may not grow past {limit} bytes: raise `ulimit -f`"
            )));
        }
    }
    let trial = tempfile::tempfile_in(wal.with_file_name(""));
    match trial.and_then(|mut file| file.write_all(&vec![0; ROOM])) {
        Err(error) if matches!(error.kind(), StorageFull | QuotaExceeded) => Err(LedgerError::Full),
        _ => Ok(()),
    }
}
