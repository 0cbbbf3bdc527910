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
        let parts = (uses / 2).min(64 * sums.len());
        let parts = parts.clamp(2, MOST_PARTS).next_power_of_two();
        let width = 1.0 / parts as f64;
        let (mut firsts, mut part) = (vec![(sums.len() - 1) as u32; parts + 1], 0);
        for (i, &sum) in sums.iter().enumerate() {
            while part < parts && part as i64 as f64 * width * total < sum {
                firsts[part] = i as u32;
                part += 1;
            }
        }
        Guide {
            sums,
            firsts,
            shift: 64 - parts.ilog2(),
        }
    }

    /// [`first_above`], for the `x` that the words `pair` give.
    #[inline(always)]
    pub(super) fn first_above(&self, pair: u64, x: impl Fn() -> f64) -> usize {
        let part = (pair >> self.shift) as usize;
        let (last, first) = (self.firsts[part + 1] as usize, self.firsts[part] as usize);
        // Most parts hold no sum.
        match first == last {
            true => first,
            false => first + first_above(&self.sums[first..last], x()),
        }
    }
}
