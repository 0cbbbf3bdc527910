//! Families: the sets of seeds that the pool hands out.

use std::cell::Cell;
use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::text;

const HEX_DIGITS: usize = 24;
const TOP_BIT: u128 = 1 << 95;

/// The paper's set `I(0, c)` for a prime `c` with `2⁹⁵ < c < 2⁹⁶`, written as 24 hex digits.
///
/// As `b` is even and `c` is odd, each of its seeds is a source point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Family(u128);

impl Family {
    /// Checks that `c` is a 96-bit prime, by the Baillie-PSW test.
    pub fn new(c: u128) -> Result<Self> {
        thread_local! {
            /// People open task after task from a family's text, and the test is most of that cost.
            static LAST: Cell<Option<Family>> = const { Cell::new(None) };
        }
        let known = LAST.get().filter(|family| family.0 == c);
        let family = known.or_else(|| Self::checked(c)).ok_or_else(|| {
            Error::InvalidId(format!(
                "family {c:024x} is not a 96-bit prime, so it is mistyped: copy it again"
            ))
        })?;
        LAST.set(Some(family));
        Ok(family)
    }

    /// Draws a family, evenly from the pool when `random` is uniform.
    pub fn draw(mut random: impl FnMut() -> u128) -> Self {
        loop {
            if let Some(family) = Self::checked((random() % TOP_BIT) | TOP_BIT | 1) {
                return family;
            }
        }
    }

    /// The coefficient `c`.
    pub fn coefficient(self) -> u128 {
        self.0
    }

    fn checked(c: u128) -> Option<Self> {
        (c / TOP_BIT == 1 && machine_prime::is_prime_128(c)).then_some(Family(c))
    }
}

impl FromStr for Family {
    type Err = Error;

    /// Reads 24 hex digits in either case, with any spaces or brackets.
    fn from_str(typed: &str) -> Result<Self> {
        let tidy = text::tidy(typed).replace(char::is_whitespace, "");
        let digits = tidy.strip_prefix("0x").unwrap_or(&tidy);
        let fault = match digits.chars().find(|ch| !ch.is_ascii_hexdigit()) {
            Some(ch) => format!("has {ch:?} in it"),
            None => match u128::from_str_radix(digits, 16) {
                Ok(c) if digits.len() == HEX_DIGITS => return Family::new(c),
                _ => format!("has {} digits", digits.len()),
            },
        };
        Err(Error::InvalidId(format!(
            "family {} {fault}: it must be {HEX_DIGITS} hex digits",
            text::quote(typed)
        )))
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:024x}", self.0)
    }
}

impl fmt::Debug for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Family({self})")
    }
}
