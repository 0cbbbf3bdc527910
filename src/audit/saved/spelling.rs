//! The cells of a text file as words or variates. All of a file's cells are spelled in one way.

use anyhow::{Result, anyhow, bail, ensure};

use super::Format;
use super::reading::{Reading, Real, Values, most};
use crate::text::quote;

/// Cells that are enough to tell words from variates, and whole numbers from rounded ones.
const SAMPLE: usize = 1024;

const EXPONENTS: [char; 6] = ['e', 'E', 'd', 'D', 'q', 'Q'];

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
            let with_exponents = cells.sample().filter(|cell| cell.contains(EXPONENTS));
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

/// Whether a cell has the digits of a word or a variate, as all but a few of them do.
pub(super) fn is_value(cell: &str) -> bool {
    cell.len() >= 7 && (hex(cell).is_some_and(|hex| hex >> 64 == 0) || number(cell).is_some())
}

pub(super) fn is_name(cell: &str) -> bool {
    !is_value(cell) && number(cell).is_none() && !cell.starts_with("0x")
}

/// Whether a cell is what programs write for a missing value, or is a value but for a suffix or
/// one character. An id's first letter and a date's points are no such character.
pub(super) fn is_damaged(cell: &str) -> bool {
    const MISSING: [&str; 8] = [
        "nan", "inf", "infinity", "na", "n/a", "null", "none", "missing",
    ];
    const LONGEST: usize = 40;
    let bare = cell.trim_start_matches(['-', '+']);
    let mut places = cell.char_indices().take(LONGEST);
    MISSING.iter().any(|mark| bare.eq_ignore_ascii_case(mark))
        || cell.starts_with(['#', '*', '?'])
        || places.any(|(at, ch)| {
            let is_stray = ch != '.' && (at > 0 || !ch.is_alphabetic());
            let (before, after) = (&cell[..at], &cell[at + ch.len_utf8()..]);
            after.len() < 3 && is_value(before) || is_stray && is_value(&[before, after].concat())
        })
}

pub(super) fn number(cell: &str) -> Option<f64> {
    float(cell).filter(|value| value.is_finite())
}

pub(super) fn is_fraction(cell: &str) -> bool {
    number(cell).is_some_and(|value| value.fract() != 0.0)
}

/// `Float` stands for variates of any kind.
fn tell_format<'a>(cells: impl Cells<'a>) -> Result<Format> {
    // Half are enough, as a column of whole numbers may stand beside them.
    if !most(cells.sample().map(|cell| !is_fraction(cell))) {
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

/// Also with Fortran's exponents, as in `7.5D-01`. Without a point, that would be hex.
fn float(cell: &str) -> Option<f64> {
    let fortran = || cell.replacen(EXPONENTS, "e", 1).parse().ok();
    (cell.parse().ok()).or_else(|| cell.contains('.').then(fortran)?)
}

fn real(cell: &str) -> Option<Real> {
    let value = float(cell)?;
    let mantissa = cell.split(EXPONENTS).next()?.bytes();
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
