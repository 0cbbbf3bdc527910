//! Bad parameters, and the end of a stream. Neither takes a word.

use trueorbit::{Error, Generator, MultivariateNormal, Sampler, Weights};

use super::Chosen;
use crate::common::{CHAIN, generator, take};

type Fill = fn(&mut Generator, &[f64], usize) -> Result<(), Error>;

fn message<T: std::fmt::Debug>(outcome: Result<T, Error>) -> String {
    match outcome {
        Err(Error::InvalidParameter(message)) => message,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_bad_number_is_named_alone_and_anywhere_in_an_array() {
    let cases: [(&str, &[f64], Fill); 13] = [
        ("low", &[], |rng, x, n| {
            rng.fill_uniform(x, &[1.0], &mut vec![0.0; n])
        }),
        ("high", &[-0.1], |rng, x, n| {
            rng.fill_uniform(&[0.0], x, &mut vec![0.0; n])
        }),
        ("mean", &[], |rng, x, n| {
            rng.fill_normal(x, &[1.0], &mut vec![0.0; n])
        }),
        ("sigma", &[-1.0], |rng, x, n| {
            rng.fill_lognormal(&[0.0], x, &mut vec![0.0; n])
        }),
        ("scale", &[-1.0], |rng, x, n| {
            rng.fill_exponential(x, &mut vec![0.0; n])
        }),
        ("mean", &[-5e-324, 1099511627776.001], |rng, x, n| {
            rng.fill_poisson(x, &mut vec![0; n])
        }),
        ("probability", &[-0.1, 1.0f64.next_up()], |rng, x, n| {
            rng.fill_binomial(&[5], x, &mut vec![0; n])
        }),
        ("shape", &[-1.0], |rng, x, n| {
            rng.fill_gamma(x, &[1.0], &mut vec![0.0; n])
        }),
        ("scale", &[-1.0], |rng, x, n| {
            rng.fill_gamma(&[1.0], x, &mut vec![0.0; n])
        }),
        ("a", &[0.0, -1.0], |rng, x, n| {
            rng.fill_beta(x, &[1.0], &mut vec![0.0; n])
        }),
        ("b", &[0.0, -1.0], |rng, x, n| {
            rng.fill_beta(&[1.0], x, &mut vec![0.0; n])
        }),
        ("weights", &[-1.0], |_, x, _| Weights::new(x).map(drop)),
        ("mean", &[], |_, x, _| {
            MultivariateNormal::new(x, &vec![0.0; x.len().pow(2)]).map(drop)
        }),
    ];
    let mut rng = generator(CHAIN);
    for (name, own, fill) in cases {
        for &bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY]
            .iter()
            .chain(own)
        {
            for len in [0, 1, 100] {
                assert!(message(fill(&mut rng, &[bad], len)).starts_with(&format!("{name} ")));
            }
            for i in [0, 41, 99] {
                let mut array = [0.5; 100];
                array[i] = bad;
                assert!(message(fill(&mut rng, &array, 100)).starts_with(&format!("{name}[{i}] ")));
            }
        }
    }
    assert_eq!(rng.position(), 0);
}

#[test]
fn a_message_has_the_value_and_what_to_do() {
    let mut rng = generator(CHAIN);
    let normal = |covariance: &[f64]| message(MultivariateNormal::new(&[0.0; 2], covariance));
    let found = [
        message(rng.poisson(-1.0)),
        message(rng.binomial((1 << 40) + 1, 0.5)),
        message(rng.binomial(u64::MAX, 0.5)),
        message(rng.uniform(-1e308, 1e308)),
        message(rng.fill_integers(&[1, 7], &[7], &mut [0; 2])),
        message(rng.fill_gamma(&[1.0; 3], &[1.0], &mut [0.0; 2])),
        message(rng.fill_distinct(3, &mut [0; 4])),
        message(Weights::new(&[0.0; 2])),
        message(Weights::new(&[])),
        message(MultivariateNormal::new(&[], &[])),
        normal(&[1.0; 3]),
        normal(&[1.0, 0.0, 0.0, -1.0]),
        normal(&[1.0, 0.5, 0.4, 1.0]),
        normal(&[1.0, 1.001, 1.001, 1.0]),
        normal(&[0.0, 0.1, 0.1, 1.0]),
        normal(&[1e-300, 1e300, 1e300, 1e-300]),
    ];
    let expected = [
        "mean -1 is not allowed: use a number from 0 to 2^40",
        "trials 1099511627777 is not allowed: use an integer from 0 to 2^40",
        "trials -1 is not",
        "high 1e308 is not allowed: use a number from 0 to 1.79e308 above low -1e308",
        "high 7 is not allowed: use an integer above low[1] 7",
        "shape has 3 numbers: give one, or one for each of the 2 values",
        "n 3 is too few for 4 distinct values",
        "weights has 2 numbers and none above 0",
        "weights has 0 numbers",
        "mean has no numbers",
        "covariance has 3 numbers: give 2 rows of 2",
        "covariance[1][1] -1.0 is not allowed",
        "covariance[0][1] 0.5 differs from [1][0] 0.4",
        "covariance is not positive semidefinite",
        "covariance is not positive semidefinite",
        "covariance is not positive semidefinite",
    ];
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.starts_with(expected), "{found}");
    }
    let law = MultivariateNormal::new(&[0.0; 2], &[1.0; 4]).unwrap();
    assert!(message(rng.fill_multivariate_normal(&law, &mut [0.0; 3])).contains("dimension, 2"));
    assert_eq!(rng.position(), 0);
}

#[test]
fn a_draw_that_runs_out_gives_its_words_back() {
    let words = take(&mut generator(CHAIN), 40_000);
    let mut short = Chosen { words, position: 1 };
    let mut items = Vec::from_iter(0..30_000);
    assert!(short.shuffle(&mut items).is_err() && items.is_sorted());
    assert!(short.fill_poisson(&[4.0], &mut items).is_err());
    assert!(short.fill_distinct(1 << 40, &mut items).is_err());
    // There are words for as many tries, but some are rejected.
    assert!((short.fill_gamma(&[1.0], &[1.0], &mut vec![0.0; 13_333])).is_err());
    assert_eq!(short.position, 1);

    let mut rng = generator(CHAIN);
    rng.seek(rng.end() - 5).unwrap();
    assert!(matches!(rng.beta(2.0, 5.0), Err(Error::OutOfRange(_))));
    assert!(rng.fill_integers(&[0], &[6], &mut [0; 3]).is_err());
    assert_eq!(rng.position(), rng.end() - 5);
}

#[test]
fn a_shuffle_that_is_too_large_is_an_error() {
    let outcome = generator(CHAIN).shuffle_with(usize::MAX, |_, _| ());
    assert!(matches!(outcome, Err(Error::OutOfMemory(_))));
}
