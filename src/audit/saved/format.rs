//! The formats that `generate` and `read` write, and that `verify` reads back.

use std::fmt;

use clap::ValueEnum;

use crate::variate::Variate;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Format {
    /// A word a line, as 8 hex digits
    Hex,
    /// A word a line, in decimal
    Decimal,
    /// A word a line, as 32 zeros and ones, first bit first
    Bits,
    /// Little-endian words
    Raw,
    /// A double in [0, 1) a line, from two words
    Float,
    /// A double in (0, 1) a line, from two words
    Open,
    /// A standard normal double a line, from two words
    Normal,
    /// An exponential double of mean 1 a line, from two words
    Exponential,
}

impl Format {
    /// What it makes of the words, if it does not show them as they are.
    pub(crate) fn variate(self) -> Option<Variate> {
        match self {
            Format::Hex | Format::Decimal | Format::Bits | Format::Raw => None,
            Format::Float => Some(Variate::Uniform),
            Format::Open => Some(Variate::Open),
            Format::Normal => Some(Variate::Normal),
            Format::Exponential => Some(Variate::Exponential),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.to_possible_value().expect("no format is hidden");
        f.pad(value.get_name())
    }
}
