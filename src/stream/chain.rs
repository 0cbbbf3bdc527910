//! The chain layout: 128 words from each of links 1, 2, 3, ….

use super::StreamId;
use super::scatter::{self, BATCH};
use crate::cubic::Family;
use crate::error::Result;
use crate::kernel::{Crew, Isa, LINK_WORDS, expand_links};

/// How many words a chain has.
pub(super) const WORDS: u64 = 1 << 53;

/// A thread's share at a time: about a tenth of a millisecond of work.
const LINKS_A_JOB: usize = 4 * BATCH;

/// What is done to each piece of a read, by the thread that computed it.
pub(super) type Finish<'a> = &'a (dyn Fn(&mut [u32]) + Sync);

/// Writes whole links, from the one that starts at position `start`.
pub(super) fn read(
    id: StreamId,
    start: u64,
    out: &mut [u32],
    isa: Isa,
    crew: Crew,
    finish: Finish,
) -> Result<()> {
    let (links, rest) = out.as_chunks_mut::<LINK_WORDS>();
    assert!(start.is_multiple_of(LINK_WORDS as u64) && rest.is_empty());
    let first = scatter::index_of(id, link_at(start));
    crew.each(links.chunks_mut(LINKS_A_JOB).enumerate(), |(job, links)| {
        let first = first + (job * LINKS_A_JOB) as u128;
        read_links(id.family(), first, 1, links, isa);
        finish(links.as_flattened_mut());
    })
}

pub(super) fn link_at(position: u64) -> u64 {
    1 + position / LINK_WORDS as u64
}

/// Starts up to a job's links, with indices `first`, `first + step`, …, in one call of the kernel.
pub(super) fn read_links<const WORDS: usize>(
    family: Family,
    mut first: u128,
    step: u128,
    links: &mut [[u32; WORDS]],
    isa: Isa,
) {
    let minus_ds = &mut [0; LINKS_A_JOB][..links.len()];
    for batch in minus_ds.chunks_mut(BATCH) {
        isa.run(
            #[inline(always)]
            || scatter::minus_ds(family, first, step, batch),
        );
        first = first.wrapping_add(step.wrapping_mul(BATCH as u128));
    }
    expand_links(isa, family, minus_ds, links);
}
