//! The `job` command: a job's family, for scripts.

use anyhow::Result;

use crate::cli::shared::job::take_job;
use crate::cli::shared::remote::Remote;
use crate::cli::shared::stdio;

const EXAMPLES: &str = "\
Examples:
  trueorbit job pi
  family=$(trueorbit job pi --must-exist)
  trueorbit generate --stream chain1-$family-17 --words 4

The same name always gives the same family. With it, workers need no server.
Stderr says whether the job was new.";

/// Print a job's family, creating the job if it is new
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The job's name
    name: String,

    /// Fail instead of creating the job
    #[arg(long)]
    must_exist: bool,

    #[command(flatten)]
    remote: Remote,
}

#[tokio::main(flavor = "current_thread")]
pub(super) async fn run(args: Args) -> Result<()> {
    let client = args.remote.connect().await?;
    let job = take_job(&client, &args.name, args.must_exist).await?;
    Ok(stdio::print(format!("{}\n", job.family()))?)
}
