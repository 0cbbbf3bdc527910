//! Fisher and Yates's shuffle, from the front, so that its first steps are a choice of a few.

use std::collections::{HashMap, TryReserveError};
use std::hash::{BuildHasherDefault, Hasher};

use super::integers::fill_ranges;
use super::words::Words;
use crate::error::{Error, Result};

/// A choice of at least one in this many keeps all the items, and not just those that have moved.
const DENSE: u64 = 8;

/// All the swaps are drawn first, so that an error leaves the items as they were.
pub(super) fn shuffle(
    words: &mut impl Words,
    len: usize,
    mut swap: impl FnMut(usize, usize),
) -> Result<()> {
    let mut partners = indices(len)?;
    draw_partners(words, len as u64, &mut partners)?;
    for (i, j) in partners.into_iter().enumerate() {
        if i != j as usize {
            swap(i, j as usize);
        }
    }
    Ok(())
}

pub(super) fn fill_distinct(words: &mut impl Words, n: u64, out: &mut [u64]) -> Result<()> {
    let len = out.len();
    // One of 2⁶³ or more was negative in the caller's language.
    if n.cast_signed() < len as i64 {
        return Err(Error::InvalidParameter(format!(
            "n {} is too few for {len} distinct values: ask for at most n",
            n.cast_signed()
        )));
    }
    if n / DENSE <= len as u64 {
        let mut items = indices(n.try_into().unwrap_or(usize::MAX))?;
        draw_partners(words, n, out)?;
        for (i, value) in out.iter_mut().enumerate() {
            items.swap(i, *value as usize);
            *value = items[i];
        }
    } else {
        let mut moved = HashMap::<u64, u64, BuildHasherDefault<Scatter>>::default();
        moved.try_reserve(len).map_err(refused(len))?;
        draw_partners(words, n, out)?;
        for (i, value) in (0..).zip(out) {
            let displaced = moved.get(&i).copied().unwrap_or(i);
            *value = moved.insert(*value, displaced).unwrap_or(*value);
        }
    }
    Ok(())
}

/// Writes the place that each of the first of `n` items swaps with. The last item takes no words.
fn draw_partners(words: &mut impl Words, n: u64, out: &mut [u64]) -> Result<()> {
    let drawn = n.saturating_sub(1).min(out.len() as u64);
    let (partners, last) = out.split_at_mut(drawn as usize);
    last.fill(drawn);
    fill_ranges(words, |i| (i as u64, n - i as u64), partners)
}

fn indices(len: usize) -> Result<Vec<u64>> {
    let mut indices = Vec::new();
    indices.try_reserve_exact(len).map_err(refused(len))?;
    indices.extend(0..len as u64);
    Ok(indices)
}

fn refused(len: usize) -> impl Fn(TryReserveError) -> Error {
    move |_| {
        Error::OutOfMemory(format!(
            "the system refused the memory to shuffle {len} items: use fewer"
        ))
    }
}

/// The keys are random, so one product hashes them well enough.
#[derive(Default)]
struct Scatter(u64);

impl Hasher for Scatter {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    #[inline]
    fn write_u64(&mut self, key: u64) {
        self.0 = (self.0 ^ key).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
