//! Exactly uniform integers, by Lemire's method (arXiv:1805.10941).

use crate::error::{Error, Result};

/// An integer from 0 to `n - 1`, from as many values of `next` as it takes.
#[inline]
pub fn below(n: u64, mut next: impl FnMut() -> Result<u64>) -> Result<u64> {
    if n == 0 {
        return Err(Error::OutOfRange(
            "there is no integer from 0 that is below 0: n must be at least 1".into(),
        ));
    }
    loop {
        if let Some(value) = try_below(n, next()?) {
            return Ok(value);
        }
    }
}

/// One try, on the two words `pair`. An `n` of 0 stands for 2⁶⁴.
#[inline(always)]
pub(crate) fn try_below(n: u64, pair: u64) -> Option<u64> {
    if n == 0 {
        return Some(pair);
    }
    let product = u128::from(pair) * u128::from(n);
    // The first test nearly always passes, and saves the division for `2⁶⁴ mod n`.
    let is_kept = product as u64 >= n || product as u64 >= n.wrapping_neg() % n;
    is_kept.then_some((product >> 64) as u64)
}
