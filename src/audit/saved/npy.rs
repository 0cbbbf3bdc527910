//! The files of `numpy.save`, as `numpy.lib.format` defines them.
//!
//! Only arrays of plain numbers are wanted, so the header's three fields are read here: a crate
//! for it would bring a parser of Python and a dozen more crates.

use anyhow::{Context, Result, bail, ensure};

use super::array::{Cell, Kind};
use super::reading::{Reading, transposed};
use crate::text::quote;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

const DAMAGED: &str = "its .npy header is damaged or cut short";

/// The array row by row, as `ravel` gives it, and then column by column.
pub(super) fn read(bytes: &[u8]) -> Result<Vec<Reading>> {
    let (header, data) = split(bytes)?;
    let cell = cell(field(header, "descr")?)?;
    let mut shape = shape(field(header, "shape")?).context(DAMAGED)?;
    let is_by_columns = field(header, "fortran_order")?.starts_with("True");

    let size = shape
        .iter()
        .try_fold(cell.size, |size, &len| size.checked_mul(len));
    let (size, found) = (size.context(DAMAGED)?, data.len());
    ensure!(
        found >= size,
        "its array takes {size} bytes, but has only {found}: it is cut short"
    );
    ensure!(
        found == size,
        "it has {} bytes after its array: save one array to a file",
        found - size
    );

    let last_axis = shape.iter().copied().rfind(|&len| len > 1).unwrap_or(1);
    if is_by_columns {
        shape.reverse();
    }
    let Some(other) = transposed(data, &shape) else {
        return Ok(vec![cell.read("npy", data)?]);
    };
    let (rows, columns) = match is_by_columns {
        true => (&other[..], data),
        false => (data, &other[..]),
    };
    Ok(vec![
        cell.read("npy", rows)?,
        cell.read("npy", columns)?.by_columns(last_axis),
    ])
}

/// The header, which is a Python dictionary, and the data.
fn split(bytes: &[u8]) -> Result<(&str, &[u8])> {
    let (length, rest) = match bytes[MAGIC.len()..] {
        [1, 0, a, b, ref rest @ ..] => (u32::from_le_bytes([a, b, 0, 0]), rest),
        [2 | 3, 0, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]), rest),
        [major @ 4..=255, minor, ..] => {
            bail!("it is .npy version {major}.{minor}: only 1 to 3 are known")
        }
        _ => bail!(DAMAGED),
    };
    let (header, data) = rest.split_at_checked(length as usize).context(DAMAGED)?;
    Ok((str::from_utf8(header).ok().context(DAMAGED)?, data))
}

/// The header from the value of `key` on.
fn field<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    let value = header.split_once(key).and_then(|(_, rest)| {
        let rest = rest.strip_prefix(['\'', '"'])?;
        rest.trim_start().strip_prefix(':')
    });
    Ok(value.context(DAMAGED)?.trim_start())
}

/// Reads a type such as `'<u4'`.
fn cell(value: &str) -> Result<Cell> {
    ensure!(
        !value.starts_with('['),
        "its array has named fields: save one of them"
    );
    let name = value.split(['\'', '"']).nth(1).context(DAMAGED)?;
    let (order, kind, size) = match *name.as_bytes() {
        [order @ b'|', b'i' | b'u', size @ b'1'] => (order, Kind::Unsigned, size),
        [
            order @ (b'<' | b'>'),
            b'u',
            size @ (b'1' | b'2' | b'4' | b'8'),
        ] => (order, Kind::Unsigned, size),
        [
            order @ (b'<' | b'>'),
            b'i',
            size @ (b'1' | b'2' | b'4' | b'8'),
        ] => (order, Kind::Signed, size),
        [order @ (b'<' | b'>'), b'f', size @ (b'4' | b'8')] => (order, Kind::Real, size),
        _ => bail!(
            "its array has the type {}: save integers, float32 or float64",
            quote(name)
        ),
    };
    Ok(Cell {
        kind,
        size: usize::from(size - b'0'),
        is_big_endian: order == b'>',
    })
}

/// Reads a tuple such as `(3, 4)`, `(12,)` or `()`.
fn shape(value: &str) -> Option<Vec<usize>> {
    let (lengths, _) = value.strip_prefix('(')?.split_once(')')?;
    let lengths = lengths.trim_end().split_terminator(',');
    lengths.map(|len| len.trim().parse().ok()).collect()
}
