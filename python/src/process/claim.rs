//! Noticing that two processes draw from copies of one generator.
//!
//! The first to draw writes the generator's key in a table that all forks share. A later key can
//! overwrite it, so a repeat may rarely be missed, but the table never fills.

use std::hash::Hash;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::fork;

/// A key's low bits choose its cell, and in the cell they name the process.
const CELLS: u64 = 1 << 20;

static TABLE: OnceLock<&'static [AtomicU64]> = OnceLock::new();

/// What a generator has in common with its forked copies, and with nothing else.
#[derive(Clone, Copy)]
pub struct Claim {
    key: u64,
    /// [`fork::forks`] when it was made. Until that changes there are no copies.
    forks: u64,
}

impl Claim {
    pub fn new() -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Claim {
            key: fork::hash((fork::process(), MADE.fetch_add(1, Relaxed))),
            forks: fork::forks(),
        }
    }

    /// That of a child, which forked copies of the parent would spawn too.
    pub fn of_child(self, child: impl Hash) -> Self {
        let key = fork::hash((self.key, child));
        Claim { key, ..self }
    }

    /// Makes the claim for this process, or says false if another came first.
    pub fn make(self) -> bool {
        let Some(table) = TABLE.get().filter(|_| self.forks != fork::forks()) else {
            return true;
        };
        let ours = self.key / CELLS * CELLS + fork::process() % CELLS;
        let if_free = |cell| (cell / CELLS != ours / CELLS).then_some(ours);
        match table[(self.key % CELLS) as usize].fetch_update(Relaxed, Relaxed, if_free) {
            Ok(_) => true,
            Err(cell) => cell == ours,
        }
    }
}

/// Makes the table before the first fork. Only the pages that are written take memory.
#[cfg(unix)]
pub(super) fn share() {
    use libc::{MAP_ANON, MAP_FAILED, MAP_SHARED, PROT_READ, PROT_WRITE};
    if TABLE.get().is_some() {
        return;
    }
    let (cells, access) = (CELLS as usize, PROT_READ | PROT_WRITE);
    let (anywhere, bytes) = (std::ptr::null_mut(), cells * size_of::<AtomicU64>());
    // SAFETY: this asks for new memory, at an address of the system's choice.
    let table = unsafe { libc::mmap(anywhere, bytes, access, MAP_SHARED | MAP_ANON, -1, 0) };
    if table != MAP_FAILED {
        // SAFETY: the memory is aligned, full of zeros, never unmapped, and used only as atomics.
        TABLE.get_or_init(|| unsafe { std::slice::from_raw_parts(table.cast(), cells) });
    }
}
