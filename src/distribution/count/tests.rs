//! Each way's bound, against big integers. Only the two uniforms beside a step can show a wrong
//! count that no other shows, so those of every step are tried.

use std::fmt::Debug;

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::binomial::Binomial;
use super::poisson::Poisson;
use super::{Law, MOST, Steps, ends, settled};
use crate::variate::{Variate, Width};

/// For each count from the first, how many of the 2⁵² uniforms are at or below its step.
fn steps(law: impl Law) -> (u64, Vec<u64>) {
    let (ratio, moments) = (law.exact_ratio(), law.moments());
    // What is more than 14 deviations out, or 60 counts, has a probability below 2⁻¹²⁸.
    let reach = 14.0 * moments.variance.sqrt() + 60.0;
    let first = (moments.mean - reach) as u64;
    let mut weight = BigUint::from(1u8) << 200u8;
    let mut sums = vec![weight.clone()];
    for k in first..(moments.mean + reach) as u64 {
        weight = weight * (&ratio.top - &ratio.fall * k) / (&ratio.bottom * (k + 1));
        if weight.is_zero() {
            break;
        }
        sums.push(sums.last().unwrap() + &weight);
    }
    let total = sums.last().unwrap();
    let uniforms = |sum: &BigUint| ((sum << 53u8) / total).to_u64().unwrap().div_ceil(2);
    (first, sums.iter().map(uniforms).collect())
}

/// Checks every way, and gives the expansion's worst error as a share of its bound.
fn check(law: impl Law + Debug) -> f64 {
    let (first, steps) = steps(law);
    let (moments, table, mut worst) = (law.moments(), Steps::new(law), 0f64);
    let guide = table.as_ref().map(|table| table.guide(1 << 12));
    let mut tried = Vec::new();
    // Some are far enough from the step for the sums in doubles to settle them.
    for distance in [0, 1 << 10, 1 << 14, 1 << 18] {
        let beside = |&step: &u64| [step.wrapping_sub(1 + distance), step + distance];
        tried.extend(steps.iter().flat_map(beside).filter(|&i| i < 1 << 52));
        if table.is_none() {
            break;
        }
    }
    tried.dedup();
    for i in tried {
        let count = first + steps.partition_point(|&step| step <= i) as u64;
        let (pair, words) = (i << 12, f64::from_bits(i << 12));
        let z = Variate::Normal.of(words);
        let mut found = vec![settled(moments.settle(z))];
        if moments.is_narrow() {
            found.push(settled(ends::walk([law], [words.open()])[0]));
        }
        if let (Some(table), Some(guide)) = (&table, &guide) {
            found.extend([table.search(pair), table.look_up(guide, pair)]);
        }
        let is_right = found.iter().flatten().all(|&found| found == count);
        assert!(is_right, "{law:?} at {pair:#x}: {found:?}, not {count}");
        if moments.is_expanded(z) {
            let estimate = moments.estimate(z);
            let error = (estimate.rest - (count as f64 - estimate.whole)).abs() - 0.5;
            worst = worst.max(error / estimate.bound);
        }
    }
    worst
}

fn check_laws(laws: usize, most_variance: f64) {
    let mut rng = Pcg64::seed_from_u64(170_608_472);
    let mut worst = 0f64;
    for _ in 0..laws {
        // Small variances are the cheapest, and the hardest for the expansion.
        let variance = 10.0 * (most_variance / 10.0).powf(rng.random::<f64>().powi(4));
        let small = 10.0 * rng.random::<f64>().powi(3);
        for variance in [variance, small] {
            let rare = [
                0.5,
                rng.random::<f64>() / 2.0,
                0.5f64.powi(rng.random_range(1..44)),
            ];
            let rare = rare[rng.random_range(0..3)];
            let n = (variance / (rare * (1.0 - rare))).ceil().min(MOST as f64);
            let p = [rare, 1.0 - rare][rng.random_range(0..2)];
            worst = worst.max(check(Poisson { mean: variance }));
            worst = worst.max(check(Binomial { n, p }));
        }
    }
    println!("the expansion's worst error is {worst:.3} of its bound");
    assert!(worst < 0.25);
}

#[test]
fn no_way_settles_a_wrong_count() {
    check_laws(300, 1e5);
}

#[test]
fn the_expansion_holds_where_only_rounding_is_left() {
    assert!(check(Poisson { mean: 2e8 + 0.3 }) < 0.25);
    let (n, p) = (MOST as f64 - 1.0, 0.9999);
    assert!(check(Binomial { n, p }) < 0.25);
}

#[test]
fn few_counts_need_more_precision() {
    let mut rng = Pcg64::seed_from_u64(170_608_472);
    for mean in [0.1, 9.9, 10.0, 30.0, 1000.0, 1e6, MOST as f64] {
        let law = Poisson { mean };
        let is_settled = |words: f64| match law.moments().is_narrow() {
            true => settled(ends::walk([law], [words.open()])[0]).is_some(),
            false => law.moments().settle(Variate::Normal.of(words)) >= 0.0,
        };
        let left = (0..100_000).filter(|_| !is_settled(f64::from_bits(rng.random())));
        let left = left.count();
        println!("mean {mean}: {left} in 100,000");
        assert!(left < if mean < 100.0 { 1500 } else { 5 });
    }
}
