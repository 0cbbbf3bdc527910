//! The orbit kernel: any seed's root to any length, by Newton's method.
//!
//! `newton` keeps the root within two units of its last limb. A word is *proved* when every number
//! that close has the same word. The root is irrational, so more limbs prove any word in the end.

mod newton;
mod start;

use newton::Newton;
use start::{ROUGH_LIMBS, rough_root};

use super::crew::Crew;
use super::isa::{Isa, on_isa};
use super::product::{Modular, Workspace};
use super::simd::MAX_LANES;
use crate::cubic::Seed;
use crate::error::Result;

/// A seed's root, to the precision reached so far.
#[derive(Clone)]
pub(crate) struct Expansion {
    seed: Seed,
    /// Limbs after the point, lowest first.
    root: Vec<u64>,
    /// How many of them, from the top, are proved.
    proved: usize,
    /// The precision, in limbs, that reading is said to stop at.
    expected: usize,
    /// The precision, in limbs, past which nothing is computed ahead of need.
    limit: usize,
}

/// Limbs that nearly always prove `words` words.
fn limbs_for(words: u64) -> usize {
    usize::try_from(words.div_ceil(2) + 1).unwrap_or(usize::MAX)
}

impl Expansion {
    pub(crate) fn new(seed: Seed, limit_words: u64) -> Self {
        Expansion {
            seed,
            root: Vec::new(),
            proved: 0,
            expected: 0,
            limit: limbs_for(limit_words),
        }
    }

    /// The most bytes held on the way to `words` words of a served orbit.
    pub(crate) fn peak_memory(words: u64) -> u64 {
        let half = Newton::start_of(limbs_for(words)) + MAX_LANES;
        // Beside the transforms: the old root, its square, the residual and the reciprocal,
        // and a little for the lists of jobs.
        8 * (Workspace::most_limbs(half) + 5 * half + half / 8) as u64
    }

    pub(crate) fn set_limit(&mut self, words: u64) {
        self.limit = limbs_for(words);
    }

    pub(crate) fn expect(&mut self, words: u64) {
        self.expected = limbs_for(words);
    }

    pub(crate) fn proved_words(&self) -> u64 {
        2 * self.proved as u64
    }

    /// Computes until `words` words are proved. An error leaves the finished steps in place.
    pub(crate) fn extend(&mut self, words: u64, isa: Isa, crew: Crew) -> Result<()> {
        while self.proved_words() < words {
            let target = self.next_precision(limbs_for(words));
            on_isa!(isa, simd => self.refine(simd, target, crew))?;
        }
        Ok(())
    }

    /// Writes proved words from position `start` on.
    pub(crate) fn read(&self, start: u64, out: &mut [u32]) {
        if out.is_empty() {
            return;
        }
        assert!(start + out.len() as u64 <= self.proved_words());
        let word =
            |at: usize| (self.root[self.root.len() - 1 - at / 2] >> (32 - at % 2 * 32)) as u32;
        let (start, end) = (start as usize, start as usize + out.len());
        (out[0], out[out.len() - 1]) = (word(start), word(end - 1));
        let limbs = self.root.iter().rev().skip(start.div_ceil(2));
        for (pair, &limb) in out[start % 2..].as_chunks_mut().0.iter_mut().zip(limbs) {
            *pair = [(limb >> 32) as u32, limb as u32];
        }
    }

    /// Looks ahead of `needed`, so that reading a piece at a time wastes no step.
    fn next_precision(&self, needed: usize) -> usize {
        let held = self.root.len();
        if needed <= held {
            // The root is next to a dyadic number: double the limbs that wait for proof.
            return 2 * held - self.proved;
        }
        if needed > self.expected {
            return needed.max(self.limit.min((2 * held).saturating_sub(1)));
        }
        let mut target = self.expected;
        while (needed..target).contains(&Newton::start_of(target)) {
            target = Newton::start_of(target);
        }
        target
    }

    fn refine<S: Modular>(&mut self, simd: S, target: usize, crew: Crew) -> Result<()> {
        let mut newton = Newton::new(&self.seed);
        // The rough root is quick, but it is only for small coefficients and proves no limb.
        let (target, longest_start) = match newton.fewest_limbs() {
            ROUGH_LIMBS => (target.max(ROUGH_LIMBS + 1), ROUGH_LIMBS),
            fewest => (target, 2 * fewest),
        };
        let (mut steps, mut start) = (Vec::new(), target);
        while start > self.root.len().max(longest_start) {
            steps.push(start);
            start = Newton::start_of(start);
        }
        if self.root.is_empty() && longest_start == ROUGH_LIMBS {
            self.root = rough_root(&self.seed).to_vec();
        } else if start > self.root.len() {
            self.root = self.seed.leading_bits(64 * start as u64).to_u64_digits();
            self.root.resize(start, 0);
            self.proved = start;
        }
        let mut workspace = Workspace::new::<S>(newton.factor_limbs(target), crew)?;
        for &step in steps.iter().rev() {
            self.root = newton.step(simd, &self.root, step, &mut workspace, crew)?;
            self.proved = proved_limbs(&self.root);
        }
        Ok(())
    }
}

/// How many top limbs are the same in all numbers from `root - 2` to `root + 1`.
fn proved_limbs(root: &[u64]) -> usize {
    // A borrow runs through zeros, a carry through ones, and either changes the limb after.
    let run = match root[0] {
        0 | 1 => 0,
        u64::MAX => u64::MAX,
        _ => return root.len() - 1,
    };
    let unsure = 2 + root[1..].iter().take_while(|&&limb| limb == run).count();
    root.len().saturating_sub(unsure)
}

impl std::fmt::Debug for Expansion {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} to {} words", self.seed, self.proved_words())
    }
}

#[cfg(test)]
mod tests;
