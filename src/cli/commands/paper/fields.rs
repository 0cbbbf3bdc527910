//! The `fields` command: how many distinct cubic fields some seeds have.

use std::sync::Mutex;

use anyhow::{Result, anyhow, ensure};
use serde_json::json;

use crate::audit::fields::{Census, MAX_SEEDS, Seeds, census};
use crate::cli::shared::count::count_in;
use crate::cli::shared::progress;
use crate::cli::shared::remote::{Remote, explain};
use crate::cli::shared::report::Report;
use crate::cubic::{Family, SeedSet};
use crate::kernel::Crew;
use crate::stream::{Layout, StreamId, minus_d_of};

const EXAMPLES: &str = "\
Examples:
  trueorbit fields --set 6,12
  trueorbit fields --job pi --tasks 1e6
  trueorbit fields --conjecture 50000 --threads 2
  trueorbit fields --conjecture 100000 --from 50001 --threads 2

Both answers are proved: different fields by a prime, and the same field by an exact identity.";

/// Count the distinct cubic fields in a set, or among a job's first tasks
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group(clap::ArgGroup::new("subject").required(true)))]
pub(crate) struct Args {
    /// The paper's set I(B, C)
    #[arg(
        long,
        value_name = "B,C",
        group = "subject",
        allow_hyphen_values = true
    )]
    set: Option<SeedSet>,

    /// A job that the server already has
    #[arg(long, value_name = "NAME", group = "subject", requires = "tasks")]
    job: Option<String>,

    /// A job's family, with no server
    #[arg(long, value_name = "HEX", group = "subject", requires = "tasks")]
    family: Option<Family>,

    /// Check the paper's conjecture: that the fields of each I(0, c) are distinct, up to c = C
    #[arg(long, value_name = "C", group = "subject", value_parser = count_in(1..=MAX_SEEDS))]
    conjecture: Option<u64>,

    /// How many tasks, from 0. Each counts with the seed of its orbit layout
    #[arg(long, value_name = "N", conflicts_with_all = ["set", "conjecture"], value_parser = count_in(1..=MAX_SEEDS))]
    tasks: Option<u64>,

    /// The first c of the conjecture's check, to split a long run
    #[arg(long, value_name = "C", default_value = "1", conflicts_with_all = ["set", "tasks"])]
    #[arg(value_parser = count_in(1..=MAX_SEEDS))]
    from: u64,

    /// Threads for the conjecture's check
    #[arg(long, value_name = "N", default_value = "1", value_parser = count_in(1..=256))]
    threads: u64,

    #[command(flatten)]
    report: Report,

    #[command(flatten)]
    remote: Remote,
}

pub(crate) fn run(args: Args) -> Result<()> {
    if let Some(last) = args.conjecture {
        return args.check_conjecture(last);
    }
    if let Some(set) = &args.set {
        let size = size_up_to(set, MAX_SEEDS)?;
        let census = with_progress(set, &Seeds::First(size as usize));
        return args.print(set.to_string(), size, &census, ("d", |index| -1 - index));
    }
    let family = args.family.map_or_else(|| args.family_of_job(), Ok)?;
    let tasks = args.tasks.expect("clap requires it");
    let minus_ds =
        (0..tasks).map(|task| Ok(minus_d_of(StreamId::new(Layout::Orbit, family, task)?, 0)));
    let minus_ds: Vec<u128> = minus_ds.collect::<Result<_>>()?;
    let census = with_progress(
        &SeedSet::new(0, family.coefficient())?,
        &Seeds::Listed(&minus_ds),
    );
    args.print(
        format!("family {family}"),
        tasks,
        &census,
        ("task", |index| index),
    )
}

/// A set's size, if a command can visit that many seeds.
pub(super) fn size_up_to(set: &SeedSet, most: u64) -> Result<u64> {
    let size = u64::try_from(set.size()).ok().filter(|&size| size <= most);
    size.ok_or_else(|| {
        anyhow!(
            "{set} has {} seeds: this command takes at most {most}",
            set.size()
        )
    })
}

fn with_progress(set: &SeedSet, seeds: &Seeds) -> Census {
    let bar = progress::of(seeds.count() as u64, "seeds");
    census(set, seeds, |done| bar.inc(done as u64))
}

impl Args {
    #[tokio::main(flavor = "current_thread")]
    async fn family_of_job(&self) -> Result<Family> {
        let name = self.job.as_ref().expect("clap requires one subject");
        let job = self.remote.connect().await?.existing_job(name).await;
        Ok(job.map_err(explain)?.family())
    }

    /// `naming` says what a seed is known by, and finds that from its index.
    fn print(
        &self,
        subject: String,
        seeds: u64,
        census: &Census,
        naming: (&str, fn(i64) -> i64),
    ) -> Result<()> {
        let (key, name) = naming;
        let names = |field: &Vec<usize>| field.iter().map(|&index| name(index as i64)).collect();
        let shared: Vec<Vec<i64>> = census.shared.iter().map(names).collect();
        let summary = format!(
            "{subject}: {} distinct fields among {seeds} seeds",
            census.distinct
        );
        let lines = shared.iter().map(|field| {
            let names: Vec<String> = field.iter().map(i64::to_string).collect();
            format!("one field: {key} = {}", names.join(", "))
        });
        let json = json!({"subject": subject, "seeds": seeds, "distinct_fields": census.distinct, "shared": shared});
        self.report
            .print(std::iter::once(summary).chain(lines), &json)
    }

    fn check_conjecture(&self, last: u64) -> Result<()> {
        let first = self.from;
        ensure!(first <= last, "--from {first} is past --conjecture {last}");
        let seeds = (first + last) * (last - first + 1) / 2;
        let (bar, exceptions) = (progress::of(seeds, "seeds"), Mutex::new(Vec::new()));
        Crew::new(self.threads as usize).try_each(first..=last, |c| {
            let census = census(&SeedSet::new(0, c)?, &Seeds::First(c as usize), |done| {
                bar.inc(done as u64)
            });
            if !census.shared.is_empty() {
                exceptions.lock().expect("no holder panics").push(c);
            }
            anyhow::Ok(())
        })?;
        drop(bar);
        let mut exceptions = exceptions.into_inner()?;
        exceptions.sort_unstable();
        let verdict = match exceptions.is_empty() {
            true => "no two seeds of one set share a field".into(),
            false => format!("two seeds share a field for c in {exceptions:?}"),
        };
        let line = format!("I(0, c) for c from {first} to {last}, {seeds} seeds: {verdict}");
        let json =
            json!({"from": first, "to": last, "seeds": seeds, "counterexamples": exceptions});
        self.report.print([line], &json)
    }
}
