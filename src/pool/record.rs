//! The in-memory record of allocations: a bounded view of the ledger.
//!
//! An allocation never changes, so an entry is never stale. No method hands out a `DashMap`
//! guard, so none can be held over an `.await`.

use std::sync::atomic::{AtomicUsize, Ordering};

use dashmap::DashMap;

use super::allocation::{Allocation, Client, JobKey};
use crate::cubic::Family;

const CAPACITY: usize = 1 << 16;

#[derive(Default)]
pub struct Record {
    owners: DashMap<Family, Client>,
    jobs: DashMap<JobKey, Family>,
    remembered: AtomicUsize,
}

impl Record {
    /// Notes an allocation that is in the ledger.
    pub fn remember(&self, allocation: Allocation) {
        // Forgetting costs one indexed read for each entry still in use, which is too little
        // to be worth tracking which those are.
        if self
            .remembered
            .fetch_add(1, Ordering::Relaxed)
            .is_multiple_of(CAPACITY)
        {
            self.owners.clear();
            self.jobs.clear();
        }
        if let Some(key) = allocation.job_key() {
            self.jobs.insert(key, allocation.family);
        }
        self.owners.insert(allocation.family, allocation.client);
    }

    pub fn owner(&self, family: Family) -> Option<Client> {
        self.owners.get(&family).map(|owner| owner.clone())
    }

    pub fn job(&self, key: &JobKey) -> Option<Family> {
        self.jobs.get(key).map(|family| *family)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pool::{JobName, entropy};

    #[test]
    fn the_record_is_bounded_and_holds_the_latest() {
        let record = Record::default();
        let families: Vec<_> = (0..100).map(|_| Family::draw(entropy)).collect();
        for (n, &family) in families.iter().cycle().enumerate().take(3 * CAPACITY) {
            let job = JobName::new(&n.to_string()).unwrap();
            let allocation = Allocation::now(family, Client::anonymous(), Some(job));
            record.remember(allocation.clone());
            assert_eq!(record.job(&allocation.job_key().unwrap()), Some(family));
            assert_eq!(record.owner(family), Some(Client::anonymous()));
        }
        assert!(record.jobs.len() <= CAPACITY);
    }
}
