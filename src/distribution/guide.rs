//! Chen and Asau's guide table, which finds a uniform among running sums in constant mean time.

/// A guide's largest size: 256 KiB.
const MOST_PARTS: usize = 1 << 16;

/// The index of the first sum above `x`.
#[inline]
pub(super) fn first_above(sums: &[f64], x: f64) -> usize {
    sums.partition_point(|&sum| sum <= x)
}

pub(super) struct Guide<'a> {
    sums: &'a [f64],
    /// [`first_above`] the start of each of `2⁶⁴ >> shift` equal parts, and then the last index.
    firsts: Vec<u32>,
    shift: u32,
}

impl<'a> Guide<'a> {
    /// A guide for about `uses` uniforms times `total`. The last of at most 2³² sums exceeds those.
    pub(super) fn new(sums: &'a [f64], total: f64, uses: usize) -> Self {
        let parts = (uses / 4).min(16 * sums.len());
        let parts = parts.clamp(2, MOST_PARTS).next_power_of_two();
        let (width, mut first) = (1.0 / parts as f64, 0);
        let mut firsts = Vec::with_capacity(parts + 1);
        firsts.extend((0..parts as u32).map(|part| {
            while sums[first] <= f64::from(part) * width * total {
                first += 1;
            }
            first as u32
        }));
        firsts.push((sums.len() - 1) as u32);
        Guide {
            sums,
            firsts,
            shift: 64 - parts.ilog2(),
        }
    }

    /// [`first_above`], for the `x` that the words `pair` give.
    #[inline(always)]
    pub(super) fn first_above(&self, pair: u64, x: f64) -> usize {
        let part = (pair >> self.shift) as usize;
        let first = self.firsts[part] as usize;
        // Few parts hold more than one sum, so this step with no branch is nearly always the last.
        let first = first + usize::from(self.sums[first] <= x);
        match self.sums[first] > x {
            true => first,
            false => first + first_above(&self.sums[first..self.firsts[part + 1] as usize], x),
        }
    }
}
