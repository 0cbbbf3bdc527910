//! The `mt19937` command: the paper's comparison with the Mersenne Twister.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::figure;
use crate::audit::twister;
use crate::cli::shared::count::count_in;
use crate::cli::shared::progress;
use crate::cli::shared::report::Report;
use crate::cli::shared::source::Source;
use crate::cubic::Seed;
use crate::stream::{Generator, StreamId};

const EXAMPLES: &str = "\
Examples:
  trueorbit mt19937 --svg points.svg
  trueorbit mt19937 --stream chain1-c487b7a416fb68039b8b431d-17 --words 1e7
  trueorbit mt19937 --matrices

MT19937's recurrence puts every selected point on the diagonal. Chance puts 1 in 256 there.";

/// Repeat the paper's comparison with MT19937
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The orbit to compare
    #[arg(
        long,
        value_name = "B,C,D",
        default_value = "0,1,-1",
        allow_hyphen_values = true
    )]
    seed: Seed,

    /// A stream to compare instead
    #[arg(long, value_name = "ID", conflicts_with = "seed")]
    stream: Option<StreamId>,

    /// The seed of MT19937
    #[arg(long, value_name = "N", default_value = "5489")]
    mt_seed: u32,

    /// Words from each generator
    #[arg(long, value_name = "N", default_value = "312500")]
    #[arg(value_parser = count_in(625..=Generator::DEFAULT_ORBIT_WORDS))]
    words: u64,

    /// Also print the matrices A and B of the recurrence
    #[arg(long)]
    matrices: bool,

    /// Draw the points, as in the paper's second figure
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    report: Report,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let source = args.stream.map_or(Source::Seed(args.seed), Source::Stream);
    let mut mt = rand_mt::Mt::new(args.mt_seed);
    let bar = progress::of_work("computing the words");
    let results = [
        (
            format!("MT19937 seeded with {}", args.mt_seed),
            (0..args.words).map(|_| mt.next_u32()).collect(),
        ),
        (
            format!("trueorbit {source}"),
            source.words(args.words as usize)?,
        ),
    ]
    .map(|(name, words): (_, Vec<u32>)| (name, twister::selected_points(&words)));
    drop(bar);
    if let Some(file) = &args.svg {
        figure::selected_points(file, &results)?;
    }

    let (mut lines, mut json) = (Vec::new(), json!({"words": args.words}));
    for (key, (name, points)) in ["mt19937", "trueorbit"].into_iter().zip(&results) {
        let (selected, diagonal) = (points.len(), points.iter().filter(|[x, y]| x == y).count());
        lines.push(format!(
            "{name}: {selected} points selected, {diagonal} on the diagonal"
        ));
        json[key] = json!({"generator": name, "selected": selected, "on_diagonal": diagonal});
    }
    if args.matrices {
        for (name, matrix) in ["A", "B"].into_iter().zip(twister::matrices()) {
            let rows = matrix.map(|row| format!("{row:032b}"));
            lines.push(format!("\n{name}\n{}", rows.join("\n")));
            json[name] = json!(rows);
        }
    }
    args.report.print(lines, &json)
}
