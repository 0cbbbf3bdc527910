//! The values themselves: the known answers, and the same ones however they are drawn.

use std::str::FromStr;

use bytemuck::cast_slice_mut;
use rand::RngExt;
use trueorbit::{Error, Generator, Kernel, MultivariateNormal, Sampler, Weights};

use super::Chosen;
use crate::common::{CHAIN, ORBIT, generator, on_each_kernel, rng, vector_lines};

on_each_kernel!(the_vectors_pass, a_fill_gives_the_single_draws);

fn parsed<T: FromStr<Err: std::fmt::Debug>>(texts: &[&str]) -> Vec<T> {
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

/// Writes the bits of a line's values, with each parameter as an array of `copies`.
fn fill(rng: &mut Generator, name: &str, given: &[&str], copies: usize, out: &mut [u64]) {
    let real = |i: usize| parsed::<f64>(&given[i..=i]).repeat(copies);
    let integer = |i: usize| parsed::<i64>(&given[i..=i]).repeat(copies);
    let natural = |i: usize| parsed::<u64>(&given[i..=i]).repeat(copies);
    let outcome = match name {
        "uniform" => rng.fill_uniform(&real(0), &real(1), cast_slice_mut(out)),
        "integers" => rng.fill_integers(&integer(0), &integer(1), cast_slice_mut(out)),
        "normal" => rng.fill_normal(&real(0), &real(1), cast_slice_mut(out)),
        "exponential" => rng.fill_exponential(&real(0), cast_slice_mut(out)),
        "lognormal" => rng.fill_lognormal(&real(0), &real(1), cast_slice_mut(out)),
        "poisson" => rng.fill_poisson(&real(0), out),
        "binomial" => rng.fill_binomial(&natural(0), &real(1), out),
        "choice" => rng.fill_choice(&Weights::new(&parsed(given)).unwrap(), out),
        "gamma" => rng.fill_gamma(&real(0), &real(1), cast_slice_mut(out)),
        "beta" => rng.fill_beta(&real(0), &real(1), cast_slice_mut(out)),
        "multivariate_normal" => {
            let (mean, covariance) = given.split_at(given.len().isqrt());
            let law = MultivariateNormal::new(&parsed(mean), &parsed(covariance)).unwrap();
            rng.fill_multivariate_normal(&law, cast_slice_mut(out))
        }
        "shuffle" => {
            (0..).zip(&mut *out).for_each(|(i, item)| *item = i);
            rng.shuffle(out)
        }
        "distinct" => rng.fill_distinct(natural(0)[0], out),
        _ => panic!("{name} is unknown"),
    };
    outcome.unwrap();
}

fn the_vectors_pass(kernel: Kernel) {
    let lines: Vec<_> = vector_lines().filter(|line| line[0] == "Draw").collect();
    assert!(lines.len() >= 70);
    for line in lines {
        let (name, numbers) = (line[1], parsed::<u64>(&line[3..6]));
        let (given, values) = line[6..].split_at(numbers[2] as usize);
        let bits = |text: &&str| match name {
            "integers" | "poisson" | "binomial" | "choice" | "shuffle" | "distinct" => {
                text.parse::<i64>().unwrap().cast_unsigned()
            }
            _ => u64::from_str_radix(text, 16).unwrap(),
        };
        let expected: Vec<_> = values.iter().map(bits).collect();
        let (all, mut start) = (expected.len(), generator(line[2]).with_kernel(kernel));
        start.seek(numbers[0]).unwrap();
        let one = match name {
            "shuffle" | "distinct" => all,
            "multivariate_normal" => given.len().isqrt(),
            _ => 1,
        };
        for (piece, copies) in [(one, 1), (all, 1), (all, all)] {
            let (mut rng, mut found) = (start.clone(), vec![0; all]);
            (found.chunks_mut(piece)).for_each(|out| fill(&mut rng, name, given, copies, out));
            assert_eq!(
                (&found, rng.position()),
                (&expected, numbers[1]),
                "{line:?}"
            );
        }
        if !matches!(name, "shuffle" | "distinct") {
            // A wide law has a table only in a long fill.
            let mut found = vec![0; 6000];
            fill(&mut start, name, given, 1, &mut found);
            assert_eq!(found[..all], expected, "{line:?}");
        }
    }
}

type Single = fn(&mut Generator, f64, f64) -> Result<u64, Error>;
type Fill = fn(&mut Generator, &[f64], &[f64], &mut [u64]) -> Result<(), Error>;

fn each<T>(numbers: &[f64], change: fn(f64) -> T) -> Vec<T> {
    numbers.iter().copied().map(change).collect()
}

/// Each distribution, on any two numbers above 0.
const DRAWS: [(Single, Fill); 7] = [
    (
        |rng, a, b| rng.uniform(-a, b).map(f64::to_bits),
        |rng, a, b, out| rng.fill_uniform(&each(a, |a| -a), b, cast_slice_mut(out)),
    ),
    (
        |rng, a, b| (rng.integers(-a as i64, (b * 1e13) as i64)).map(i64::cast_unsigned),
        |rng, a, b, out| {
            let (low, high) = (each(a, |a| -a as i64), each(b, |b| (b * 1e13) as i64));
            rng.fill_integers(&low, &high, cast_slice_mut(out))
        },
    ),
    (
        |rng, a, b| rng.lognormal(a.ln(), b).map(f64::to_bits),
        |rng, a, b, out| rng.fill_lognormal(&each(a, f64::ln), b, cast_slice_mut(out)),
    ),
    (
        |rng, a, _| rng.poisson(a),
        |rng, a, _, out| rng.fill_poisson(a, out),
    ),
    (
        |rng, a, b| rng.binomial(a as u64, b.fract()),
        |rng, a, b, out| rng.fill_binomial(&each(a, |a| a as u64), &each(b, f64::fract), out),
    ),
    (
        |rng, a, b| rng.gamma(a, b).map(f64::to_bits),
        |rng, a, b, out| rng.fill_gamma(a, b, cast_slice_mut(out)),
    ),
    (
        |rng, a, b| rng.beta(a, b).map(f64::to_bits),
        |rng, a, b, out| rng.fill_beta(a, b, cast_slice_mut(out)),
    ),
];

fn a_fill_gives_the_single_draws(kernel: Kernel) {
    let mut chooser = rng();
    for (round, len) in [0, 2, 9, 17, 130, 257, 700, 2000, 16_389]
        .into_iter()
        .enumerate()
    {
        for (draw, (single, fill)) in DRAWS.into_iter().enumerate() {
            for lens in [[1, 1], [len, 1], [1, len], [len, len]] {
                let mut number = |_| 10f64.powf(chooser.random_range(-1.5..6.0));
                let [a, b] = lens.map(|len| Vec::from_iter((0..len).map(&mut number)));
                let mut singly = generator([CHAIN, ORBIT][round % 3 / 2 * usize::from(len < 999)]);
                singly.seek(chooser.random_range(0..300)).unwrap();
                let mut filler = (singly.clone().with_kernel(kernel)).with_threads(1 + draw % 3);
                let mut found = vec![0; len];
                fill(&mut filler, &a, &b, &mut found).unwrap();
                for (i, found) in found.into_iter().enumerate() {
                    let (a, b) = (a[i % a.len()], b[i % b.len()]);
                    let expected = single(&mut singly, a, b);
                    assert_eq!(Ok(found), expected, "value {i} of draw {draw} on {a}, {b}");
                }
                assert_eq!(filler.position(), singly.position());
            }
        }
    }
}

#[test]
fn threads_and_pieces_change_no_vector_and_no_choice() {
    let covariance = [2.0, 0.5, 0.0, 0.5, 1.0, 0.3, 0.0, 0.3, 4.0];
    let law = MultivariateNormal::new(&[1.0, 2.0, 3.0], &covariance).unwrap();
    // Most of these sums share a part of the guide with many others.
    let weights = Vec::from_iter((0..1000).map(|i| f64::from(i % 7) * 0.97f64.powi(i)));
    let weights = Weights::new(&weights).unwrap();
    let drawn = |threads, piece| {
        let mut rng = generator(CHAIN).with_threads(threads);
        let (mut vectors, mut choices) = (vec![0.0; 51_000], vec![0; 51_000]);
        (vectors.chunks_mut(piece))
            .for_each(|out| rng.fill_multivariate_normal(&law, out).unwrap());
        (choices.chunks_mut(piece)).for_each(|out| rng.fill_choice(&weights, out).unwrap());
        (vectors, choices)
    };
    let expected = drawn(1, 3);
    assert!(drawn(1, 51_000) == expected && drawn(3, 51_000) == expected);
}

#[test]
fn a_choice_without_replacement_is_the_start_of_a_shuffle() {
    let mut items = Vec::from_iter(0..20_000);
    generator(CHAIN).shuffle(&mut items).unwrap();
    for len in [0, 1, 2, 2499, 2500, 19_999, 20_000] {
        let mut chosen = vec![0; len];
        generator(CHAIN).fill_distinct(20_000, &mut chosen).unwrap();
        assert_eq!(chosen, items[..len]);
    }
}

#[test]
fn the_ends_of_the_uniform_choose_no_item_of_weight_0() {
    for weight in [f64::from_bits(1), f64::MIN_POSITIVE, 0.1, 1.0, f64::MAX] {
        let weights = Weights::new(&[0.0, weight, 0.0, weight, 0.0]).unwrap();
        for len in [1, 500] {
            for (pair, item) in [(0, 1), (u64::MAX >> 1, 1), (1 << 63, 3), (u64::MAX, 3)] {
                let (mut words, mut out) = (Chosen::pairs(&vec![pair; len]), vec![0; len]);
                words.fill_choice(&weights, &mut out).unwrap();
                assert_eq!(out, vec![item; len], "{weight:e} at {pair:#x}");
            }
        }
    }
}

#[test]
fn integers_reach_both_ends_of_both_types() {
    let mut words = Chosen::pairs(&[0, u64::MAX, 0, u64::MAX]);
    let (mut signed, mut unsigned) = ([0; 2], [0; 2]);
    (words.fill_integers_of(&[i64::MIN], &[i64::MAX], true, &mut signed)).unwrap();
    (words.fill_integers_of(&[0], &[u64::MAX], true, &mut unsigned)).unwrap();
    assert_eq!((signed, unsigned), ([i64::MIN, i64::MAX], [0, u64::MAX]));
}
