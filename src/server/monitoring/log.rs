//! The way out for log lines. A log that nobody reads must not stop the server.

use std::io::{self, Write};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender};
use prometheus_client::metrics::counter::Counter;

/// Lines that may wait to be written. Any more are dropped.
const QUEUE: usize = 4096;

const TIME_TO_DRAIN: Duration = Duration::from_secs(1);

/// Takes one whole line at each write, and never waits.
#[derive(Clone)]
pub struct Log {
    queue: Sender<Entry>,
    pub(super) dropped: Counter,
}

enum Entry {
    Line(Vec<u8>),
    /// Is dropped once the lines before it are written.
    Mark(#[allow(dead_code)] Sender<()>),
}

impl Log {
    /// Writes to `out` on a thread of its own.
    pub fn start(out: impl Write + Send + 'static) -> io::Result<Self> {
        let (queue, entries) = crossbeam_channel::bounded(QUEUE);
        let dropped = Counter::default();
        let failed = dropped.clone();
        (thread::Builder::new().name("log".into())).spawn(move || copy(&entries, out, &failed))?;
        Ok(Self { queue, dropped })
    }

    /// Gives the lines so far a moment to be written, before the process ends.
    pub fn drain(&self) {
        let deadline = std::time::Instant::now() + TIME_TO_DRAIN;
        let (mark, reached) = crossbeam_channel::bounded(0);
        drop(self.queue.send_deadline(Entry::Mark(mark), deadline));
        let _ = reached.recv_deadline(deadline);
    }
}

impl Write for Log {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if self.queue.try_send(Entry::Line(line.into())).is_err() {
            self.dropped.inc();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn copy(entries: &Receiver<Entry>, mut out: impl Write, failed: &Counter) {
    for entry in entries {
        if let Entry::Line(line) = entry
            && out.write_all(&line).is_err()
        {
            failed.inc();
        }
    }
}
