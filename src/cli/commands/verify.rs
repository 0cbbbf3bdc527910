//! The `verify` command: a file's words against a stream or a seed.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use serde_json::json;

use crate::audit::saved::{self, Form};
use crate::audit::verify::{self, Mismatch};
use crate::cli::shared::count::parse_count;
use crate::cli::shared::input::contents;
use crate::cli::shared::progress;
use crate::cli::shared::report::Report;
use crate::cli::shared::source::{Source, SourceArgs};
use crate::{Generator, Layout};

const EXAMPLES: &str = "\
Examples:
  trueorbit verify --stream chain1-c487b7a416fb68039b8b431d-17 words.bin
  trueorbit generate --seed 0,1,-1 --offset 100 --words 1000 | trueorbit verify --seed 0,1,-1 --offset 100 -

It uses the sign of the polynomial on num-bigint, and none of the kernels.
The exit code is 0 only if every word is right.";

/// Check a file of words, and name the first wrong one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,

    /// The words, or - for stdin
    file: PathBuf,

    /// Position of the file's first word
    #[arg(long, value_name = "WORD", default_value = "0", value_parser = parse_count)]
    offset: u64,

    /// The file's form [default: told from its contents]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Form>,

    #[command(flatten)]
    report: Report,
}

pub(super) fn run(args: Args) -> Result<()> {
    let (source, offset, name) = (args.source.get(), args.offset, args.file.display());
    let read = || saved::read(&contents(&args.file)?, args.format);
    let (form, words) = read().with_context(|| format!("cannot read {name}"))?;
    ensure!(!words.is_empty(), "{name} has no words to check");
    let end = offset.saturating_add(words.len() as u64);
    let last = match &source {
        Source::Stream(id) if id.layout() == Layout::Chain => Generator::new(*id).end(),
        _ => Generator::DEFAULT_ORBIT_WORDS,
    };
    ensure!(
        end <= last,
        "the words end at position {end}, but {source} can be checked only to {last}"
    );

    let bar = progress::of(words.len() as u64, "words");
    let mismatch = match &source {
        Source::Stream(id) => verify::stream(*id, offset, &words, |count| bar.inc(count as u64)),
        Source::Seed(seed) => verify::orbit(seed, offset, &words),
    };
    drop(bar);

    let form = form.to_possible_value().expect("every form has a name");
    let (count, form) = (words.len(), form.get_name());
    let mut json =
        json!({"source": source.to_string(), "format": form, "words": count, "first_wrong": null});
    let Some(Mismatch { index, expected }) = mismatch else {
        let line = format!("all {count} {form} words are those of {source} from position {offset}");
        return args.report.print([line], &json);
    };
    let (position, found, expected) = (
        offset + index as u64,
        format!("{:08x}", words[index]),
        format!("{expected:08x}"),
    );
    let line = format!(
        "the first wrong word is number {} of the {count} {form} words, at position {position}: \
         found {found}, expected {expected}",
        index + 1
    );
    json["first_wrong"] =
        json!({"index": index, "position": position, "found": found, "expected": expected});
    // The exit code is the verdict, whatever became of the report.
    let _ = args.report.print([line], &json);
    bail!("{name} does not match {source}")
}
