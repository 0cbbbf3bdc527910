//! Counts at uniforms right beside a step, and on one.

use trueorbit::Sampler;
use trueorbit::num_bigint::BigUint;

use super::Chosen;

/// The words of open uniform `i`, of 2⁵².
fn words_of(uniforms: &[u64]) -> Chosen {
    Chosen::pairs(&Vec::from_iter(uniforms.iter().map(|i| i << 12)))
}

/// Checks `fill` singly and with a table, for the law whose weights from 0 on are these.
fn check(weights: Vec<BigUint>, fill: impl Fn(&mut Chosen, &mut [u64])) {
    let total: BigUint = weights.iter().sum();
    let mut sum = BigUint::ZERO;
    let uniforms_up_to = |weight| {
        sum += weight;
        u64::try_from((&sum << 53u8) / &total).unwrap().div_ceil(2)
    };
    let steps: Vec<u64> = weights.into_iter().map(uniforms_up_to).collect();
    let beside = steps.iter().flat_map(|&step| [step.wrapping_sub(1), step]);
    let mut uniforms: Vec<u64> = beside.filter(|&i| i < 1 << 52).collect();
    uniforms.dedup();
    uniforms.extend([1 << 51; 400]);
    let count = |&i: &u64| steps.partition_point(|&step| step <= i) as u64;
    let expected: Vec<u64> = uniforms.iter().map(count).collect();
    for piece in [1, uniforms.len()] {
        let (mut words, mut found) = (words_of(&uniforms), vec![0; uniforms.len()]);
        (found.chunks_mut(piece)).for_each(|out| fill(&mut words, out));
        assert_eq!(found, expected);
    }
}

/// A double from 2⁻²⁰⁰ to 2²⁰⁰, times 2²⁵⁶.
fn scaled(x: f64) -> BigUint {
    num_traits::FromPrimitive::from_f64(x * 2f64.powi(256)).unwrap()
}

#[test]
fn a_binomial_is_exact_at_every_step() {
    let tiny = f64::EPSILON / 2.0;
    // In each of the first two rows, some steps equal a uniform.
    let ties = [
        (53, 0.5),
        (54, 0.5),
        (55, 0.5),
        (60, 0.5),
        (1, tiny),
        (1, 1.0 - tiny),
    ];
    let more_ties = [(1, 0.3 + 1e-16), (27, 0.25), (27, 0.75), (18, 0.375)];
    let others = [
        (0, 0.3),
        (9, 0.0),
        (9, 1.0),
        (2, 1e-17),
        (39, 0.5),
        (100, 0.3),
        (200, 0.97),
    ];
    for (n, p) in [&ties[..], &more_ties, &others].concat() {
        let (success, failure) = (scaled(p), scaled(1.0) - scaled(p));
        let mut ways = BigUint::from(1u8);
        let weight = |k: u32| {
            let weight = &ways * success.pow(k) * failure.pow(n - k);
            ways = &ways * (n - k) / (k + 1);
            weight
        };
        println!("binomial({n}, {p})");
        check((0..=n).map(weight).collect(), |words, out| {
            words.fill_binomial(&[n.into()], &[p], out).unwrap()
        });
    }
}

#[test]
fn a_step_that_equals_the_uniform_is_its_count() {
    // With 53 fair trials, no success has probability 2⁻⁵³, and so has no failure.
    assert_eq!(words_of(&[0]).binomial(53, 0.5), Ok(0));
    assert_eq!(words_of(&[(1 << 52) - 1]).binomial(53, 0.5), Ok(52));
    // This step is 2⁻¹⁰⁷ above the last uniform.
    let last = || words_of(&[(1 << 52) - 1]);
    assert_eq!(last().binomial(1 << 40, 0.5f64.powi(93)), Ok(0));
    assert_eq!(last().binomial(1 << 40, 0.5f64.powi(93).next_up()), Ok(1));
}

#[test]
fn a_poisson_is_exact_at_every_step() {
    for mean in [0.0, 1e-17, f64::EPSILON / 2.0, 0.1, 4.0, 9.999, 10.0, 77.7] {
        let mut term = scaled(1.0);
        let weight = |k: u32| {
            let next = ((&term * scaled(mean)) >> 256u32) / k;
            std::mem::replace(&mut term, next)
        };
        println!("poisson({mean})");
        check((1..400).map(weight).collect(), |words, out| {
            words.fill_poisson(&[mean], out).unwrap()
        });
    }
}

/// How many uniforms are at or below each step comes from mpmath's integrals of the densities.
#[test]
fn the_largest_laws_are_exact_beside_their_steps() {
    let check = |count: u64, uniforms: u64, draw: fn(&mut Chosen) -> u64| {
        let mut words = words_of(&[uniforms - 1, uniforms]);
        assert_eq!([draw(&mut words), draw(&mut words)], [count, count + 1]);
    };
    let poisson = |words: &mut Chosen| words.poisson(2f64.powi(40)).unwrap();
    check(1099506627776, 4182003277, poisson);
    check(1099511629010, 2253915345446430, poisson);
    // This one needs the big integers.
    check(1099512627776, 3737428622810484, poisson);
    let binomial = |words: &mut Chosen| words.binomial((1 << 40) - 1, 0.3).unwrap();
    check(329851088332, 1327513002, binomial);
    check(329853488899, 2253920099010222, binomial);
}
