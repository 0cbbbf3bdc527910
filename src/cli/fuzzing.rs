//! The private parsers, for the targets in `fuzz/`. Only `cargo fuzz` compiles this.

use clap::ValueEnum;

use crate::StreamId;
use crate::audit::saved::{self, Format, Values};
use crate::audit::truth::Truth;
use crate::audit::verify;
use crate::server::access::tokens;

/// A count, as `--words` takes it.
pub fn count(typed: &str) -> Result<u64, String> {
    super::shared::count::parse_count(typed)
}

/// The clients and tokens of a tokens file.
pub fn tokens(file: &[u8]) -> anyhow::Result<Vec<(String, String)>> {
    let pairs = tokens::parse(file)?.into_iter();
    Ok(pairs
        .map(|(client, token)| (client.as_str().into(), token))
        .collect())
}

/// Each way to read a file as words.
pub fn words(file: &[u8], format: Option<&str>) -> anyhow::Result<Vec<Vec<u32>>> {
    let readings = saved::read(file, format.map(format_named))?.into_iter();
    let words = readings.filter_map(|reading| match reading.values {
        Values::Words(words) => Some(words),
        Values::Reals(_) => None,
    });
    Ok(words.collect())
}

/// The verdict of `verify`: how many words are right, or else the index of the first wrong value.
pub fn verdict(
    file: &[u8],
    format: Option<&str>,
    id: StreamId,
) -> anyhow::Result<Result<usize, usize>> {
    let (format, truth) = (format.map(format_named), Truth::Stream(id, 0));
    let readings = saved::read(file, format)?;
    let claim = verify::understand(&readings, format, &truth)?;
    Ok(match claim.check(&truth, drop)? {
        None => Ok(claim.len() * claim.width()),
        Some(wrong) => Err(wrong.index),
    })
}

fn format_named(name: &str) -> Format {
    Format::from_str(name, false).expect("the target names a format")
}
