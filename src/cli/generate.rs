//! The `generate` command: words with no server.

use anyhow::{Context, Result, bail, ensure};

use super::output::{Output, Sink, parse_count};
use crate::kernel::Crew;
use crate::{Generator, Kernel, Layout, Orbit, Seed, StreamId};

const EXAMPLES: &str = "\
Examples:
  trueorbit generate --stream chain1-c487b7a416fb68039b8b431d-17 --words 4
  trueorbit generate --stream chain1-c487b7a416fb68039b8b431d-17 --words 2^28 --format raw > words.bin
  trueorbit generate --seed 0,1,-1 --words 2 --format bits
  trueorbit generate --seed 0,12000001,-1 --orbits 1000 --offset 1 --words 31250 --format raw > paper.bin";

/// Words written at a time by one thread: few enough to stay in cache.
const PIECE: u64 = 1 << 16;
/// Words computed at a time for each of several threads: enough to repay starting it.
const SHARE: u64 = 1 << 21;
const MAX_THREADS: u64 = 256;

/// Compute a stream, or a bare seed's orbit, with no server
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group(clap::ArgGroup::new("source").required(true)))]
pub(super) struct Args {
    /// A stream id, as `read` names it
    #[arg(long, value_name = "ID", group = "source")]
    stream: Option<StreamId>,

    /// A seed of the paper. Its bits come with nothing dropped
    #[arg(
        long,
        value_name = "B,C,D",
        group = "source",
        allow_hyphen_values = true
    )]
    seed: Option<Seed>,

    /// Repeat the same range of words for K seeds: d, d - 1, …
    #[arg(long, value_name = "K", conflicts_with = "stream", requires = "words", value_parser = parse_count)]
    orbits: Option<u64>,

    /// Threads to compute on. The words are the same
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u64).range(1..=MAX_THREADS))]
    threads: u64,

    /// Longest orbit to compute. It needs about 40 bytes of memory a word
    #[arg(long, value_name = "WORDS", default_value = "2^25", value_parser = parse_limit)]
    max_orbit_words: u64,

    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Result<()> {
    Kernel::selected()?;
    match (args.stream, &args.seed) {
        (Some(id), _) => args.write_stream(id),
        (_, Some(seed)) => args.write_orbits(seed),
        (None, None) => unreachable!("clap requires one of them"),
    }
}

impl Args {
    fn write_stream(&self, id: StreamId) -> Result<()> {
        let mut generator = Generator::new(id)
            .with_threads(self.threads as usize)
            .with_limit(self.max_orbit_words);
        let (start, words) = (self.output.offset, self.output.words());
        let end = match id.layout() {
            Layout::Orbit => self.orbit_end()?,
            Layout::Chain => words.map_or(generator.end(), |words| start.saturating_add(words)),
        };
        // Seeking to the end first refuses a range that is too long before any of it is written.
        generator.seek(end)?;
        generator.seek(start)?;
        generator.expect(end);
        self.copy(end, &mut self.output.open(1)?, |_, out| generator.fill(out))?;
        self.check_finished(id.layout())
    }

    fn write_orbits(&self, first: &Seed) -> Result<()> {
        let (start, end) = (self.output.offset, self.orbit_end()?);
        let orbits = self.orbits.unwrap_or(1);
        let [b, c, d] = first.coefficients();
        let seed = |index: u64| Seed::new(b.clone(), c.clone(), d - index);
        seed(orbits.saturating_sub(1))
            .with_context(|| format!("--orbits {orbits} goes past the last seed"))?;
        let mut sink = self.output.open(orbits)?;
        if start == end {
            return self.check_finished(Layout::Orbit);
        }
        if self.threads == 1 || orbits < self.threads || end > SHARE {
            for index in 0..orbits {
                let mut orbit = Orbit::new(seed(index)?).with_threads(self.threads as usize);
                orbit.expect(end);
                self.copy(end, &mut sink, |position, out| orbit.read(position, out))?;
            }
            return self.check_finished(Layout::Orbit);
        }
        // Short orbits go faster a thread each than with all threads on one.
        let (words, batch) = ((end - start) as usize, self.threads * (SHARE / end));
        for done in (0..orbits).step_by(batch as usize) {
            let mut buffer = vec![0; words * batch.min(orbits - done) as usize];
            let mut results = vec![Ok(()); buffer.len() / words];
            let jobs = (done..orbits)
                .zip(buffer.chunks_mut(words))
                .zip(&mut results);
            Crew::new(self.threads as usize).each(jobs, |((index, out), result)| {
                *result = seed(index).and_then(|seed| Orbit::new(seed).read(start, out));
            })?;
            results.into_iter().collect::<Result<(), _>>()?;
            sink.write(&buffer)?;
        }
        Ok(())
    }

    /// Writes the words up to position `end`, a piece at a time.
    fn copy(
        &self,
        end: u64,
        sink: &mut Sink,
        mut read: impl FnMut(u64, &mut [u32]) -> Result<(), crate::Error>,
    ) -> Result<()> {
        let start = self.output.offset;
        let piece = if self.threads == 1 {
            PIECE
        } else {
            SHARE * self.threads.min(8)
        };
        let mut buffer = vec![0; piece.min(end - start) as usize];
        for position in (start..end).step_by(piece as usize) {
            let out = &mut buffer[..piece.min(end - position) as usize];
            read(position, out)?;
            sink.write(out)?;
        }
        Ok(())
    }

    /// The position where output of an orbit stops.
    fn orbit_end(&self) -> Result<u64> {
        let (start, limit) = (self.output.offset, self.max_orbit_words);
        let end =
            (self.output.words()).map_or(limit.max(start), |words| start.saturating_add(words));
        ensure!(
            end <= limit,
            "position {end} is past the orbit limit of {limit} words: {ORBIT_ADVICE}"
        );
        Ok(end)
    }

    /// Open-ended output that meets the orbit limit was cut short, and must not look complete.
    fn check_finished(&self, layout: Layout) -> Result<()> {
        if layout == Layout::Orbit && self.output.words().is_none() {
            bail!(
                "reached the orbit limit of {} words: {ORBIT_ADVICE}",
                self.max_orbit_words
            );
        }
        Ok(())
    }
}

const ORBIT_ADVICE: &str = "use the chain layout for long streams, or raise --max-orbit-words";

fn parse_limit(typed: &str) -> Result<u64, String> {
    match parse_count(typed)? {
        words @ ..=Generator::MAX_ORBIT_WORDS => Ok(words),
        _ => Err(format!("it must be at most {}", Generator::MAX_ORBIT_WORDS)),
    }
}
