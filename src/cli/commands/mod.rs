//! The commands, one to a file.

mod allocations;
mod generate;
mod job;
mod ledger;
mod manual;
mod paper;
mod read;
mod readers;
mod serve;
mod verify;

use std::ffi::OsString;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use paper::{differences, fields, inspect, mt19937};

const EXAMPLES: &str = "\
Examples:
  trueorbit serve
  trueorbit read --job pi --task 17 --layout chain --words 4
  trueorbit generate --stream chain1-c487b7a416fb68039b8b431d-17 --words 4";

/// Exact random streams that provably never overlap. Not for cryptography.
#[derive(Parser)]
#[command(name = "trueorbit", bin_name = "trueorbit", version, after_help = EXAMPLES)]
enum Command {
    Serve(Box<serve::Args>),
    Job(job::Args),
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
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

/// Runs the command that the arguments name. The outer error is clap's, when none was run.
pub(super) fn parse_and_run(
    args: impl IntoIterator<Item = OsString>,
) -> Result<Result<()>, clap::Error> {
    Ok(match Command::try_parse_from(args)? {
        Command::Serve(args) => serve::run(*args),
        Command::Job(args) => job::run(args),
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
        Command::Completions(args) => manual::completions(args, Command::command()),
        Command::Man(_) => manual::man(Command::command()),
    })
}
