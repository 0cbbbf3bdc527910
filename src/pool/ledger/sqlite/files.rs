//! The files of a ledger, which SQLite goes on using after they are deleted, moved or replaced.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use tempfile::TempDir;

use crate::pool::ledger::{LedgerError, private};

/// The ends of the names of the log of recent commits, and of its index.
pub const WAL: &str = "-wal";
pub const WAL_INDEX: &str = "-shm";

/// SQLite keeps these beside the file itself, not beside a link to it.
pub fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = (path.canonicalize().unwrap_or_else(|_| path.into())).into_os_string();
    name.push(ending);
    name.into()
}

/// Which files an open ledger's names led to when it was opened.
///
/// They are only ever looked at by name: closing one would drop SQLite's locks on it.
pub struct Files {
    path: PathBuf,
    opened: Vec<(PathBuf, Identity)>,
    overwritten: AtomicBool,
}

impl Files {
    pub fn of(path: &Path) -> Self {
        let paths = [path.into(), beside(path, WAL), beside(path, WAL_INDEX)];
        let with_identity = |path: PathBuf| Some((path.clone(), identity(&path.metadata().ok()?)));
        Self {
            path: path.into(),
            opened: paths.into_iter().filter_map(with_identity).collect(),
            overwritten: AtomicBool::new(false),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Fails every later check.
    pub fn mark_overwritten(&self) {
        self.overwritten.store(true, Ordering::Relaxed);
    }

    /// Checks that the next start would open the same files.
    pub fn check(&self) -> Result<(), LedgerError> {
        let displaced = |path: &Path, fate| {
            let path = path.display();
            Err(LedgerError::Displaced(format!("{path} was {fate}")))
        };
        if self.overwritten.load(Ordering::Relaxed) {
            return displaced(&self.path, "overwritten");
        }
        for (path, opened) in &self.opened {
            match path.metadata() {
                Ok(file) if identity(&file) == *opened => {}
                Ok(_) => return displaced(path, "replaced"),
                Err(error) if error.kind() == ErrorKind::NotFound => {
                    return displaced(path, "deleted or moved");
                }
                Err(error) => return Err(unreadable(path, error)),
            }
        }
        Ok(())
    }
}

/// The device and the inode, which no other file can have while this one is open.
type Identity = Option<(u64, u64)>;

#[cfg(unix)]
fn identity(file: &Metadata) -> Identity {
    use std::os::unix::fs::MetadataExt;
    Some((file.dev(), file.ino()))
}

/// Windows lets nobody delete or move a file that SQLite has open.
#[cfg(not(unix))]
fn identity(_: &Metadata) -> Identity {
    None
}

/// A file's length and time, which change when it is written.
pub type Stamp = Option<(u64, SystemTime)>;

pub fn stamp(path: &Path) -> Stamp {
    let file = path.metadata().ok()?;
    Some((file.len(), file.modified().ok()?))
}

/// Copies a ledger that no server has open to a private folder. Gives the folder and the copy.
pub fn copy_aside(path: &Path) -> Result<(TempDir, PathBuf), LedgerError> {
    let no_room = |error| {
        LedgerError::Refused(format!(
            "it cannot be read in place, nor copied to a temporary folder ({error}): set TMPDIR"
        ))
    };
    let folder = tempfile::tempdir().map_err(no_room)?;
    let (copy, wal) = (folder.path().join("ledger.db"), beside(path, WAL));
    let stamps = || (stamp(path), stamp(&wal));
    let before = stamps();
    let mut pairs = vec![(path, copy.clone())];
    pairs.extend(wal.exists().then(|| (&*wal, beside(&copy, WAL))));
    for (from, to) in pairs {
        let mut source = fs::File::open(from).map_err(|error| unreadable(from, error))?;
        // Not `fs::copy`, which would make the copy read-only too.
        let copied = private::create(&to).and_then(|mut file| io::copy(&mut source, &mut file));
        copied.map_err(no_room)?;
    }
    if stamps() != before {
        let cause = "it changed while it was being read: try again";
        return Err(LedgerError::Unavailable(cause.into()));
    }
    Ok((folder, copy))
}

fn unreadable(path: &Path, error: io::Error) -> LedgerError {
    LedgerError::Refused(format!("cannot read {}: {error}", path.display()))
}
