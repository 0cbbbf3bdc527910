//! The cells of a text file as words or variates. All of a file's cells are spelled in one way.

use anyhow::{Result, anyhow, bail, ensure};

use super::Format;
use super::reading::{Reading, Real, Values, most};
use crate::text::quote;

/// Cells that are enough to tell words from variates, and whole numbers from rounded ones.
const SAMPLE: usize = 1024;

/// Cells, each with the number of its line.
pub(super) trait Cells<'a>: Iterator<Item = (usize, &'a str)> + Clone {
    fn sample(&self) -> impl Iterator<Item = &'a str> {
        self.clone().take(SAMPLE).map(|(_, cell)| cell)
    }

    /// Parses each cell, or else names the first that is not `what`.
    fn parse<T>(self, what: &str, parse: impl Fn(&'a str) -> Option<T>) -> Result<Vec<T>> {
        self.map(|cell| parse(cell.1).ok_or_else(|| refuse(cell, what)))
            .collect()
    }
}

impl<'a, T: Iterator<Item = (usize, &'a str)> + Clone> Cells<'a> for T {}

/// Reads the cells in `format`, or else in the one way that they can be read.
pub(super) fn read<'a>(cells: impl Cells<'a>, format: Option<Format>) -> Result<Reading> {
    match format.map_or_else(|| tell_format(cells.clone()), Ok)? {
        Format::Hex => integers(cells, Format::Hex, hex),
        Format::Decimal => {
            let with_exponents = cells.sample().filter(|cell| cell.contains(['e', 'E']));
            ensure!(
                !most(with_exponents.filter_map(real).map(is_rounded_integer)),
                "its integers were rounded to floating point: save them in full, \
                 as numpy.savetxt does with fmt=\"%d\""
            );
            integers(cells, Format::Decimal, decimal)
        }
        Format::Bits => {
            let words = cells.parse("32 zeros and ones", bits)?;
            Ok(Reading::new(Format::Bits, Values::Words(words)))
        }
        _ => {
            let reals = cells.parse("a number", real)?;
            Ok(Reading::new(Format::Decimal, Values::Reals(reals)))
        }
    }
}

/// A cell that could number a row or a column.
pub(super) fn count(cell: &str) -> Option<u64> {
    decimal(cell)?.try_into().ok()
}

/// Whether a cell could start a heading.
pub(super) fn is_name(cell: &str) -> bool {
    !cell.starts_with(|ch: char| ch.is_ascii_digit()) && real(cell).is_none()
}

/// Whether a cell is too much like a word or a variate to be part of a heading.
pub(super) fn is_value(cell: &str) -> bool {
    cell.len() >= 7 && (hex(cell).is_some() || real(cell).is_some())
}

/// `Float` stands for variates of any kind.
fn tell_format<'a>(cells: impl Cells<'a>) -> Result<Format> {
    let is_fraction =
        |cell| real(cell).is_some_and(|real| real.value.is_finite() && real.value.fract() != 0.0);
    if most(cells.sample().map(is_fraction)) {
        return Ok(Format::Float);
    }
    let mut is_ambiguous = false;
    for (_, cell) in cells {
        match (hex(cell), decimal(cell)) {
            _ if bits(cell).is_some() => return Ok(Format::Bits),
            (Some(_), None) => return Ok(Format::Hex),
            (None, Some(_)) => return Ok(Format::Decimal),
            // Too long for a word in hex, and not the 16 digits of a pair.
            (Some(hex), _) if hex >> 32 > 0 && cell.len() != 16 => return Ok(Format::Decimal),
            (hex, decimal) => is_ambiguous |= hex != decimal,
        }
    }
    if is_ambiguous {
        bail!("its words could be hex or decimal: say which with --format");
    }
    Ok(Format::Decimal)
}

fn integers<'a>(
    mut cells: impl Cells<'a>,
    format: Format,
    parse: fn(&str) -> Option<i128>,
) -> Result<Reading> {
    let what = format!("a 32-bit word in {format}");
    let integers = cells.clone().parse(&what, parse)?;
    Reading::of_integers(format, integers.iter().copied())
        .map_err(|index| refuse(cells.nth(index).expect("each integer has a cell"), &what))
}

fn refuse((line, cell): (usize, &str), what: &str) -> anyhow::Error {
    anyhow!("line {line}: {} is not {what}", quote(cell))
}

fn hex(cell: &str) -> Option<i128> {
    let digits = cell.strip_prefix("0x").or(cell.strip_prefix("0X"));
    let value = u128::from_str_radix(digits.unwrap_or(cell), 16).ok()?;
    value.try_into().ok()
}

/// Also `12.0` and `1.2e+01`, but not `12e0`, which is hex.
fn decimal(cell: &str) -> Option<i128> {
    cell.parse().ok().or_else(|| {
        let value = real(cell).filter(|_| hex(cell).is_none())?.value;
        (value.fract() == 0.0).then_some(value as i128)
    })
}

fn bits(cell: &str) -> Option<u32> {
    let is_word = cell.len() == 32 && !cell.starts_with('+');
    u32::from_str_radix(cell, 2).ok().filter(|_| is_word)
}

fn real(cell: &str) -> Option<Real> {
    let value = cell.parse().ok()?;
    let mantissa = cell.split(['e', 'E']).next()?.bytes();
    let digits = mantissa
        .filter(u8::is_ascii_digit)
        .skip_while(|&digit| digit == b'0');
    let digits = Some(digits.count().try_into().unwrap_or(u8::MAX));
    Some(Real { value, digits })
}

/// Whether its last places were left out, as in a spreadsheet's `2.93E+09`, or are beyond a double.
fn is_rounded_integer(Real { value, digits }: Real) -> bool {
    let written = digits.map_or(f64::INFINITY, |digits| 10f64.powi(digits.into()));
    value.abs() >= written.min(2f64.powi(53))
}
