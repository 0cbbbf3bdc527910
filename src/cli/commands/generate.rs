//! The `generate` command: words with no server.

use std::ops::Range;

use anyhow::{Result, bail, ensure};

use crate::audit::saved::Format;
use crate::cli::shared::count::{count_in, parse_count};
use crate::cli::shared::output::{Output, Sink};
use crate::cli::shared::source::{Source, SourceArgs};
use crate::kernel::{Crew, Kernel};
use crate::stream::{Generator, Layout};

const EXAMPLES: &str = "\
Examples:
  trueorbit generate --stream chain1-c487b7a416fb68039b8b431d-17 --words 4
  trueorbit generate --stream chain1-c487b7a416fb68039b8b431d-17 --words 2^28 --format raw > words.bin
  trueorbit generate --stream chain1-c487b7a416fb68039b8b431d-17 --words 2000 --format normal
  trueorbit generate --stream chain1-c487b7a416fb68039b8b431d-0 --tasks 1024 --interleave --format raw | RNG_test stdin32
  trueorbit generate --seed 0,1,-1 --words 2 --format bits
  trueorbit generate --seed 0,12000001,-1 --orbits 1000 --offset 1 --words 31250 --format raw > paper.bin";

const ORBIT_ADVICE: &str = "use the chain layout for long streams, or raise --max-orbit-words";

/// Words written at a time by one thread: few enough to stay in cache.
const PIECE: u64 = 1 << 16;
/// Words computed at a time for each of several threads: enough to repay starting it.
const SHARE: u64 = 1 << 20;
/// Words taken at a time from each interleaved stream: enough to fill the vector lanes.
const TURN: usize = 2048;
/// Each interleaved stream holds a turn's words, so this many take half a GiB.
const MOST_INTERLEAVED: u64 = 1 << 16;

/// Compute a stream, or a bare seed's orbit, with no server
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group(clap::ArgGroup::new("several")))]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,

    /// Repeat the same range of words for K seeds: d, d - 1, …
    #[arg(long, value_name = "K", group = "several", conflicts_with = "stream", value_parser = parse_count)]
    orbits: Option<u64>,

    /// Repeat the same range of words for K tasks, from the stream's own upwards
    #[arg(long, value_name = "K", group = "several", conflicts_with = "seed", value_parser = parse_count)]
    tasks: Option<u64>,

    /// Take a word, or an open, normal or exponential variate, from each orbit or task in turn, as parallel workers use them
    #[arg(long, requires = "several")]
    interleave: bool,

    /// Threads to compute on. The words are the same
    #[arg(long, value_name = "N", default_value = "1", value_parser = count_in(1..=256))]
    threads: u64,

    /// Longest orbit to compute. It needs about 40 bytes of memory a word
    #[arg(long, value_name = "WORDS", default_value = "2^25")]
    #[arg(value_parser = count_in(0..=Generator::MAX_ORBIT_WORDS))]
    max_orbit_words: u64,

    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Result<()> {
    Kernel::selected()?;
    let (first, count) = (args.source.get(), args.orbits.or(args.tasks).unwrap_or(1));
    first.nth(count.saturating_sub(1))?;
    let is_open_ended = args.output.words().is_none();
    ensure!(
        !is_open_ended || count <= 1 || args.interleave,
        "give --words, or the first of the {count} would never end"
    );
    let plan = Plan {
        positions: args.positions(&first)?,
        threads: args.threads as usize,
        first,
        count,
    };
    let mut sink = args.output.open(count)?;
    match count {
        _ if plan.positions.is_empty() => {}
        2.. if args.interleave => match args.output.format {
            Format::Open | Format::Normal | Format::Exponential => {
                plan.interleave::<2>(&mut sink)?
            }
            // `float` has always paired the interleaved words, and released numbers never change.
            _ => plan.interleave::<1>(&mut sink)?,
        },
        2.. if plan.threads > 1 && plan.positions.end <= SHARE => plan.share_out(&mut sink)?,
        _ => plan.one_by_one(&mut sink)?,
    }
    // Open-ended output that meets the orbit limit was cut short, and must not look complete.
    if is_open_ended && plan.first.layout() == Layout::Orbit {
        bail!(
            "reached the orbit limit of {} words: {ORBIT_ADVICE}",
            args.max_orbit_words
        );
    }
    Ok(())
}

impl Args {
    /// The positions to write. A range that is too long is refused before any of it is written.
    fn positions(&self, source: &Source) -> Result<Range<u64>> {
        let start = self.output.offset;
        let end_or = |last: u64| {
            self.output
                .words()
                .map_or(last.max(start), |words| start.saturating_add(words))
        };
        if let (Source::Stream(id), Layout::Chain) = (source, source.layout()) {
            let mut chain = Generator::new(*id);
            let end = end_or(chain.end());
            chain.seek(end)?;
            return Ok(start..end);
        }
        let (limit, end) = (self.max_orbit_words, end_or(self.max_orbit_words));
        ensure!(
            end <= limit,
            "position {end} is past the orbit limit of {limit} words: {ORBIT_ADVICE}"
        );
        Ok(start..end)
    }
}

/// The same positions of `count` sources.
struct Plan {
    first: Source,
    count: u64,
    positions: Range<u64>,
    threads: usize,
}

impl Plan {
    /// The start and length of each piece of the positions.
    fn pieces(&self, piece: u64) -> impl Iterator<Item = (u64, usize)> {
        let starts = self.positions.clone().step_by(piece as usize);
        starts.map(move |start| (start, piece.min(self.positions.end - start) as usize))
    }

    /// All threads on one source at a time.
    fn one_by_one(&self, sink: &mut Sink) -> Result<()> {
        let is_shared = self.threads > 1 && self.first.layout() == Layout::Chain;
        let piece = if is_shared {
            SHARE * self.threads.min(16) as u64
        } else {
            PIECE
        };
        let mut buffer = Vec::new();
        for index in 0..self.count {
            let mut reader = self
                .first
                .nth(index)?
                .open(self.positions.end, self.threads);
            for (start, len) in self.pieces(piece) {
                buffer.resize(len, 0);
                reader.read(start, &mut buffer)?;
                sink.write(&buffer)?;
            }
        }
        Ok(())
    }

    /// A thread for each short source.
    fn share_out(&self, sink: &mut Sink) -> Result<()> {
        let Range { start, end } = self.positions;
        let (len, batch) = (
            (end - start) as usize,
            self.threads as u64 * (SHARE / end).min(1024),
        );
        for done in (0..self.count).step_by(batch as usize) {
            let mut buffer = vec![0; len * batch.min(self.count - done) as usize];
            let jobs = (done..self.count).zip(buffer.chunks_mut(len));
            Crew::new(self.threads).try_each(jobs, |(index, out)| {
                self.first.nth(index)?.open(end, 1).read(start, out)
            })?;
            sink.write(&buffer)?;
        }
        Ok(())
    }

    /// `N` words from each source in turn.
    fn interleave<const N: usize>(&self, sink: &mut Sink) -> Result<()> {
        let count = self.count;
        ensure!(
            count <= MOST_INTERLEAVED,
            "--interleave takes at most {MOST_INTERLEAVED} streams, not {count}"
        );
        let readers =
            (0..count).map(|index| Ok(self.first.nth(index)?.open(self.positions.end, 1)));
        let mut readers: Vec<_> = readers.collect::<Result<_>>()?;
        // A cache line between turns keeps a column of them from landing on one cache set.
        let mut turns = vec![[0; TURN + 16]; readers.len()];
        let mut rows = vec![[0; N]; 16 / N * readers.len()];
        for (start, len) in self.pieces(TURN as u64) {
            let jobs = readers.iter_mut().zip(&mut turns);
            Crew::new(self.threads)
                .try_each(jobs, |(reader, turn)| reader.read(start, &mut turn[..len]))?;
            for first in (0..len).step_by(16) {
                for (column, turn) in turns.iter().enumerate() {
                    for (row, &words) in turn[first..first + 16].as_chunks().0.iter().enumerate() {
                        rows[row * turns.len() + column] = words;
                    }
                }
                sink.write(rows[..(len - first).min(16) / N * turns.len()].as_flattened())?;
            }
        }
        Ok(())
    }
}
