//! A test across streams, by finite differences.
//!
//! Take the word at one position from each of a row of streams. If the streams are independent, its
//! differences of any order, modulo 2³², are independent and uniform too: each takes in one new
//! word with a coefficient of ±1. If the roots are a smooth function of the stream's index, the
//! differences of some order are all near zero.

/// The rounding of each word grows to about `2^order`, so higher orders show nothing.
pub(crate) const MAX_ORDER: usize = 32;
/// Streams with which even the highest order has enough differences to be flagged.
pub(crate) const FEWEST_STREAMS: usize = 64;
/// Independent streams are flagged with at most this probability, over all positions and orders.
pub(crate) const FALSE_ALARM: f64 = 1e-10;

/// Differences within this of zero are *small*: a quarter of them, by chance.
const SMALL: u32 = 1 << 29;
const CHANCE: f64 = 0.25;

/// The order of difference that is furthest from chance at one position.
#[derive(Debug)]
pub(crate) struct Finding {
    pub(crate) order: usize,
    pub(crate) small: usize,
    pub(crate) differences: usize,
    /// An upper bound on log₁₀ of the p-value, corrected for every position and order tested.
    pub(crate) log_p: f64,
}

impl Finding {
    pub(crate) fn is_related(&self) -> bool {
        self.log_p < FALSE_ALARM.log10()
    }
}

/// Tests one of `positions` positions, given its word in each of at least `FEWEST_STREAMS` streams.
pub(crate) fn test(mut row: Vec<u32>, positions: usize) -> Finding {
    let findings = (1..=MAX_ORDER).map(|order| {
        row = row
            .windows(2)
            .map(|pair| pair[1].wrapping_sub(pair[0]))
            .collect();
        let small = row
            .iter()
            .filter(|value| value.wrapping_add(SMALL) < 2 * SMALL)
            .count();
        let log_p = log_tail(small, row.len()) + ((2 * MAX_ORDER * positions) as f64).log10();
        Finding {
            order,
            small,
            differences: row.len(),
            log_p,
        }
    });
    findings
        .min_by(|a, b| a.log_p.total_cmp(&b.log_p))
        .expect("there are orders")
}

/// Chernoff's bound on the binomial tail beyond `hits`, as a logarithm.
fn log_tail(hits: usize, trials: usize) -> f64 {
    let term = |count: usize, chance: f64| match count as f64 {
        0.0 => 0.0,
        count => count * (trials as f64 * chance / count).log10(),
    };
    term(hits, CHANCE) + term(trials - hits, 1.0 - CHANCE)
}
