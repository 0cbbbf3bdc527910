//! The `verify` command: a file's words or variates against a stream or a seed.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::json;

use crate::audit::saved::{self, Format, Reading};
use crate::audit::truth::Truth;
use crate::audit::verify::{self, Claim, Kind, Mismatch};
use crate::cli::shared::count::parse_count;
use crate::cli::shared::input::contents;
use crate::cli::shared::progress;
use crate::cli::shared::report::Report;
use crate::cli::shared::source::{Source, SourceArgs};
use crate::stream::Generator;

const EXAMPLES: &str = "\
Examples:
  trueorbit verify --stream chain1-c487b7a416fb68039b8b431d-17 words.bin
  trueorbit verify --stream chain1-c487b7a416fb68039b8b431d-17 normals.npy
  trueorbit generate --seed 0,1,-1 --offset 100 --words 1000 | trueorbit verify --seed 0,1,-1 --offset 100 -

It uses the sign of the polynomial on num-bigint, and none of the kernels.
The exit code is 0 only if every value is right.";

/// Check a file of words or variates, and name the first wrong one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,

    /// Text, CSV, .npy or raw words, or - for stdin
    file: PathBuf,

    /// Position of the file's first word
    #[arg(long, value_name = "WORD", default_value = "0", value_parser = parse_count)]
    #[arg(allow_negative_numbers = true)]
    offset: u64,

    /// What the file holds [default: told from its contents]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,

    #[command(flatten)]
    report: Report,
}

pub(super) fn run(args: Args) -> Result<()> {
    let (source, offset, name) = (args.source.get(), args.offset, args.file.display());
    let bytes = contents(&args.file).with_context(|| format!("cannot read {name}"))?;
    let foreign = saved::foreign(&bytes);
    let not_understood = |error: anyhow::Error| match foreign {
        Some(kind) => {
            anyhow!("cannot read {name}: it is {kind}: give the values as text, .npy or raw words")
        }
        None => error.context(format!("cannot read {name}")),
    };
    let readings = saved::read(&bytes, args.format).map_err(not_understood)?;
    drop(bytes);

    let (truth, last) = match source.clone() {
        Source::Stream(id) => (Truth::Stream(id, offset), Generator::new(id).end()),
        Source::Seed(seed) => (Truth::Seed(seed, offset), Generator::DEFAULT_ORBIT_WORDS),
    };
    let reach = |words: usize| {
        let end = offset.saturating_add(words as u64);
        ensure!(
            end <= last,
            "the words reach position {end}, but {source} can be checked only to {last}"
        );
        Ok(words)
    };
    reach(1)?;
    let bar = progress::of_work("finding the first words");
    let claim = verify::understand(&readings, args.format, &truth).map_err(not_understood)?;
    drop(bar);
    let bar = progress::of(reach(claim.len() * claim.width())? as u64, "words");
    let mismatch = claim.check(&truth, |words| bar.inc(words as u64));
    let mismatch = mismatch.with_context(|| format!("cannot check {name}"))?;
    drop(bar);

    let reported = args.report(&claim, mismatch.as_ref());
    // The exit code is the verdict, whatever became of the report.
    ensure!(mismatch.is_none(), "{name} does not match {source}");
    reported
}

impl Args {
    fn report(&self, claim: &Claim, mismatch: Option<&Mismatch>) -> Result<()> {
        let (source, offset, count) = (self.source.get(), self.offset, claim.len());
        let Reading { form, notes, .. } = claim.reading;
        let mut json = json!({
            "source": source.to_string(),
            "format": form,
            "words": count * claim.width(),
            "notes": notes,
            "first_wrong": null,
        });
        let (thing, things) = match claim.kind() {
            None => ("word", format!("{count} {form} words")),
            Some(Kind {
                format, is_double, ..
            }) => {
                let width = if is_double { "f64" } else { "f32" };
                json["format"] = format.to_string().into();
                json["variates"] = json!({"type": width, "count": count});
                ("value", format!("{count} {format} values ({width})"))
            }
        };
        let verdict = match mismatch {
            None => format!("all {things} are those of {source} from position {offset}"),
            Some(Mismatch {
                index,
                found,
                expected,
            }) => {
                let position = offset + (index * claim.width()) as u64;
                json["first_wrong"] = json!({"index": index, "position": position, "found": found, "expected": expected});
                format!(
                    "the first wrong {thing} is number {} of the {things}, at position {position}: \
                     found {found}, expected {expected}",
                    index + 1
                )
            }
        };
        let how = (!notes.is_empty()).then(|| format!("how it was read: {}", notes.join("; ")));
        self.report.print([verdict].into_iter().chain(how), &json)
    }
}
