//! The chain layout: 128 words from each of links 1, 2, 3, ….

use super::StreamId;
use super::scatter::{self, BATCH};
use crate::error::Result;
use crate::kernel::{Crew, HEAD_WORDS, Isa, LINK_WORDS, Link, expand_head, expand_links};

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
    let (links, rest) = out.as_chunks_mut();
    assert!(start.is_multiple_of(LINK_WORDS as u64) && rest.is_empty());
    let first = link_at(start);
    crew.each(links.chunks_mut(LINKS_A_JOB).enumerate(), |(job, links)| {
        read_links(id, first + (job * LINKS_A_JOB) as u64, links, isa);
        finish(links.as_flattened_mut());
    })
}

/// The first words of the link that starts at position `start`.
pub(super) fn read_head(id: StreamId, start: u64) -> [u32; HEAD_WORDS] {
    expand_head(id.family(), scatter::minus_d_of(id, link_at(start)))
}

fn link_at(position: u64) -> u64 {
    1 + position / LINK_WORDS as u64
}

/// Writes up to a job's links, with one call of the kernel.
fn read_links(id: StreamId, first: u64, links: &mut [Link], isa: Isa) {
    let minus_ds = &mut [0; LINKS_A_JOB][..links.len()];
    for (batch, first) in minus_ds.chunks_mut(BATCH).zip((first..).step_by(BATCH)) {
        isa.run(
            #[inline(always)]
            || scatter::minus_ds(id, first, batch),
        );
    }
    expand_links(isa, id.family(), minus_ds, links);
}
