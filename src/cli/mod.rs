//! The command line, one file a command. Data goes to stdout and all else to stderr.

mod allocations;
mod differences;
mod fields;
mod figure;
mod generate;
mod input;
mod inspect;
mod ledger;
mod mt19937;
mod output;
mod progress;
mod read;
mod readers;
mod remote;
mod report;
mod serve;
mod source;
mod verify;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

const EXAMPLES: &str = "\
Examples:
  trueorbit serve
  trueorbit read --job pi --task 17 --layout chain --words 4
  trueorbit generate --stream chain1-c487b7a416fb68039b8b431d-17 --words 4";

/// Exact random streams that provably never overlap. Not for cryptography.
#[derive(Parser)]
#[command(name = "trueorbit", version, after_help = EXAMPLES)]
enum Command {
    Serve(Box<serve::Args>),
    Read(read::Args),
    Generate(generate::Args),
    Allocations(allocations::Args),
    Readers(readers::Args),
    Ledger(ledger::Args),
    Inspect(inspect::Args),
    Verify(verify::Args),
    Fields(fields::Args),
    Differences(differences::Args),
    Mt19937(mt19937::Args),
}

/// Runs the program.
pub fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Serve(args) => serve::run(*args),
        Command::Read(args) => read::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Allocations(args) => allocations::run(args),
        Command::Readers(args) => readers::run(args),
        Command::Ledger(args) => ledger::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Fields(args) => fields::run(args),
        Command::Differences(args) => differences::run(args),
        Command::Mt19937(args) => mt19937::run(args),
    };
    match result {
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
