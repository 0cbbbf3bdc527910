//! The `differences` command: a test for relations across streams.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use super::figure;
use crate::audit::differences::{self, FALSE_ALARM, FEWEST_STREAMS, Finding};
use crate::cli::shared::count::count_in;
use crate::cli::shared::progress;
use crate::cli::shared::report::Report;
use crate::cli::shared::source::Source;
use crate::cubic::Seed;
use crate::stream::StreamId;

const EXAMPLES: &str = "\
Examples:
  trueorbit differences --seed 0,12000001,-1
  trueorbit differences --stream orbit1-c487b7a416fb68039b8b431d-0 --streams 1e4
  trueorbit differences --seed 0,12000001,-1 --stream orbit1-c487b7a416fb68039b8b431d-0 --svg both.svg

The paper's neighbouring seeds are related in their first words. Served streams are not.";

/// Test the same words of many streams for a relation, by finite differences
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group(clap::ArgGroup::new("subject").required(true).multiple(true)))]
pub(crate) struct Args {
    /// Test the seeds d, d - 1, …
    #[arg(
        long,
        value_name = "B,C,D",
        group = "subject",
        allow_hyphen_values = true
    )]
    seed: Option<Seed>,

    /// Test this stream and the tasks after it
    #[arg(long, value_name = "ID", group = "subject")]
    stream: Option<StreamId>,

    /// How many seeds or tasks
    #[arg(long, value_name = "K", default_value = "1000", value_parser = count_in(FEWEST_STREAMS as u64..=1 << 17))]
    streams: u64,

    /// How many words of each, from the first
    #[arg(long, value_name = "N", default_value = "64", value_parser = count_in(2..=2048))]
    words: u64,

    /// Draw word 1 of each stream against its index
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    report: Report,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let sources = [
        args.seed.clone().map(Source::Seed),
        args.stream.map(Source::Stream),
    ];
    let (mut lines, mut results, mut panels) = (Vec::new(), Vec::new(), Vec::new());
    for first in sources.into_iter().flatten() {
        first.nth(args.streams - 1)?;
        let indices = progress::of(args.streams, "streams").wrap_iter(0..args.streams);
        let streams = indices.map(|index| first.nth(index)?.words(args.words as usize));
        let streams: Vec<Vec<u32>> = streams.collect::<Result<_>>()?;
        let row = |position: usize| {
            streams
                .iter()
                .map(|words| words[position])
                .collect::<Vec<_>>()
        };
        let positions = 0..args.words as usize;
        let findings =
            positions.map(|position| differences::test(row(position), args.words as usize));
        let related: Vec<(usize, Finding)> = findings
            .enumerate()
            .filter(|(_, f)| f.is_related())
            .collect();

        let subject = match first {
            Source::Seed(_) => format!("{} seeds from {first}", args.streams),
            Source::Stream(_) => format!("{} tasks from {first}", args.streams),
        };
        lines.extend(describe(&subject, args.words, &related));
        results.push(json!({
            "first": first.to_string(),
            "related": related.iter().map(finding_json).collect::<Value>(),
        }));
        panels.push((subject, row(1)));
    }
    if let Some(file) = &args.svg {
        figure::word_across_streams(file, &panels)?;
    }
    let json = json!({"streams": args.streams, "words": args.words, "false_alarm": FALSE_ALARM, "results": results});
    args.report.print(lines, &json)
}

fn describe(subject: &str, words: u64, related: &[(usize, Finding)]) -> Vec<String> {
    if related.is_empty() {
        return vec![format!("{subject}: no relation in {words} words")];
    }
    let mut lines = vec![
        format!("{subject}: RELATED in {} of {words} words", related.len()),
        "  word  order  small differences (chance: a quarter)  p below".into(),
    ];
    lines.extend(related.iter().map(|(position, finding)| {
        let share = format!("{} of {}", finding.small, finding.differences);
        format!(
            "  {position:>4}  {:>5}  {share:37}  1e{}",
            finding.order,
            finding.log_p.ceil()
        )
    }));
    lines
}

fn finding_json((position, finding): &(usize, Finding)) -> Value {
    let Finding {
        order,
        small,
        differences,
        log_p,
    } = finding;
    json!({"word": position, "order": order, "small": small, "differences": differences, "log10_p": log_p})
}
