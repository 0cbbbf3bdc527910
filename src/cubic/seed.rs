//! Seeds: the paper's set S̄, of section II.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::Signed;

use crate::error::{Error, Result};
use crate::text;

/// Integers `(b, c, d)` that stand for the one real root of `x³ + bx² + cx + d`, which is in (0, 1).
///
/// Only a valid seed can be built.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Seed {
    pub(super) b: BigInt,
    pub(super) c: BigInt,
    pub(super) d: BigInt,
}

impl Seed {
    /// Checks the paper's three conditions: `b² ≤ 3c`, `d < 0` and `1 + b + c + d > 0`.
    pub fn new(b: impl Into<BigInt>, c: impl Into<BigInt>, d: impl Into<BigInt>) -> Result<Self> {
        let (b, c, d) = (b.into(), c.into(), d.into());
        let seed = Seed { b, c, d };
        match seed.fault() {
            None => Ok(seed),
            Some(fault) => Err(Error::InvalidSeed(format!("seed {seed} {fault}"))),
        }
    }

    /// The coefficients `[b, c, d]`.
    pub fn coefficients(&self) -> [&BigInt; 3] {
        [&self.b, &self.c, &self.d]
    }

    fn fault(&self) -> Option<String> {
        let Seed { b, c, d } = self;
        if let Some(fault) = set_fault(b, c) {
            return Some(fault);
        }
        let failed = if !d.is_negative() {
            "d < 0"
        } else if !(1u8 + b + c + d).is_positive() {
            "1 + b + c + d > 0"
        } else {
            return None;
        };
        let lowest = -(b + c);
        Some(format!(
            "has no root in (0, 1), as it fails {failed}: d must be from {lowest} to -1"
        ))
    }
}

/// Why no `d` makes a seed with this `b` and `c`, if none does.
pub(super) fn set_fault(b: &BigInt, c: &BigInt) -> Option<String> {
    if b * b > 3u8 * c {
        let least = (b * b + 2u8) / 3u8;
        Some(format!("fails b² ≤ 3c: c must be at least {least}"))
    } else if !(b + c).is_positive() {
        let least = 1u8 - b;
        Some(format!(
            "leaves no d with d < 0 and 1 + b + c + d > 0: c must be at least {least}"
        ))
    } else {
        None
    }
}

/// Reads exactly `N` integers, set apart by commas, semicolons or spaces.
pub(super) fn parse_integers<const N: usize>(typed: &str) -> Option<[BigInt; N]> {
    let tidy = text::tidy(typed);
    let fields: Vec<&str> = match tidy.contains([',', ';']) {
        true => tidy.split([',', ';']).collect(),
        false => tidy.split_whitespace().collect(),
    };
    let integers: Option<Vec<BigInt>> = fields.into_iter().map(parse_integer).collect();
    integers?.try_into().ok()
}

fn parse_integer(field: &str) -> Option<BigInt> {
    let field = field.trim();
    let digits = field.strip_prefix(['-', '+']).unwrap_or(field).trim_start();
    digits
        .starts_with(|ch: char| ch.is_ascii_digit())
        .then_some(())?;
    let size: BigInt = digits.parse().ok()?;
    Some(if field.starts_with('-') { -size } else { size })
}

impl FromStr for Seed {
    type Err = Error;

    /// Reads `0,1,-1`, and looser forms such as `(0, 1, −1)`.
    fn from_str(typed: &str) -> Result<Self> {
        let [b, c, d] = parse_integers(typed).ok_or_else(|| {
            Error::InvalidSeed(format!(
                "seed {} is not three integers: write B,C,D, such as 0,1,-1",
                text::quote(typed)
            ))
        })?;
        Seed::new(b, c, d)
    }
}

impl fmt::Display for Seed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {}, {})", self.b, self.c, self.d)
    }
}
