//! The `ledger` command.

use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::json;

use crate::cli::shared::input::contents;
use crate::cli::shared::listing::{Listing, job_cell, printable, utc};
use crate::cli::shared::stdio::{Stdout, note};
use crate::pool::ledger::{Access, Draft, Ledger, Location, Search, export, transfer};
use crate::pool::{Allocation, JobName};

const EXAMPLES: &str = "\
Examples:
  trueorbit ledger find chain1-c487b7a416fb68039b8b431d-17
  trueorbit ledger backup monday.db
  trueorbit ledger export --ledger trueorbit.db allocations.jsonl
  trueorbit ledger import --ledger postgres://trueorbit@localhost/trueorbit allocations.jsonl";

/// Search, back up, export or import a ledger; servers can go on using it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,

    #[command(flatten)]
    ledger: LedgerArg,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print who owns a stream, a family or a job; exit 1 if nobody does
    Find {
        /// A stream's id, a checkpoint, a family, or a job's exact name
        #[arg(value_name = "STREAM|FAMILY|JOB")]
        wanted: String,

        /// Write a JSON array of objects: client, job (null if unnamed), family, created_unix_ms
        #[arg(long)]
        json: bool,
    },
    /// Copy the ledger to a new SQLite file, which `serve --ledger` can use as it is
    Backup {
        /// The file to create
        file: PathBuf,
    },
    /// Write every allocation as a line of JSON
    Export {
        /// The file to create, or - for stdout
        #[arg(default_value = "-")]
        file: PathBuf,
    },
    /// Add the allocations of an export; if one conflicts with the ledger, add none
    Import {
        /// The export, or - for stdin
        file: PathBuf,
    },
}

#[derive(clap::Args)]
pub(super) struct LedgerArg {
    /// The ledger: an SQLite file, or postgres://USER:PASSWORD@HOST:PORT/DATABASE
    // Kept as text, because clap quotes a value that it cannot parse, password and all.
    #[arg(
        long,
        env = "TRUEORBIT_LEDGER",
        hide_env_values = true,
        global = true,
        value_name = "FILE|URL",
        default_value = "trueorbit.db"
    )]
    ledger: String,
}

impl LedgerArg {
    pub(super) fn location(&self) -> Result<Location> {
        self.ledger.parse().map_err(|why: String| anyhow!(why))
    }
}

#[tokio::main(flavor = "current_thread")]
pub(super) async fn run(args: Args) -> Result<()> {
    let location = args.ledger.location()?;
    let open = async |access| -> Result<Arc<dyn Ledger>> {
        let ledger = location.open(access).await;
        ledger.with_context(|| format!("cannot open the ledger {location}"))
    };
    match args.action {
        Action::Find { wanted, json } => {
            let search = Search::new(&wanted)?;
            let found = search.run(&*open(Access::Read).await?).await;
            let found = found.with_context(|| format!("cannot search the ledger {location}"))?;
            if json || !found.is_empty() {
                list(&found, json)?;
            }
            ensure!(
                !found.is_empty(),
                "the ledger {location} has {}",
                search.missing()
            );
        }
        Action::Backup { file } => {
            let count = transfer::backup(&*open(Access::Read).await?, &file).await;
            let count = count.with_context(|| format!("cannot back up to {}", file.display()))?;
            note(format_args!(
                "allocations copied from {location} to {}: {count}",
                file.display()
            ));
        }
        Action::Export { file } => {
            let count = write_export(&*open(Access::Read).await?, &file).await;
            let count = count.with_context(|| format!("cannot export to {}", file.display()))?;
            note(format_args!(
                "allocations exported from {location}: {count}"
            ));
        }
        Action::Import { file } => {
            let context = || format!("cannot import {}", file.display());
            let allocations = read_export(&file).with_context(context)?;
            let ledger = open(Access::Write).await?;
            let added = transfer::import(&*ledger, &allocations)
                .await
                .with_context(context)?;
            let present = allocations.len() - added;
            note(format_args!(
                "allocations added to {location}: {added}; already there: {present}"
            ));
        }
    }
    Ok(())
}

fn list(found: &[Allocation], json: bool) -> Result<()> {
    let lengths = found.iter().map(|a| a.client.as_str().chars().count());
    let width = lengths.fold("CLIENT".len(), usize::max);
    let line = |family: &str, created: &str, client: &str, job: &str| {
        format!("{family:24}  {created:20}  {client:width$}  {job}")
    };
    let mut listing = Listing::new(json, line("FAMILY", "CREATED", "CLIENT", "JOB"))?;
    for allocation in found {
        let (family, created) = (allocation.family.to_string(), allocation.created_ms);
        let client = allocation.client.as_str();
        let job = allocation.job.as_ref().map(JobName::as_str);
        listing.row(
            &line(&family, &utc(created), &printable(client), &job_cell(job)),
            &json!({ "client": client, "job": job, "family": family, "created_unix_ms": created }),
        )?;
    }
    Ok(listing.finish("")?)
}

async fn write_export(ledger: &dyn Ledger, file: &Path) -> Result<usize> {
    if file == Path::new("-") {
        return export::write(ledger, &mut BufWriter::new(Stdout::open()?)).await;
    }
    let draft = Draft::beside(file)?;
    let count = export::write(ledger, &mut BufWriter::new(draft.file())).await?;
    draft.publish()?;
    Ok(count)
}

fn read_export(file: &Path) -> Result<Vec<Allocation>> {
    export::parse(&contents(file)?)
}
