//! Settings that follow their files while the server runs.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Error, Result};
use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::watch;
use tracing::{error, info};

use crate::server::signals::Hangups;

/// Contents are polled, which also works where a file is replaced through a symbolic link.
const POLL: Duration = Duration::from_secs(1);

/// Builds a value from the contents of `paths`, and builds it again when they change or on
/// SIGHUP. `build` also gets the value in force. If it fails, that value stays and `failing` is 1.
pub fn follow<T: Send + Sync + 'static, const N: usize>(
    what: &'static str,
    paths: [PathBuf; N],
    failing: Gauge,
    build: impl Fn(&[Vec<u8>; N], Option<&T>) -> Result<T> + Send + 'static,
) -> Result<watch::Receiver<T>> {
    let first = read(&paths).map_err(Error::msg)?;
    let (current, receiver) = watch::channel(build(&first, None)?);
    let mut hangups = Hangups::new()?;

    tokio::spawn(async move {
        let mut tried = Ok(first);
        let mut last_seen = tried.clone();
        loop {
            let asked = tokio::time::timeout(POLL, hangups.next()).await.is_ok();
            let paths = paths.clone();
            let Ok(seen) = tokio::task::spawn_blocking(move || read(&paths)).await else {
                return;
            };
            // A file that differs from the last poll may be half written.
            if asked || (seen != tried && seen == last_seen) {
                tried = seen.clone();
                let built = seen.clone().and_then(|contents| {
                    build(&contents, Some(&current.borrow())).map_err(|error| format!("{error:#}"))
                });
                failing.set(built.is_err().into());
                match built {
                    Ok(value) => {
                        current.send_replace(value);
                        info!("reloaded the {what}");
                    }
                    Err(cause) => error!(cause, "kept the old {what}"),
                }
            }
            last_seen = seen;
        }
    });
    Ok(receiver)
}

fn read<const N: usize>(paths: &[PathBuf; N]) -> Result<[Vec<u8>; N], String> {
    let mut contents = [const { Vec::new() }; N];
    for (bytes, path) in contents.iter_mut().zip(paths) {
        *bytes = std::fs::read(path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    }
    Ok(contents)
}
