//! Where the distributions get their words, singly and in blocks.

use crate::error::Result;
use crate::kernel::{Crew, Isa, Kernel};

/// Values that one thread converts at a time, while they are in its cache.
const VALUES_A_JOB: usize = 1 << 14;

/// A fill of fewer values is faster as single draws.
pub(super) const FEW: usize = 12;

/// A source of a stream's words. No word is read that is not used, so it need not read ahead.
///
/// A source whose errors are not ours keeps them aside, and returns [`Stopped`](crate::Error).
pub trait Words {
    /// The position of the next word.
    fn position(&self) -> u64;

    /// Goes back to an earlier position, after an error.
    fn rewind(&mut self, position: u64);

    /// Writes the next words. On an error the position stays where it was.
    fn read(&mut self, out: &mut [u32]) -> Result<()>;

    /// The same, for the few words of a single draw.
    #[inline]
    fn take<const N: usize>(&mut self) -> Result<[u32; N]>
    where
        Self: Sized,
    {
        let mut words = [0; N];
        self.read(&mut words).map(|()| words)
    }

    /// Hears that a fill is about to read at least this many words, in pieces.
    fn reserve(&mut self, _words: u64) -> Result<()> {
        Ok(())
    }

    /// How many threads a long fill may use.
    fn threads(&self) -> usize {
        1
    }

    /// The kernel for fills, unless it is [`Kernel::selected`].
    fn kernel(&self) -> Option<Kernel> {
        None
    }
}

/// Runs a draw of several reads, and gives all its words back if it fails.
#[inline]
pub(super) fn whole<W: Words + ?Sized, T>(
    words: &mut W,
    draw: impl FnOnce(&mut W) -> Result<T>,
) -> Result<T> {
    let start = words.position();
    draw(words).inspect_err(|_| words.rewind(start))
}

/// Fills `out` with a single draw for each index.
#[inline(always)]
pub(super) fn singly<W: Words, T>(
    words: &mut W,
    out: &mut [T],
    draw: impl Fn(&mut W, usize) -> Result<T>,
) -> Result<()> {
    let start = words.position();
    for (i, value) in out.iter_mut().enumerate() {
        *value = draw(words, i).inspect_err(|_| words.rewind(start))?;
    }
    Ok(())
}

/// Two words, the first in the low half.
#[inline(always)]
pub(super) fn pair(low: u32, high: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

#[inline]
pub(super) fn take_pair(words: &mut impl Words) -> Result<u64> {
    words.take().map(|[low, high]| pair(low, high))
}

pub(super) fn read_pairs(words: &mut dyn Words, out: &mut [u64]) -> Result<()> {
    words.read(bytemuck::cast_slice_mut(out))?;
    if cfg!(target_endian = "big") {
        out.iter_mut().for_each(|pair| *pair = pair.rotate_left(32));
    }
    Ok(())
}

/// How many values' words to read at a time: few enough for the cache, or enough to repay threads.
pub(super) fn block_len(words: &dyn Words) -> usize {
    match words.threads() {
        0 | 1 => VALUES_A_JOB,
        _ => 64 * VALUES_A_JOB,
    }
}

/// Fills `out` with pairs of words, which `convert` turns into values in place, a piece at a time.
///
/// A piece is a multiple of `group` values, and comes with the index of its first.
pub(super) fn convert_pairs(
    words: &mut dyn Words,
    out: &mut [u64],
    group: usize,
    convert: &(dyn Fn(usize, &mut [u64], Isa) + Sync),
) -> Result<()> {
    let (isa, crew) = (Isa::new(words.kernel())?, Crew::new(words.threads()));
    let [job, block] = [VALUES_A_JOB, block_len(words)].map(|len| len.next_multiple_of(group));
    words.reserve(2 * out.len() as u64)?;
    whole(words, |words| {
        for (start, values) in (0..).step_by(block).zip(out.chunks_mut(block)) {
            read_pairs(words, values)?;
            let jobs = values.chunks_mut(job).enumerate();
            crew.each(jobs, |(i, values)| convert(start + i * job, values, isa))?;
        }
        Ok(())
    })
}
