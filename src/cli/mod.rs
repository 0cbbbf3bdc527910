//! The command line. Data goes to stdout and all else to stderr.

mod commands;
mod shared;

use std::io::{self, Write};
use std::process::ExitCode;

/// Runs the program.
pub fn main() -> ExitCode {
    match commands::run() {
        Err(error) if !is_closed_pipe(&error) => {
            // With stderr closed too, the exit code is all that can be said.
            let _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Whether whoever reads stdout has had enough, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
