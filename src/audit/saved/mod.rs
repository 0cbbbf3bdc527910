//! Files of words and variates, as people save them.
//!
//! A file may be read in more than one way: a first line of `0` is a word, or the heading that
//! pandas gives a column. This module lists the readings, and [`verify`](super::verify) picks one.

mod array;
mod format;
mod grid;
mod labels;
mod npy;
mod reading;
mod spelling;
mod table;

use anyhow::{Result, ensure};

use crate::text;
use array::{Cell, Kind};
pub(crate) use format::Format;
pub(crate) use reading::{Reading, Real, Values};

/// Bytes that are enough to tell text, words and other data apart.
const HEAD: usize = 4096;

/// The ways in which the file can be read. There is at least one, and none is empty.
pub(crate) fn read(bytes: &[u8], format: Option<Format>) -> Result<Vec<Reading>> {
    let mut readings = match format {
        _ if bytes.starts_with(npy::MAGIC) => npy::read(bytes)?,
        Some(Format::Raw) => vec![raw_words(bytes)?],
        Some(Format::Hex | Format::Decimal | Format::Bits) => read_text(bytes, format)?,
        _ if is_text(bytes) => read_text(bytes, None)?,
        _ => read_binary(bytes)?,
    };
    readings.retain(|reading| reading.values.len() > 0);
    ensure!(!readings.is_empty(), "it has no words to check");
    for reading in &mut readings {
        if let (Values::Words(words), false) = (&reading.values, format == Some(Format::Raw)) {
            reading.is_plain &= looks_random(bytemuck::cast_slice(words));
        }
    }
    Ok(readings)
}

/// What the file is, if it starts like a kind that cannot be read. So may raw words, by chance.
pub(crate) fn foreign(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [b'P', b'K', 3, 4, ..] => "a zip archive, such as .npz or .xlsx",
        [0x1f, 0x8b, 8, ..] => "compressed with gzip",
        [b'B', b'Z', b'h', ..] => "compressed with bzip2",
        [0xfd, b'7', b'z', b'X', ..] => "compressed with xz",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "compressed with zstd",
        [0x89, b'H', b'D', b'F', ..] => "an HDF5 file",
        [b'P', b'A', b'R', b'1', ..] => "a Parquet file",
        [0x80, 4 | 5, 0x95, ..] => "a Python pickle",
        _ => return None,
    })
}

fn read_text(bytes: &[u8], format: Option<Format>) -> Result<Vec<Reading>> {
    let text = decode(bytes)?.replace('\u{2212}', "-");
    let mut readings = table::read(&text, format)?;
    if let Some(Ok(signed)) = with_minus_signs(&text).map(|text| table::read(&text, format)) {
        let noted = |reading: Reading| reading.noting("negatives in parentheses");
        readings.extend(signed.into_iter().map(noted));
    }
    Ok(readings)
}

/// Values are ASCII, so any code page will do for the rest. This takes Latin-1.
fn decode(bytes: &[u8]) -> Result<String> {
    text::decode(bytes).or_else(|line| {
        ensure!(!bytes.contains(&0), "line {line} is not UTF-8 or UTF-16");
        let chunks = bytes.utf8_chunks().flat_map(|chunk| {
            let others = chunk.invalid().iter().copied().map(char::from);
            chunk.valid().chars().chain(others)
        });
        Ok(chunks.collect())
    })
}

/// The text with each `(123)` as `-123`, if it has any. Spreadsheets write negatives so.
fn with_minus_signs(text: &str) -> Option<String> {
    let mut parts = text.split('(');
    let (mut signed, mut is_changed) = (parts.next()?.to_owned(), false);
    for part in parts {
        let inside = part.split_once(')').map(|(inside, _)| inside);
        let is_number = inside.is_some_and(|inside| inside.parse::<f64>().is_ok());
        signed.extend([if is_number { "(-" } else { "(" }, part]);
        is_changed |= is_number;
    }
    is_changed.then_some(signed)
}

fn raw_words(bytes: &[u8]) -> Result<Reading> {
    let (words, rest) = bytes.as_chunks();
    ensure!(
        rest.is_empty(),
        "it has {} bytes, but raw words take 4 each: is it cut short?",
        bytes.len()
    );
    let words = words.iter().copied().map(u32::from_le_bytes).collect();
    Ok(Reading::new(Format::Raw, Values::Words(words)))
}

/// Raw words, or else what `fwrite` and NumPy's `tofile` make of other types.
fn read_binary(bytes: &[u8]) -> Result<Vec<Reading>> {
    let mut readings = vec![raw_words(bytes)?];
    readings[0].is_plain = foreign(bytes).is_none();
    let swapped = bytes.as_chunks().0.iter().copied().map(u32::from_be_bytes);
    let swapped = Reading::new(Format::Raw, Values::Words(swapped.collect()));
    readings.push(swapped.noting("big-endian").doubted());
    if bytes.len() < HEAD || !looks_random(bytes) {
        let others = [(Kind::Signed, 8), (Kind::Real, 8), (Kind::Real, 4)];
        let others =
            others.map(|(kind, size)| Cell::little_endian(kind, size).read(Format::Raw, bytes));
        readings.extend(others.into_iter().flatten().map(Reading::doubted));
    }
    Ok(readings)
}

/// Whether no byte is far too common for words, as zero is in counts and a sign is in doubles.
fn looks_random(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(HEAD)];
    let mut counts = [0; 256];
    head.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts.iter().all(|&count| count <= 4 + head.len() / 32)
}

/// Two in five random bytes are printable. UTF-16 and damaged text have little else but zeros.
fn is_text(bytes: &[u8]) -> bool {
    let is_control = |ch: char| ch.is_control() && !ch.is_whitespace();
    if str::from_utf8(bytes).is_ok_and(|text| !text.contains(is_control)) {
        return true;
    }
    // The first two bytes may be a byte-order mark.
    let head = &bytes[bytes.len().min(2)..bytes.len().min(HEAD)];
    let count = |test: fn(&u8) -> bool| head.iter().copied().filter(test).count();
    let printable = count(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    let is_ascii = printable >= 8
        && 10 * printable >= 9 * count(|&byte| byte != 0)
        && 3 * printable >= head.len();
    // Labels in a code page may be most of a file, but one in nine random bytes is a control.
    let has_digits = |run: &[u8]| run.iter().all(u8::is_ascii_hexdigit);
    is_ascii
        || count(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) == 0
            && head.windows(8).any(has_digits)
}
