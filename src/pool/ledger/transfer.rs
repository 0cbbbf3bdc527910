//! Moving allocations between ledgers, while servers go on using them.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::sqlite::Sqlite;
use super::{Access, Draft, Ledger, LedgerError};
use crate::pool::Allocation;

/// Rows a transaction: few enough that a server's own allocations never wait long.
const PAGE: usize = 4096;

/// A walk through a ledger. Rows never change, so it needs no snapshot to meet every
/// allocation that was acknowledged before it began.
pub(super) struct Pages<'a> {
    ledger: &'a dyn Ledger,
    /// The last id seen, or `None` at the end.
    after: Option<i64>,
}

impl<'a> Pages<'a> {
    pub fn of(ledger: &'a dyn Ledger) -> Self {
        Self {
            ledger,
            after: Some(0),
        }
    }

    pub async fn next(&mut self) -> Result<Option<Vec<Allocation>>> {
        let Some(after) = self.after else {
            return Ok(None);
        };
        let page = self.ledger.page(None, after, PAGE as u32).await;
        let page = page.context("cannot read the ledger")?;
        // A short page is the end, even if a server has added more since.
        self.after = page.get(PAGE - 1).map(|entry| entry.id);
        Ok(Some(
            page.into_iter().map(|entry| entry.allocation).collect(),
        ))
    }
}

/// Copies a ledger to a new SQLite ledger, which appears at `path` only when it is whole.
/// Gives the number of allocations.
pub async fn backup(ledger: &dyn Ledger, path: &Path) -> Result<usize> {
    let draft = Draft::beside(path)?;
    let (copy, _) = Sqlite::open(draft.path().into(), Access::Write).await?;
    let mut count = 0;
    let mut pages = Pages::of(ledger);
    while let Some(page) = pages.next().await? {
        count += page.len();
        let recorded = copy.record(page).await?;
        ensure!(
            !recorded.contains(&false),
            "the ledger is damaged: it repeats a family or a job"
        );
    }
    copy.close().await?;
    draft.publish()?;
    Ok(count)
}

/// Adds the allocations that the ledger lacks, and gives their number. If any of them
/// contradicts the ledger or another of them, adds none.
pub async fn import(ledger: &dyn Ledger, allocations: &[Allocation]) -> Result<usize> {
    let mut conflicts = contradictions(allocations, allocations);
    for page in allocations.chunks(PAGE) {
        conflicts.extend(contradictions(page, &overlapping(ledger, page).await?));
    }
    if let Some(first) = conflicts.first() {
        bail!(
            "{first} (conflicts in all: {}): nothing was imported",
            conflicts.len()
        );
    }

    let mut added = 0;
    for page in allocations.chunks(PAGE) {
        let recorded = ledger.record(page.to_vec()).await;
        let recorded = recorded.context("the import stopped part way, and is safe to run again")?;
        added += recorded.iter().filter(|&&recorded| recorded).count();
        if recorded.contains(&false) {
            let checked = check_held(ledger, page).await;
            checked.with_context(|| format!("the import stopped after adding {added}"))?;
        }
    }
    Ok(added)
}

/// An allocation that was skipped counts as already there only once it has been seen there.
async fn check_held(ledger: &dyn Ledger, page: &[Allocation]) -> Result<()> {
    let held = overlapping(ledger, page).await?;
    // A server may have created one of these jobs since the first check.
    if let Some(conflict) = contradictions(page, &held).pop() {
        bail!("{conflict}, which was made during the import");
    }
    let families: HashSet<_> = held.iter().map(|a| a.family).collect();
    match page.iter().find(|a| !families.contains(&a.family)) {
        Some(lost) => bail!("{lost}: {}", LedgerError::swallowed()),
        None => Ok(()),
    }
}

/// The ledger's allocations that have the family or the job of one in `page`.
async fn overlapping(
    ledger: &dyn Ledger,
    page: &[Allocation],
) -> Result<Vec<Allocation>, LedgerError> {
    let mut found = ledger
        .by_family(page.iter().map(|a| a.family).collect())
        .await?;
    found.extend(
        ledger
            .by_job(page.iter().filter_map(Allocation::job_key).collect())
            .await?,
    );
    Ok(found)
}

/// Describes each of `wanted` whose family or job means something else in `held`.
fn contradictions(wanted: &[Allocation], held: &[Allocation]) -> Vec<String> {
    let families: HashMap<_, _> = held.iter().map(|a| (a.family, a)).collect();
    let jobs: HashMap<_, _> = held
        .iter()
        .filter_map(|a| Some((a.job_key()?, a)))
        .collect();
    let describe = |a: &Allocation| {
        let same_job = a.job_key().and_then(|key| jobs.get(&key));
        let mut rivals = families.get(&a.family).into_iter().chain(same_job);
        let rival =
            rivals.find(|b| (a.family, &a.client, &a.job) != (b.family, &b.client, &b.job))?;
        Some(format!("{a}, conflicts with {rival}"))
    };
    wanted.iter().filter_map(describe).collect()
}
