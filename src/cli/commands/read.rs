//! The `read` command: words from a server.

use std::ops::Bound;

use anyhow::{Context, Result};

use crate::cli::shared::count::parse_count;
use crate::cli::shared::job::take_job;
use crate::cli::shared::output::Output;
use crate::cli::shared::remote::{Remote, explain};
use crate::cli::shared::stdio::note;
use crate::client::Client;
use crate::stream::{Layout, StreamId};

const EXAMPLES: &str = "\
Examples:
  trueorbit read --words 4
  trueorbit read --job pi --task 17 --layout chain --words 2^28 --format raw > words.bin
  trueorbit read --server rng.example.org:50051 --ca ca.pem --token-file token --job pi --words 4

The stream's id goes to stderr. `trueorbit generate --stream ID` gives the same words.
After a dropped connection or a server restart, the read resumes at the exact word.";

/// Read a stream from a server
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The job: the same name gives the same words [default: a new family every time]
    #[arg(long, value_name = "NAME")]
    job: Option<String>,

    /// Fail instead of creating the job
    #[arg(long, requires = "job")]
    must_exist: bool,

    /// The task: give each worker its own
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_task)]
    #[arg(allow_negative_numbers = true)]
    task: u64,

    /// orbit, or chain for long streams: constant rate and instant seek
    #[arg(long, default_value_t)]
    layout: Layout,

    /// A stream of a family that you already have, by its id
    #[arg(long, value_name = "ID", conflicts_with_all = ["job", "task", "layout"])]
    stream: Option<StreamId>,

    /// End the stream's other reader instead of being refused
    #[arg(long)]
    take_over: bool,

    #[command(flatten)]
    output: Output,

    #[command(flatten)]
    remote: Remote,
}

// The connection has the one worker, so it answers pings while this thread waits on stdout.
#[tokio::main(worker_threads = 1)]
pub(super) async fn run(args: Args) -> Result<()> {
    let mut sink = args.output.open(1)?;
    let positions = args.positions()?;
    let client = args.remote.connect().await?;
    let id = args.stream(&client).await?;
    note(format_args!("stream {id}"));
    let mut reader = match args.take_over {
        true => client.take_over(id, positions),
        false => client.read(id, positions),
    };
    while let Some(bytes) = reader.bytes().await.map_err(explain)? {
        sink.write_bytes(&bytes)?;
    }
    Ok(())
}

impl Args {
    fn positions(&self) -> Result<(Bound<u64>, Bound<u64>)> {
        let start = self.output.offset;
        let Some(words) = self.output.words() else {
            return Ok((Bound::Included(start), Bound::Unbounded));
        };
        let end = start.checked_add(words).with_context(|| {
            format!("--offset {start} with --words {words} is past the end of any stream")
        })?;
        Ok((Bound::Included(start), Bound::Excluded(end)))
    }

    async fn stream(&self, client: &Client) -> Result<StreamId> {
        let job = match (self.stream, &self.job) {
            (Some(id), _) => return Ok(id),
            (None, Some(name)) => take_job(client, name, self.must_exist).await?,
            (None, None) => client.allocate().await.map_err(explain)?,
        };
        Ok(StreamId::new(self.layout, job.family(), self.task)?)
    }
}

/// Checked here, so that a bad task leaves no new job behind.
fn parse_task(typed: &str) -> Result<u64, &'static str> {
    (parse_count(typed).ok())
        .filter(|task| task >> 48 == 0)
        .ok_or("it must be a whole number from 0 to 2^48 - 1")
}
