//! Stream ids and layouts.

use std::fmt;
use std::str::FromStr;

use crate::cubic::Family;
use crate::error::{Error, Result};
use crate::text;

const TASKS: u64 = 1 << 48;

/// How a stream's words are taken from orbits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// One orbit, followed as far as it is read. Time and memory grow with the position.
    #[default]
    Orbit,
    /// Short orbits end to end: constant rate, constant memory, instant seek.
    Chain,
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(typed: &str) -> Result<Self> {
        match text::tidy(typed).as_str() {
            "orbit" => Ok(Layout::Orbit),
            "chain" => Ok(Layout::Chain),
            _ => Err(Error::InvalidId(format!(
                "layout {} is unknown: use orbit or chain",
                text::quote(typed)
            ))),
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Layout::Orbit => "orbit",
            Layout::Chain => "chain",
        })
    }
}

/// Names a stream for good, such as `orbit1-c487b7a416fb68039b8b431d-17`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamId {
    layout: Layout,
    family: Family,
    task: u64,
}

impl StreamId {
    /// Checks that the task is below 2⁴⁸.
    pub fn new(layout: Layout, family: Family, task: u64) -> Result<Self> {
        if task >= TASKS {
            return Err(bad_task(&task, "is too large"));
        }
        Ok(StreamId {
            layout,
            family,
            task,
        })
    }

    /// The stream's layout.
    pub fn layout(self) -> Layout {
        self.layout
    }

    /// The family that its seeds come from.
    pub fn family(self) -> Family {
        self.family
    }

    /// Its task within the family.
    pub fn task(self) -> u64 {
        self.task
    }
}

impl Family {
    /// A task's stream in the chain layout. The task must be below 2⁴⁸.
    pub fn chain(self, task: u64) -> Result<StreamId> {
        StreamId::new(Layout::Chain, self, task)
    }

    /// A task's stream in the orbit layout. The task must be below 2⁴⁸.
    pub fn orbit(self, task: u64) -> Result<StreamId> {
        StreamId::new(Layout::Orbit, self, task)
    }
}

fn bad_task(task: &dyn fmt::Display, fault: &str) -> Error {
    let last = TASKS - 1;
    Error::InvalidId(format!(
        "task {task} {fault}: it must be from 0 to {last} (2^48 - 1)"
    ))
}

fn parse_task(typed: &str) -> Result<u64> {
    let fault = match typed.parse::<u64>() {
        Ok(task) => return Ok(task),
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => "is too large",
        Err(_) if typed.starts_with('-') => "is negative",
        Err(_) => "is not a whole number",
    };
    Err(bad_task(&text::quote(typed), fault))
}

impl FromStr for StreamId {
    type Err = Error;

    /// Reads an id in either letter case, with any spaces, brackets or typographic dashes.
    fn from_str(typed: &str) -> Result<Self> {
        let refuse = |fault| Error::InvalidId(format!("stream id {} {fault}", text::quote(typed)));
        let tidy = text::tidy(typed);
        let parts: Vec<&str> = tidy.splitn(3, '-').map(str::trim).collect();
        let [format, family, task] = parts[..] else {
            return Err(refuse(
                "is not LAYOUT-FAMILY-TASK, such as orbit1-c487b7a416fb68039b8b431d-17",
            ));
        };
        let layout = match format {
            "orbit1" => Layout::Orbit,
            "chain1" => Layout::Chain,
            _ => return Err(refuse("has an unknown layout: it must be orbit1 or chain1")),
        };
        StreamId::new(layout, family.parse()?, parse_task(task)?)
    }
}

impl fmt::Display for StreamId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}1-{}-{}", self.layout, self.family, self.task)
    }
}
