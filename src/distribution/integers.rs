//! Exactly uniform integers in a range.

use super::parameter::{Number, Parameter};
use super::words::{FEW, Words, block_len, read_pairs, singly, take_pair, whole};
use crate::error::Result;
use crate::variate::try_below;

/// `i64` or `u64`.
#[allow(private_bounds)]
pub trait Integer: Number + bytemuck::Pod {}

impl Integer for i64 {}
impl Integer for u64 {}

/// `high` is among the values only if `endpoint` is true.
#[inline(always)]
pub(super) fn fill<T: Integer>(
    words: &mut impl Words,
    [low, high]: [&[T]; 2],
    endpoint: bool,
    out: &mut [T],
) -> Result<()> {
    let low = Parameter::new("low", low, out.len())?;
    let high = Parameter::new("high", high, out.len())?;
    match endpoint {
        true => high.check_beside(low, |high, low| high >= low, "an integer that is at least")?,
        false => high.check_beside(low, |high, low| high > low, "an integer above")?,
    }
    // Modulo 2⁶⁴, the two types are alike.
    let bits = bytemuck::cast::<T, u64>;
    let range = move |i| {
        let (low, high) = (bits(low.at(i)), bits(high.at(i)));
        (low, high.wrapping_sub(low).wrapping_add(endpoint.into()))
    };
    fill_ranges(words, range, bytemuck::cast_slice_mut(out))
}

/// Writes `low + below(n)` for each value's `(low, n)`. An `n` of 0 stands for 2⁶⁴.
#[inline(always)]
pub(super) fn fill_ranges(
    words: &mut impl Words,
    range: impl Fn(usize) -> (u64, u64),
    out: &mut [u64],
) -> Result<()> {
    let attempt = move |i, pair| {
        let (low, n) = range(i);
        try_below(n, pair).map(|value| low.wrapping_add(value))
    };
    if out.len() >= FEW {
        return whole(words, |words| fill_many(words, attempt, out));
    }
    singly(words, out, |words, i| {
        loop {
            if let Some(value) = attempt(i, take_pair(words)?) {
                return Ok(value);
            }
        }
    })
}

/// Reads a try for each value that is missing, in its place, and moves up those that are kept.
fn fill_many(
    words: &mut dyn Words,
    attempt: impl Fn(usize, u64) -> Option<u64>,
    out: &mut [u64],
) -> Result<()> {
    words.reserve(2 * out.len() as u64)?;
    let mut done = 0;
    while done < out.len() {
        let tries = done..out.len().min(done + block_len(words));
        read_pairs(words, &mut out[tries.clone()])?;
        for i in tries {
            if let Some(value) = attempt(done, out[i]) {
                out[done] = value;
                done += 1;
            }
        }
    }
    Ok(())
}
