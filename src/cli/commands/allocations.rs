//! The `allocations` command.

use anyhow::Result;
use serde_json::json;

use crate::cli::shared::listing::{Listing, job_cell, printable, utc};
use crate::cli::shared::remote::{Remote, explain};

const EXAMPLES: &str = "\
Examples:
  trueorbit allocations
  trueorbit allocations --json | jq -r '.[].job'";

/// List your allocations, oldest first
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Write a JSON array of objects: family, job (null if unnamed), created_unix_ms
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    remote: Remote,
}

#[tokio::main(worker_threads = 1)]
pub(super) async fn run(args: Args) -> Result<()> {
    let client = args.remote.connect().await?;
    let mut listing = Listing::new(args.json, line("FAMILY", "CREATED", "JOB"))?;
    let mut page_token = String::new();
    loop {
        let page = client.allocations(&page_token).await.map_err(explain)?;
        for allocation in page.allocations {
            let (family, created) = (allocation.family, allocation.created_unix_ms);
            let job = Some(allocation.job).filter(|job| !job.is_empty());
            let shown = job_cell(job.as_deref());
            listing.row(
                &line(&printable(&family), &utc(created), &shown),
                &json!({ "family": family, "job": job, "created_unix_ms": created }),
            )?;
        }
        page_token = page.next_page_token;
        if page_token.is_empty() {
            return Ok(listing.finish("this client has no allocations")?);
        }
    }
}

fn line(family: &str, created: &str, job: &str) -> String {
    format!("{family:24}  {created:20}  {job}")
}
