//! The paper's initial point sets, of section III.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;

use super::seed::{Seed, parse_integers, set_fault};
use crate::error::{Error, Result};
use crate::text;

/// The set `I(b, c)` of equation (2): the seeds `(b, c, -1)`, `(b, c, -2)`, …, `(b, c, -(b + c))`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SeedSet {
    b: BigInt,
    c: BigInt,
}

impl SeedSet {
    /// Checks that `b² ≤ 3c` and that the set is not empty.
    pub fn new(b: impl Into<BigInt>, c: impl Into<BigInt>) -> Result<Self> {
        let (b, c) = (b.into(), c.into());
        let set = SeedSet { b, c };
        match set_fault(&set.b, &set.c) {
            None => Ok(set),
            Some(fault) => Err(Error::InvalidSeed(format!("set {set} {fault}"))),
        }
    }

    /// The coefficients `[b, c]`.
    pub fn coefficients(&self) -> [&BigInt; 2] {
        [&self.b, &self.c]
    }

    /// How many seeds the set has: `b + c`.
    pub fn size(&self) -> BigInt {
        &self.b + &self.c
    }

    /// The seeds by descending `d`, which is by ascending root.
    pub fn seeds(&self) -> impl Iterator<Item = Seed> + Clone + use<> {
        let SeedSet { b, c } = self.clone();
        std::iter::successors(Some(BigInt::from(-1)), |d| Some(d - 1u8))
            .map_while(move |d| Seed::new(b.clone(), c.clone(), d).ok())
    }
}

impl FromStr for SeedSet {
    type Err = Error;

    /// Reads `0,8`, and looser forms such as `I(0, 8)`.
    fn from_str(typed: &str) -> Result<Self> {
        let pair = text::tidy(typed);
        let [b, c] = parse_integers(pair.strip_prefix('i').unwrap_or(&pair)).ok_or_else(|| {
            Error::InvalidSeed(format!(
                "set {} is not two integers: write B,C, such as 0,1001",
                text::quote(typed)
            ))
        })?;
        SeedSet::new(b, c)
    }
}

impl fmt::Display for SeedSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "I({}, {})", self.b, self.c)
    }
}
