//! Each distribution against its distribution function, with no value pinned.
//!
//! A parameter with a name beside it is one at which that library's sampler was reported to fail.

use std::collections::BTreeMap;
use std::f64::consts::{LN_2, SQRT_2};

use rand::RngExt;
use special::{Beta as _, Error as _, Gamma};
use trueorbit::{Error, Generator, MultivariateNormal, Sampler, Weights};

use crate::common::{CHAIN, generator, rng};

const COUNT: usize = 50_000;

fn drawn<T: Clone + Default>(
    fill: impl FnOnce(&mut Generator, &mut [T]) -> Result<(), Error>,
) -> Vec<T> {
    let mut values = vec![T::default(); COUNT];
    fill(&mut generator(CHAIN), &mut values).unwrap();
    values
}

/// Kolmogorov and Smirnov's test at 250 of the values, which a right law fails once in 100,000.
#[track_caller]
fn assert_follows(mut values: Vec<f64>, function: impl Fn(f64) -> f64) {
    assert!(values.iter().all(|x| x.is_finite()));
    values.sort_by(f64::total_cmp);
    let len = values.len() as f64;
    for &x in values.iter().step_by(values.len() / 250) {
        let (found, expected) = (
            values.partition_point(|&y| y <= x) as f64 / len,
            function(x),
        );
        let is_near = (found - expected).abs() < 2.47 / len.sqrt();
        assert!(is_near, "{found} are up to {x:e}, and not {expected}");
    }
}

fn reals(counts: Vec<u64>) -> Vec<f64> {
    counts.into_iter().map(|count| count as f64).collect()
}

fn normal(mean: f64, sigma: f64) -> impl Fn(f64) -> f64 {
    move |x| ((mean - x) / (sigma * SQRT_2)).compl_error() / 2.0
}

fn poisson(mean: f64) -> impl Fn(f64) -> f64 {
    move |k| 1.0 - mean.inc_gamma(k + 1.0)
}

fn incomplete_beta(x: f64, a: f64, b: f64) -> f64 {
    x.inc_beta(a, b, a.ln_beta(b))
}

#[test]
fn uniforms_and_integers() {
    let values = drawn(|rng, out| rng.fill_uniform(&[-3.0], &[5.0], out));
    assert_follows(values, |x| (x + 3.0) / 8.0);
    // A remainder with no rejection would favour the first third of the last.
    for n in [1, 6, 1000, 3 << 61] {
        let values = drawn(|rng, out| rng.fill_integers(&[-2], &[n - 2], out));
        let values = values.into_iter().map(|x| x as f64).collect();
        assert_follows(values, |x| (x + 3.0) / n as f64);
    }
}

#[test]
fn normals_exponentials_and_lognormals() {
    let values = drawn(|rng, out| rng.fill_normal(&[3.0], &[0.5], out));
    assert_follows(values, normal(3.0, 0.5));
    let values = drawn(|rng, out| rng.fill_exponential(&[4.0], out));
    assert_follows(values, |x| 1.0 - (-x / 4.0).exp());
    for (mean, sigma) in [
        (0.0, 1.0),
        (700.0, 1.0),
        (-720.0, 2.0),
        (1.0, 1e-9),
        (0.0, 100.0),
    ] {
        let values = drawn(|rng, out| rng.fill_lognormal(&[mean], &[sigma], out));
        assert_follows(values, |x| normal(mean, sigma)(x.ln()));
    }
}

#[test]
fn poissons() {
    // rand gave -1 for 2e-19, Csound hung at 1000, and jStat gave about 750 for 604800.
    for mean in [5e-324, 2e-19, 0.3, 4.0, 10.0, 400.0, 1000.0, 604_800.0] {
        let values = reals(drawn(|rng, out| rng.fill_poisson(&[mean], out)));
        assert_follows(values, poisson(mean));
    }
    // The variances of NumPy and rand grow too fast with large means.
    for mean in [1e10, 2f64.powi(40)] {
        let values = reals(drawn(|rng, out| rng.fill_poisson(&[mean], out)));
        assert_follows(values, normal(mean, mean.sqrt()));
    }
}

#[test]
fn binomials() {
    let binomial = |n, p| reals(drawn(|rng, out| rng.fill_binomial(&[n], &[p], out)));
    let usual = [(1, 0.5), (100, 0.3), (30, 0.99), (100_000, 0.5)];
    // rand hung on the first, Numba on the next two, randomgen at 0 trials and NumPyro at p = 0.
    let reported = [
        (16_000_000, 3.1444753148558566e-10),
        (1459, 0.4),
        (700, 0.1),
        (0, 0.5),
        (9, 0.0),
    ];
    for (n, p) in [&usual[..], &reported].concat() {
        assert_follows(binomial(n, p), |k| match n as f64 - k {
            0.0 => 1.0,
            rest => 1.0 - incomplete_beta(p, k + 1.0, rest),
        });
    }
    // Guesstimate refused the first.
    for (n, p) in [(100_000_000, 0.4), (1 << 40, 0.5), (1 << 40, 0.9999)] {
        let mean = n as f64 * p;
        assert_follows(binomial(n, p), normal(mean, (mean * (1.0 - p)).sqrt()));
    }
    let failures = binomial(1 << 40, 1.0 - 0.5f64.powi(38)).into_iter();
    let failures = failures.map(|k| 2f64.powi(40) - k).collect();
    assert_follows(failures, poisson(4.0));
    assert_follows(binomial(1 << 40, 5e-324), |_| 1.0);
}

/// The leading term of a distribution function near 0, where values round to 0 from 2⁻¹⁰⁷⁵ down.
fn near_zero(x: f64, shape: f64) -> f64 {
    (shape * x.ln().max(-1075.0 * LN_2)).exp()
}

#[test]
fn gammas() {
    let gamma = |shape, scale| drawn(|rng, out| rng.fill_gamma(&[shape], &[scale], out));
    for shape in [
        5e-324,
        1e-40,
        0.001,
        0.1,
        0.5,
        1f64.next_down(),
        1.0,
        2.5,
        100.0,
        1e5,
    ] {
        assert_follows(gamma(shape, 1.0), |x| match x < 1e-12 {
            true => near_zero(x, shape) / Gamma::gamma(1.0 + shape),
            false => x.inc_gamma(shape),
        });
    }
    // From 10¹⁶ on, the paper's test as it is written would be all rounding.
    for shape in [1e10, 1e16, 1e18, 1e24] {
        assert_follows(gamma(shape, 3.0), normal(3.0 * shape, 3.0 * shape.sqrt()));
    }
    for shape in [0.0, -0.0, 1e40, f64::MAX] {
        assert_eq!(gamma(shape, 1.0), vec![shape; COUNT]);
    }
}

#[test]
fn betas() {
    let beta = |a, b| drawn(|rng, out| rng.fill_beta(&[a], &[b], out));
    for (a, b) in [
        (2.0, 5.0),
        (1.0, 1.0),
        (0.5, 0.5),
        (0.3, 4.0),
        (7.0, 0.4),
        (900.0, 2000.0),
    ] {
        assert_follows(beta(a, b), |x| incomplete_beta(x, a, b));
    }
    // WebPPL and Csound gave NaN for the first, and Stan for the second. NumPy hung on the third,
    // and gave NaN for the next two.
    let tiny = f64::MIN_POSITIVE;
    let small = [(0.001, 0.001), (1e-4, 1e-6), (1e-49, 1e-40)];
    let least = [
        (2.0 * tiny, 1.5 * tiny),
        (tiny / 4.0, tiny / 16.0),
        (5e-324, 1e-323),
    ];
    for (a, b) in [small, least].concat() {
        let share = 1.0 / (1.0 + a / b);
        assert_follows(beta(a, b), |x| match x {
            ..0.5 => share * near_zero(x, a),
            1.0 => 1.0,
            _ => 1.0 - (1.0 - share) * near_zero(1.0 - x, b),
        });
    }
    let scaled = beta(2.0, 1e300).into_iter().map(|x| x * 1e300).collect();
    assert_follows(scaled, |x| 1.0 - (1.0 + x) * (-x).exp());
    assert_follows(beta(1e18, 1e18), normal(0.5, 8e18f64.sqrt().recip()));
    let (least, most) = (5e-324, f64::MAX);
    for (a, b, value) in [(most, most, 0.5), (least, most, 0.0), (most, least, 1.0)] {
        assert_eq!(beta(a, b), vec![value; COUNT]);
    }
}

#[test]
fn weighted_choices() {
    // Python's `choices` failed on subnormal weights, and others on a sum that overflows.
    for unit in [1.0, 5e-324, f64::MAX / 4.0] {
        let weights = Weights::new(&[1.0, 0.0, 4.0, 2.0, 1.0].map(|w| w * unit)).unwrap();
        let values = reals(drawn(|rng, out| rng.fill_choice(&weights, out)));
        assert!(!values.contains(&1.0));
        assert_follows(values, |i| [1.0, 1.0, 5.0, 7.0, 8.0][i as usize] / 8.0);
    }
}

#[test]
fn every_order_is_as_likely() {
    let (mut rng, mut orders) = (generator(CHAIN), BTreeMap::new());
    let rank = |_| {
        let mut items = [0, 1, 2, 3];
        rng.shuffle(&mut items).unwrap();
        let next = orders.len();
        *orders.entry(items).or_insert(next) as f64
    };
    assert_follows((0..COUNT).map(rank).collect(), |i| (i + 1.0) / 24.0);

    let pair = |_| {
        let mut two = [0; 2];
        rng.fill_distinct(30, &mut two).unwrap();
        assert_ne!(two[0], two[1]);
        (29 * two[0] + two[1] - u64::from(two[1] > two[0])) as f64
    };
    assert_follows((0..COUNT).map(pair).collect(), |i| (i + 1.0) / 870.0);
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Checks that the vectors are normal in some random directions, and gives them.
fn assert_multivariate(n: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let covariance = Vec::from_iter((0..n * n).map(|i| entry(i / n, i % n)));
    let mean = Vec::from_iter((0..n).map(|i| entry(i, i).sqrt()));
    let law = MultivariateNormal::new(&mean, &covariance).unwrap();
    let (mut vectors, mut chooser) = (vec![0.0; 5000 * n], rng());
    (generator(CHAIN).fill_multivariate_normal(&law, &mut vectors)).unwrap();
    for _ in 0..4 {
        let way = Vec::from_iter(
            mean.iter()
                .map(|size| chooser.random_range(-1.0..1.0) / size),
        );
        let spread = Vec::from_iter(covariance.chunks(n).map(|row| dot(row, &way)));
        let values = vectors.chunks(n).map(|vector| dot(vector, &way)).collect();
        assert_follows(values, normal(dot(&mean, &way), dot(&spread, &way).sqrt()));
    }
    vectors
}

#[test]
fn multivariate_normals() {
    assert_multivariate(5, |i, j| (-0.8f64).powi(i.abs_diff(j) as i32));
    let sizes = [1e-160, 1.0, 1e154];
    assert_multivariate(
        3,
        |i, j| if i == j { 1.0 } else { 0.6 } * sizes[i] * sizes[j],
    );
    // A smooth Gaussian process is singular to within rounding, and fails with no pivots.
    assert_multivariate(60, |i, j| (-(i.abs_diff(j) as f64 / 15.0).powi(2)).exp());

    // Shares of a whole have rank n - 1, and their sum must not vary.
    let shares = [0.1, 0.2, 0.3, 0.15, 0.25];
    let vectors = assert_multivariate(5, |i, j| shares[i] * (f64::from(i == j) - shares[j]));
    let sums = Vec::from_iter(vectors.chunks(5).map(|vector| vector.iter().sum::<f64>()));
    assert!(sums.iter().all(|sum| (sum - sums[0]).abs() < 1e-14));
}
