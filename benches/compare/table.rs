//! Measuring in pairs, and printing Markdown rows.

use std::time::{Duration, Instant};

/// Rounds go on to this many while there is time, and never stop before three.
const MOST_ROUNDS: usize = 15;
const PATIENCE: Duration = Duration::from_secs(5);

pub struct Table {
    /// Only rows whose work holds one of these are run. Empty runs all.
    filters: Vec<String>,
}

impl Table {
    pub fn new(filters: Vec<String>) -> Table {
        Table { filters }
    }

    /// Starts rows whose rates are in `unit`.
    pub fn head(&self, unit: &str) {
        println!("\n| Work | {unit} | Peer | Its rate | Ratio | Floor |");
        println!("|---|--:|---|--:|--:|--:|");
    }

    pub fn wants(&self, work: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| work.contains(filter))
    }

    /// Times the two in turn, so that each pair meets the same noise, and prints medians.
    pub fn pair(
        &self,
        work: &str,
        ours: impl Fn() -> f64,
        peer: &str,
        theirs: impl Fn() -> f64,
        floor: &str,
    ) {
        if !self.wants(work) {
            return;
        }
        let (start, mut pairs) = (Instant::now(), Vec::new());
        while pairs.len() < 3 || (pairs.len() < MOST_ROUNDS && start.elapsed() < PATIENCE) {
            pairs.push((ours(), theirs()));
        }
        let [ours, theirs, ratio] = [|a, _| a, |_, b| b, |a, b| a / b]
            .map(|pick: fn(f64, f64) -> f64| median(pairs.iter().map(|&(a, b)| pick(a, b))))
            .map(three_digits);
        println!("| {work} | {ours} | {peer} | {theirs} | {ratio}× | {floor} |");
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

pub fn three_digits(value: f64) -> String {
    let places = (2.0 - value.log10().floor()).max(0.0) as usize;
    format!("{value:.places$}")
}
