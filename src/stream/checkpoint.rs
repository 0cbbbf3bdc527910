//! A generator's saved position.

use std::fmt;
use std::str::FromStr;

use super::StreamId;
use crate::error::{Error, Result};
use crate::text;

/// A stream and a position in it, such as `chain1-c487b7a416fb68039b8b431d-17@4096`.
///
/// Save it as text, which every later release reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Checkpoint {
    /// The stream.
    pub id: StreamId,
    /// The position of the next word.
    pub position: u64,
}

impl FromStr for Checkpoint {
    type Err = Error;

    fn from_str(typed: &str) -> Result<Self> {
        let refuse = || {
            Error::InvalidId(format!(
                "checkpoint {} is not a stream id, then @, then a position",
                text::quote(typed)
            ))
        };
        let tidy = text::tidy(typed);
        let (id, position) = tidy.split_once('@').ok_or_else(refuse)?;
        Ok(Checkpoint {
            id: id.parse()?,
            position: position.trim().parse().map_err(|_| refuse())?,
        })
    }
}

impl fmt::Display for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}", self.id, self.position)
    }
}
