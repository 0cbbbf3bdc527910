//! Asking a ledger who owns something.

use anyhow::{Result, anyhow};

use super::Ledger;
use crate::cubic::Family;
use crate::pool::{Allocation, JobName};
use crate::stream::{Checkpoint, StreamId};
use crate::text::{quote, tidy};

/// A stream's id, a checkpoint, a family or a job's name. A name may look like any of the others.
pub struct Search {
    name: JobName,
    /// `None` if the text does not look like an id, and an error if it only looks like one.
    family: Option<Result<Family, crate::error::Error>>,
}

impl Search {
    pub fn new(typed: &str) -> Result<Self> {
        Ok(Self {
            name: JobName::new(typed).map_err(|why| anyhow!(why))?,
            family: family_in(typed),
        })
    }

    /// The family's allocation, and then each client's job of that name, oldest first.
    pub async fn run(&self, ledger: &dyn Ledger) -> Result<Vec<Allocation>> {
        let mut found = match self.family {
            Some(Ok(family)) => ledger.by_family(vec![family]).await?,
            _ => Vec::new(),
        };
        let mut jobs = ledger.by_name(self.name.clone()).await?;
        jobs.retain(|job| !found.contains(job));
        found.extend(jobs);
        Ok(found)
    }

    /// What a ledger lacks if the search found nothing, and what to do.
    pub fn missing(&self) -> String {
        let name = quote(self.name.as_str());
        match &self.family {
            Some(Ok(family)) => format!("no family {family}: check that it is the right ledger"),
            Some(Err(why)) => format!("no job {name}, and {why}"),
            None => format!("no job {name}: check the name, whose case and spaces count"),
        }
    }
}

fn family_in(typed: &str) -> Option<Result<Family, crate::error::Error>> {
    /// A family has 24, and a mistyped one nearly as many.
    const MANY_DIGITS: usize = 20;
    let text = tidy(typed);
    if text.chars().filter(char::is_ascii_hexdigit).count() < MANY_DIGITS {
        None
    } else if text.contains('@') {
        Some(typed.parse().map(|saved: Checkpoint| saved.id.family()))
    } else if text.contains('-') {
        Some(typed.parse().map(StreamId::family))
    } else {
        Some(typed.parse())
    }
}
