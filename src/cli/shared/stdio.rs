//! The ways to stdout and stderr. Either may be full, closed, or a pipe whose reader has left.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::thread;
use std::time::Duration;

/// Says a line on stderr. No note is worth a command's output, so a failure is passed over.
pub(crate) fn note(line: impl Display) {
    let _ = stderr().write_all(format!("{line}\n").as_bytes());
}

/// Stderr, for a thread that may wait on it.
pub(crate) fn stderr() -> impl Write + Send {
    Patient(io::stderr())
}

/// Writes the whole of a command's output.
pub(crate) fn print(output: impl AsRef<[u8]>) -> io::Result<()> {
    Stdout::open()?.write_all(output.as_ref())
}

/// Stdout with no buffer, whose errors name it.
///
/// The standard handle hides some errors, and searches for newlines, which slows raw output.
pub(crate) struct Stdout(Patient<File>);

impl Stdout {
    pub(crate) fn open() -> io::Result<Self> {
        #[cfg(unix)]
        let out = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
        #[cfg(windows)]
        let out = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
        Ok(Self(Patient(out.map_err(blame_stdout)?.into())))
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(blame_stdout)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("cannot write to stdout: {0}")]
struct StdoutError(io::Error);

/// Marks an error as that of stdout.
pub(crate) fn blame_stdout(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), StdoutError(error))
}

/// Whether whoever reads stdout has had enough, as `head` does. Any other broken pipe is a failure.
pub(crate) fn has_reader_left(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<io::Error>();
    let cause = cause.and_then(|cause| cause.get_ref()?.downcast_ref());
    // Windows has a third code for it, to which Rust gives no kind.
    const PIPE_NOT_CONNECTED: i32 = 233;
    cause.is_some_and(|StdoutError(cause)| {
        cause.kind() == ErrorKind::BrokenPipe
            || cfg!(windows) && cause.raw_os_error() == Some(PIPE_NOT_CONNECTED)
    })
}

/// Waits for a slow reader even where another program has made the pipe or terminal non-blocking.
struct Patient<W>(W);

impl<W: Write> Write for Patient<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.0.write(bytes) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    thread::sleep(Duration::from_millis(1));
                }
                result => return result,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Opens `/dev/null` in place of a closed stdin, stdout or stderr, as Rust does before a `main`
/// and Python does not. Otherwise a ledger or a socket would take that place, and be written to.
#[cfg(unix)]
pub(crate) fn fill_closed() {
    use std::os::fd::AsRawFd;

    while let Ok(null) = File::options().read(true).write(true).open("/dev/null")
        && null.as_raw_fd() <= 2
    {
        std::mem::forget(null);
    }
}
