//! The command line. Data goes to stdout and all else to stderr.

// These macros panic when they cannot write: use `shared::stdio`.
#![deny(clippy::print_stdout, clippy::print_stderr, clippy::dbg_macro)]
// The Python package runs the program inside its own process.
#![deny(clippy::exit)]

mod commands;
#[cfg(fuzzing)]
pub mod fuzzing;
mod shared;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;

use shared::stdio;

const SUCCESS: u8 = 0;
const FAILURE: u8 = 1;
const BAD_USAGE: u8 = 2;

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs the program and gives its exit code. The first argument is the program's own name.
///
/// Call it once in a process: `serve` takes the signals and the log for good.
pub fn run(args: impl IntoIterator<Item = OsString>) -> u8 {
    #[cfg(unix)]
    stdio::fill_closed();
    let result = match commands::parse_and_run(args) {
        Ok(result) => result,
        Err(mistake) if mistake.use_stderr() => {
            let _ = mistake.print();
            return BAD_USAGE;
        }
        Err(help) => show(&help),
    };
    match result {
        Err(error) if !stdio::has_reader_left(&error) => {
            stdio::note(format_args!("error: {error:#}"));
            FAILURE
        }
        _ => SUCCESS,
    }
}

/// Prints `--help` or `--version`, which clap hands over as errors.
fn show(help: &clap::Error) -> Result<()> {
    let shown = help.print().and_then(|()| io::stdout().flush());
    Ok(shown.map_err(stdio::blame_stdout)?)
}
