//! Where a command's words come from: a stream, or a bare seed.

use std::fmt;

use anyhow::{Context, Result};

use crate::cubic::Seed;
use crate::stream::{Generator, Layout, Orbit, StreamId};

#[derive(clap::Args)]
#[group(id = "source", required = true, multiple = false)]
pub(crate) struct SourceArgs {
    /// A stream id, as `read` names it
    #[arg(long, value_name = "ID")]
    stream: Option<StreamId>,

    /// A seed of the paper. Its bits come with nothing dropped
    #[arg(long, value_name = "B,C,D", allow_hyphen_values = true)]
    seed: Option<Seed>,
}

impl SourceArgs {
    pub(crate) fn get(&self) -> Source {
        let source = self
            .stream
            .map(Source::Stream)
            .or(self.seed.clone().map(Source::Seed));
        source.expect("clap requires one of them")
    }
}

#[derive(Clone)]
pub(crate) enum Source {
    Stream(StreamId),
    Seed(Seed),
}

impl Source {
    pub(crate) fn layout(&self) -> Layout {
        match self {
            Source::Stream(id) => id.layout(),
            Source::Seed(_) => Layout::Orbit,
        }
    }

    /// The source `index` places on: a later task, or a lower `d`.
    pub(crate) fn nth(&self, index: u64) -> Result<Source> {
        Ok(match self {
            Source::Stream(id) => {
                let next = StreamId::new(id.layout(), id.family(), id.task().saturating_add(index));
                Source::Stream(next.context("there are not that many tasks")?)
            }
            Source::Seed(seed) => {
                let [b, c, d] = seed.coefficients();
                let next = Seed::new(b.clone(), c.clone(), d - index);
                Source::Seed(next.context("that many orbits go past the last seed")?)
            }
        })
    }

    /// A reader that will go as far as position `end`.
    pub(crate) fn open(&self, end: u64, threads: usize) -> Reader {
        match self {
            Source::Stream(id) => {
                let mut generator = Generator::new(*id).with_threads(threads).with_limit(end);
                generator.expect(end);
                Reader::Stream(generator)
            }
            Source::Seed(seed) => {
                let mut orbit = Orbit::new(seed.clone()).with_threads(threads);
                orbit.expect(end);
                Reader::Seed(orbit)
            }
        }
    }

    /// The first `count` words.
    pub(crate) fn words(&self, count: usize) -> Result<Vec<u32>> {
        let mut words = vec![0; count];
        self.open(count as u64, 1).read(0, &mut words)?;
        Ok(words)
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Source::Stream(id) => id.fmt(f),
            Source::Seed(seed) => seed.fmt(f),
        }
    }
}

pub(crate) enum Reader {
    Stream(Generator),
    Seed(Orbit),
}

impl Reader {
    pub(crate) fn read(&mut self, position: u64, out: &mut [u32]) -> Result<()> {
        match self {
            Reader::Stream(generator) => generator
                .seek(position)
                .and_then(|()| generator.fill(out))?,
            Reader::Seed(orbit) => orbit.read(position, out)?,
        }
        Ok(())
    }
}
