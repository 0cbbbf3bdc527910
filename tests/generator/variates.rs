//! Variates and `below`: their known answers, and the same bits however they are drawn.

use rand::RngExt;
use trueorbit::rand_core::Rng;
use trueorbit::{Error, Family, Float, Generator, Kernel, Variate};

use crate::common::{
    CHAIN, ORBIT, generator, on_each_kernel, rng, take, variate_vectors, vector_lines,
};

const VARIATES: [(&str, Variate); 4] = [
    ("uniform", Variate::Uniform),
    ("open", Variate::Open),
    ("normal", Variate::Normal),
    ("exponential", Variate::Exponential),
];

on_each_kernel!(
    the_vector_file_passes,
    any_pieces_and_threads_give_the_same_bits
);

/// The variate of a kind such as `normal64`, and whether it is an `f64`.
fn parse_kind(kind: &str) -> (Variate, bool) {
    let known = VARIATES.iter().find(|(name, _)| kind.starts_with(name));
    (known.unwrap().1, kind.ends_with("64"))
}

fn bits<T: Float>(value: &T) -> u64 {
    match *bytemuck::bytes_of(value) {
        [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]).into(),
        _ => bytemuck::cast(*value),
    }
}

fn in_bulk<T: Float>(generator: &mut Generator, variate: Variate, count: usize) -> Vec<u64> {
    let mut values = vec![T::zeroed(); count];
    generator.fill_variates(variate, &mut values).unwrap();
    values.iter().map(bits).collect()
}

fn singly<T: Float>(generator: &mut Generator, variate: Variate, count: usize) -> Vec<u64> {
    let next = |_| bits(&generator.variate::<T>(variate).unwrap());
    (0..count).map(next).collect()
}

fn the_vector_file_passes(kernel: Kernel) {
    for (kind, id, offset, expected) in variate_vectors() {
        let mut generator = generator(id).with_kernel(kernel);
        generator.seek(offset).unwrap();
        if let Some(n) = kind.strip_prefix("below:") {
            let next = |_| generator.below(n.parse().unwrap()).unwrap();
            assert_eq!(expected.iter().map(next).collect::<Vec<_>>(), expected);
            continue;
        }
        let (variate, is_double) = parse_kind(kind);
        let draws = match is_double {
            true => [in_bulk::<f64>, singly::<f64>],
            false => [in_bulk::<f32>, singly::<f32>],
        };
        for draw in draws {
            let values = draw(&mut generator.clone(), variate, expected.len());
            assert_eq!(values, expected, "{kind} {id} {offset}");
        }
    }
}

#[test]
fn extreme_words_convert_to_their_known_answers() {
    let lines: Vec<_> = vector_lines().filter(|line| line[1] == "bits").collect();
    assert_eq!(lines.len(), 2 * VARIATES.len());
    for line in lines {
        let hex = |text| u64::from_str_radix(text, 16).unwrap();
        let pairs = line[2..].iter().map(|pair| pair.split_once(':').unwrap());
        let (words, expected): (Vec<_>, Vec<_>) = pairs.map(|(a, b)| (hex(a), hex(b))).unzip();
        let values = match parse_kind(line[0]) {
            (variate, true) => converted(variate, &words, f64::from_bits),
            (variate, false) => converted(variate, &words, |word| f32::from_bits(word as u32)),
        };
        assert_eq!(values, expected, "{}", line[0]);
    }
}

fn converted<T: Float>(variate: Variate, words: &[u64], from_bits: fn(u64) -> T) -> Vec<u64> {
    let mut values: Vec<T> = words.iter().copied().map(from_bits).collect();
    let (first, rest) = values.split_at_mut(1);
    variate.convert(first);
    variate.convert(rest);
    values.iter().map(bits).collect()
}

fn any_pieces_and_threads_give_the_same_bits(kernel: Kernel) {
    fn check<T: Float>(reference: &mut Generator, generator: &mut Generator) {
        let mut rng = rng();
        for round in 0..24 {
            let (_, variate) = VARIATES[round % 4];
            let count = rng.random_range(0..20_000) >> (round / 4 * 2);
            let expected = singly::<T>(reference, variate, count);
            assert_eq!(in_bulk::<T>(generator, variate, count), expected);
            // So that doubles start at odd positions too.
            if round % 3 == 0 {
                assert_eq!(generator.next_u32(), reference.next_u32());
            }
        }
    }
    for (id, threads) in [(CHAIN, 1), (CHAIN, 3), (ORBIT, 2)] {
        let mut reference = generator(id);
        let mut generator = generator(id).with_kernel(kernel).with_threads(threads);
        check::<f64>(&mut reference, &mut generator);
        check::<f32>(&mut reference, &mut generator);
    }
}

#[test]
fn a_draw_past_the_end_fails_and_loses_nothing() {
    for mut generator in [generator(CHAIN), generator(ORBIT).with_limit(1001)] {
        let end = generator.end();
        generator.seek(end - 3).unwrap();
        let refusal = generator.fill_variates(Variate::Normal, &mut [0f64; 2]);
        assert!(matches!(refusal, Err(Error::OutOfRange(_))));
        generator.variate::<f64>(Variate::Normal).unwrap();
        assert!(generator.variate::<f64>(Variate::Open).is_err() && generator.below(6).is_err());
        assert_eq!(generator.position(), end - 1);
        generator.variate::<f32>(Variate::Exponential).unwrap();
    }
}

#[test]
fn a_rejected_try_is_given_back_when_the_stream_ends() {
    let (n, mut reference) = ((1 << 63) + 1, generator(ORBIT));
    let start = loop {
        let start = reference.position();
        reference.below(n).unwrap();
        if reference.position() > start + 2 {
            break start;
        }
    };
    let mut generator = generator(ORBIT).with_limit(start + 2);
    generator.seek(start).unwrap();
    assert!(generator.below(n).is_err());
    assert!(
        generator
            .below(0)
            .unwrap_err()
            .to_string()
            .contains("at least 1")
    );
    assert_eq!(generator.position(), start);
}

#[test]
fn a_copy_goes_on_by_itself() {
    let family: Family = "c487b7a416fb68039b8b431d".parse().unwrap();
    assert!(family.chain(1 << 48).is_err());
    for (stream, id) in [(family.chain(17), CHAIN), (family.orbit(17), ORBIT)] {
        let mut original = Generator::new(stream.unwrap());
        original.next_u32();
        let mut copy = original.clone();
        let words = take(&mut generator(id), 5000);
        assert_eq!(take(&mut original, 4999), words[1..]);
        assert_eq!(take(&mut copy, 4999), words[1..]);
    }
}
