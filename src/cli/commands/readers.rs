//! The `readers` command.

use std::fmt::Display;

use anyhow::Result;
use serde_json::json;

use crate::cli::shared::listing::{Listing, printable, utc};
use crate::cli::shared::remote::{Remote, explain};
use crate::cli::shared::stdio::note;

const EXAMPLES: &str = "\
Examples:
  trueorbit readers
  trueorbit readers --server localhost:50052 --json";

/// List your live readers on one server, oldest first
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Write a JSON array of objects: stream_id, offset, peer, started_unix_ms
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    remote: Remote,
}

#[tokio::main(worker_threads = 1)]
pub(super) async fn run(args: Args) -> Result<()> {
    let client = args.remote.connect().await?;
    let reply = client.readers().await.map_err(explain)?;
    let mut listing = Listing::new(args.json, line("STREAM", "OFFSET", "STARTED", "PEER"))?;
    for reader in reply.readers {
        let (stream, peer) = (printable(&reader.stream_id), printable(&reader.peer));
        listing.row(
            &line(&stream, reader.offset, &utc(reader.started_unix_ms), &peer),
            &json!({
                "stream_id": reader.stream_id,
                "offset": reader.offset,
                "peer": reader.peer,
                "started_unix_ms": reader.started_unix_ms,
            }),
        )?;
    }
    listing.finish("this client has no live readers on this server")?;
    if reply.omitted > 0 {
        note(format_args!(
            "the server left out {} more readers",
            reply.omitted
        ));
    }
    Ok(())
}

fn line(stream: &str, offset: impl Display, started: &str, peer: &str) -> String {
    format!("{stream:47}  {offset:>16}  {started:20}  {peer}")
}
