//! The first words of links, for readers who take a few and move on.

use super::{StreamId, chain, scatter};
use crate::kernel::{HEAD_WORDS, Isa, expand_links, links_at_once};

/// Enough to repay a call of the kernel.
const BATCH: usize = 16;

/// Even steps that come before a batch. It costs as much as this many heads alone, so a run that
/// then ends has at most doubled its cost.
const PATIENCE: u8 = 6;

type Head = [u32; HEAD_WORDS];

/// Heads of one family. Once they are asked for in even steps, as by a loop over tasks, the next
/// ones are computed together, one in each lane.
#[derive(Clone, Default)]
pub(super) struct Heads {
    /// The index of the last one asked for, and the step to it from the one before.
    last: u128,
    step: u128,
    /// How often in a row that step has come again.
    repeats: u8,
    /// Those that further such steps reach, the nearest last.
    ahead: Vec<Head>,
}

impl Heads {
    /// The head of the link that starts at position `start`.
    pub(super) fn read(&mut self, id: StreamId, start: u64, isa: Isa) -> Head {
        let link = chain::link_at(start);
        let index = scatter::index_of(id, link);
        let step = index.wrapping_sub(std::mem::replace(&mut self.last, index));
        if step == self.step && step != 0 {
            self.repeats = self.repeats.saturating_add(1);
        } else {
            (self.step, self.repeats) = (step, 0);
            self.ahead.clear();
        }
        if self.ahead.is_empty() && self.repeats >= PATIENCE && links_at_once(isa) > 1 {
            self.ahead.resize(BATCH, [0; HEAD_WORDS]);
            let far = index.wrapping_add(step.wrapping_mul(BATCH as u128 - 1));
            chain::read_links(id.family(), far, step.wrapping_neg(), &mut self.ahead, isa);
        }
        self.ahead.pop().unwrap_or_else(|| {
            // Vectors would not help one alone.
            let (minus_d, mut head) = (scatter::minus_d_of(id, link), [[0; HEAD_WORDS]]);
            expand_links(Isa::PORTABLE, id.family(), &[minus_d], &mut head);
            head[0]
        })
    }
}
