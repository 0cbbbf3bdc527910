//! Products limb by limb. Column `k` of `a · b` is the sum of the `aᵢ bⱼ` with `i + j = k`.

use crate::kernel::simd::portable::wide;

/// Writes the sum of the columns from `from` on, each at its own limb, as far as `out` goes.
pub(super) fn multiply(a: &[u64], b: &[u64], from: usize, out: &mut [u64]) {
    let mut sum = Sum::default();
    for (limb, column) in out.iter_mut().zip(from..) {
        sum.add_column(a, b, column);
        *limb = sum.take_limb();
    }
}

/// Writes `a²`, as far as `out` goes. Each column is twice its first half, and perhaps a square.
pub(super) fn square(a: &[u64], out: &mut [u64]) {
    let mut sum = Sum::default();
    for (column, limb) in out.iter_mut().enumerate() {
        let mut half = Sum::default();
        half.add_column(&a[..a.len().min(column.div_ceil(2))], a, column);
        sum.high += 2 * half.high;
        sum.add(half.low);
        sum.add(half.low);
        if let (0, Some(&middle)) = (column % 2, a.get(column / 2)) {
            sum.add(wide(middle, middle));
        }
        *limb = sum.take_limb();
    }
}

/// As [`multiply`], into no more limbs than the sum needs, and at most `most`.
pub(super) fn corner(a: &[u64], b: &[u64], from: usize, most: usize) -> Vec<u64> {
    let limbs = if b.is_empty() { 0 } else { a.len() + b.len() };
    let mut out = vec![0; limbs.saturating_sub(from).min(most)];
    multiply(a, b, from, &mut out);
    out
}

/// Three limbs.
#[derive(Default)]
struct Sum {
    low: u128,
    high: u64,
}

impl Sum {
    #[inline(always)]
    fn add(&mut self, value: u128) {
        let overflow;
        (self.low, overflow) = self.low.overflowing_add(value);
        self.high += u64::from(overflow);
    }

    #[inline(always)]
    fn add_column(&mut self, a: &[u64], b: &[u64], column: usize) {
        let first = (column + 1).saturating_sub(b.len());
        let end = a.len().min(column + 1);
        if first < end {
            for (&a, &b) in a[first..end].iter().zip(b[..=column - first].iter().rev()) {
                self.add(wide(a, b));
            }
        }
    }

    #[inline(always)]
    fn take_limb(&mut self) -> u64 {
        let limb = self.low as u64;
        self.low = self.low >> 64 | u128::from(std::mem::take(&mut self.high)) << 64;
        limb
    }
}
