//! The `inspect` command: a seed, a stream or a set, in the paper's terms.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::figure;
use crate::audit::survey::{self, Member};
use crate::cli::shared::count::count_in;
use crate::cli::shared::progress;
use crate::cli::shared::report::Report;
use crate::cubic::{Seed, SeedSet};
use crate::stream::{Layout, StreamId, seed_of};

const EXAMPLES: &str = "\
Examples:
  trueorbit inspect --seed 0,8,-8
  trueorbit inspect --stream chain1-c487b7a416fb68039b8b431d-17 --link 2 --json
  trueorbit inspect --set 0,8
  trueorbit inspect --set 0,10 --svg seeds.svg";

/// Every seed of a set is visited, at some microseconds each.
const MOST_SEEDS: u64 = 1 << 24;
const ROOT_DIGITS: u32 = 30;

/// Show a seed's root, source point and first steps, or a set's spacing and mergers
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group(clap::ArgGroup::new("subject").required(true)))]
pub(crate) struct Args {
    /// A seed of the paper
    #[arg(
        long,
        value_name = "B,C,D",
        group = "subject",
        allow_hyphen_values = true
    )]
    seed: Option<Seed>,

    /// A stream, to show its seed
    #[arg(long, value_name = "ID", group = "subject")]
    stream: Option<StreamId>,

    /// The paper's set I(B, C)
    #[arg(
        long,
        value_name = "B,C",
        group = "subject",
        allow_hyphen_values = true
    )]
    set: Option<SeedSet>,

    /// Which link of a chain [default: 1]
    #[arg(long, value_name = "N", conflicts_with_all = ["seed", "set"], value_parser = count_in(1..=1 << 46))]
    link: Option<u64>,

    /// Steps of the orbit to show
    #[arg(long, value_name = "N", default_value = "8", conflicts_with = "set", value_parser = count_in(0..=4096))]
    steps: u64,

    /// Seeds of the set to list. The summary covers them all
    #[arg(long, value_name = "N", default_value = "32", conflicts_with_all = ["seed", "stream"])]
    #[arg(value_parser = count_in(0..=1 << 20))]
    rows: u64,

    /// Draw the set among all seeds up to its c, as in the paper's first figure
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seed", "stream"])]
    svg: Option<PathBuf>,

    #[command(flatten)]
    report: Report,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (lines, json) = match (&args.seed, args.stream, &args.set) {
        (Some(seed), ..) => describe_seed(seed, args.steps),
        (_, Some(id), _) => describe_stream(id, args.link, args.steps)?,
        (.., Some(set)) => {
            if let Some(file) = &args.svg {
                figure::seeds(file, set)?;
            }
            describe_set(set, args.rows)?
        }
        _ => unreachable!("clap requires one of them"),
    };
    args.report.print(lines, &json)
}

fn seed_json(seed: &Seed) -> Value {
    json!(seed.coefficients().map(ToString::to_string))
}

/// What the text and the JSON both say of a seed.
struct Summary {
    seed: Seed,
    root: String,
    source: Seed,
    steps: usize,
}

impl Summary {
    fn of(seed: Seed) -> Self {
        let (source, steps) = survey::source_of(&seed);
        Self {
            root: survey::decimal_root(&seed, ROOT_DIGITS),
            seed,
            source,
            steps,
        }
    }

    fn ancestry(&self) -> String {
        match self.steps {
            0 => "yes".into(),
            1 => format!("no: 1 step from {}", self.source),
            steps => format!("no: {steps} steps from {}", self.source),
        }
    }

    fn json(&self) -> Value {
        json!({
            "seed": seed_json(&self.seed),
            "root": self.root,
            "is_source_point": self.seed.is_source_point(),
            "source_point": seed_json(&self.source),
            "steps_from_source": self.steps,
        })
    }
}

fn describe_seed(seed: &Seed, steps: u64) -> (Vec<String>, Value) {
    let orbit = std::iter::successors(Some(seed.step()), |(_, seed)| Some(seed.step()));
    let orbit: Vec<(bool, Seed)> = orbit.take(steps as usize).collect();
    let summary = Summary::of(seed.clone());
    let mut lines = vec![
        format!("seed          {seed}"),
        format!("root          {}…", summary.root),
        format!("source point  {}", summary.ancestry()),
    ];
    lines.extend((steps > 0).then(|| "\nstep  bit  next seed".into()));
    let rows = orbit.iter().zip(1..);
    lines.extend(
        rows.map(|((bit, next), step)| format!("{step:>4}  {:>3}  {next}", u8::from(*bit))),
    );
    let mut json = summary.json();
    json["orbit"] = orbit
        .iter()
        .map(|(bit, next)| json!({"bit": u8::from(*bit), "seed": seed_json(next)}))
        .collect();
    (lines, json)
}

fn describe_stream(id: StreamId, link: Option<u64>, steps: u64) -> Result<(Vec<String>, Value)> {
    let is_chain = id.layout() == Layout::Chain;
    ensure!(
        is_chain || link.is_none(),
        "--link is for a chain: {id} has one orbit"
    );
    let link = link.unwrap_or(is_chain.into());
    let (mut lines, mut json) = describe_seed(&seed_of(id, link), steps);
    lines.insert(
        0,
        format!("stream        {id}, link {link}: its words start after step 256"),
    );
    (json["stream_id"], json["link"]) = (id.to_string().into(), link.into());
    Ok((lines, json))
}

fn describe_set(set: &SeedSet, rows: u64) -> Result<(Vec<String>, Value)> {
    let size = super::fields::size_up_to(set, MOST_SEEDS)?;
    let (mut listed, mut others, mut range) = (Vec::new(), 0, None::<[f64; 2]>);
    let bar = progress::of(size, "seeds");
    for Member { seed, spacing } in bar.wrap_iter(survey::members(set)) {
        others += u64::from(!seed.is_source_point());
        if let Some(spacing) = spacing {
            let [least, most] = range.unwrap_or([spacing; 2]);
            range = Some([least.min(spacing), most.max(spacing)]);
        }
        listed.extend(((listed.len() as u64) < rows).then(|| (Summary::of(seed), spacing)));
    }
    drop(bar);
    let bar = progress::of_work("looking for mergers");
    let mergers = survey::mergers(set.seeds());
    drop(bar);

    let (lower, upper) = survey::spacing_bounds(set);
    let show =
        |spacing: Option<f64>| spacing.map_or("none".into(), |spacing| format!("{spacing:.9}"));
    let mut lines = vec![
        format!("set            {set}"),
        format!("seeds          {size}"),
        format!("source points  {}", size - others),
        format!("merging pairs  {}", mergers.len()),
        format!(
            "spacing × c    least {}, most {}",
            show(range.map(|r| r[0])),
            show(range.map(|r| r[1]))
        ),
        format!(
            "Fact 1 bounds  lower {}, upper {}",
            show(Some(lower)),
            show(upper)
        ),
    ];
    lines.extend((rows > 0).then(|| {
        format!(
            "\n{:>9}  {:17}  {:11}  source point",
            "d", "root", "spacing × c"
        )
    }));
    lines.extend(listed.iter().map(|(summary, spacing)| {
        format!(
            "{:>9}  {:.17}  {:11}  {}",
            summary.seed.coefficients()[2],
            summary.root,
            spacing.map_or(String::new(), |s| show(Some(s))),
            summary.ancestry()
        )
    }));
    lines
        .extend((size > rows && rows > 0).then(|| format!("and {} more: see --rows", size - rows)));
    let listed = listed.iter().map(|(summary, spacing)| {
        let mut row = summary.json();
        row["spacing"] = json!(spacing);
        row
    });
    let json = json!({
        "set": set.coefficients().map(ToString::to_string),
        "seeds": size,
        "source_points": size - others,
        "mergers": mergers.iter().map(|pair| pair.each_ref().map(seed_json)).collect::<Vec<_>>(),
        "spacing": range,
        "spacing_bounds": [Some(lower), upper],
        "rows": listed.collect::<Value>(),
    });
    Ok((lines, json))
}
