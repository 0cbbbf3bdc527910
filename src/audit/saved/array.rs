//! Binary numbers of one type, end to end.

use std::fmt::Display;

use anyhow::{Result, anyhow, ensure};

use super::reading::{Reading, Real, Values, most};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Signed,
    Unsigned,
    Real,
}

/// The type of an array's cells: integers of 1, 2, 4 or 8 bytes, or reals of 4 or 8.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) kind: Kind,
    pub(super) size: usize,
    pub(super) is_big_endian: bool,
}

impl Cell {
    pub(super) fn little_endian(kind: Kind, size: usize) -> Self {
        Cell {
            kind,
            size,
            is_big_endian: false,
        }
    }

    pub(super) fn read(self, form: impl Display, data: &[u8]) -> Result<Reading> {
        ensure!(
            data.len().is_multiple_of(self.size.max(4)),
            "its {} bytes are not a whole number of words",
            data.len()
        );
        let bits = data.chunks(self.size).map(|cell| self.bits(cell));
        match (self.kind, self.size) {
            (Kind::Real, 4) => reals(
                form,
                bits.map(|bits| f32::from_bits(bits as u32).into()),
                24,
            ),
            (Kind::Real, _) => reals(form, bits.map(f64::from_bits), 53),
            (_, 1 | 2) => Ok(self.pieces_of_words(form, data)),
            (Kind::Signed, 8) => integers(form, bits.map(|bits| (bits as i64).into())),
            _ => integers(form, bits.map(i128::from)),
        }
    }

    fn bits(self, cell: &[u8]) -> u64 {
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        match self.is_big_endian {
            true => cell.iter().fold(0, push),
            false => cell.iter().rfold(0, push),
        }
    }

    /// Small integers may as well be words that lost their top bits, so this reading is in doubt.
    fn pieces_of_words(self, form: impl Display, data: &[u8]) -> Reading {
        let push = |word: u32, cell| word << (8 * self.size) | self.bits(cell) as u32;
        let words = data
            .chunks(4)
            .map(|word| word.chunks(self.size).rfold(0, push));
        Reading::new(form, Values::Words(words.collect()))
            .noting(format!(
                "{} integers to each word, lowest first",
                4 / self.size
            ))
            .doubted()
    }
}

fn integers(form: impl Display, values: impl Iterator<Item = i128> + Clone) -> Result<Reading> {
    Reading::of_integers(form, values).map_err(not_a_word)
}

/// Variates, or words that became reals of `precision` bits, as they do in `numpy.loadtxt`.
fn reals(
    form: impl Display,
    values: impl Iterator<Item = f64> + Clone,
    precision: i32,
) -> Result<Reading> {
    let is_whole = |value: f64| value.fract() == 0.0;
    if !most(values.clone().map(is_whole)) {
        let reals = values.map(|value| Real {
            value,
            digits: None,
        });
        return Ok(Reading::new(form, Values::Reals(reals.collect())));
    }
    ensure!(
        !most(
            values
                .clone()
                .map(|value| value.abs() > 2f64.powi(precision))
        ),
        "its integers were rounded to floating point: save them with an integer type"
    );
    match values.clone().position(|value| !is_whole(value)) {
        Some(index) => Err(not_a_word(index)),
        None => integers(form, values.map(|value| value as i128)),
    }
}

fn not_a_word(index: usize) -> anyhow::Error {
    anyhow!("value number {} is not a 32-bit word", index + 1)
}
