use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use trueorbit::num_bigint::{BigInt, BigUint};
use trueorbit::{Generator, Seed, StreamId};

pub const CHAIN: &str = "chain1-c487b7a416fb68039b8b431d-17";
pub const ORBIT: &str = "orbit1-c487b7a416fb68039b8b431d-17";

/// Makes a test for each kernel from each function. A kernel that the CPU lacks shows as ignored.
macro_rules! on_each_kernel {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            use trueorbit::Kernel;

            #[test]
            fn portable() {
                super::$test(Kernel::Portable);
            }

            #[test]
            #[cfg_attr(cpu_lacks_neon, ignore = "this CPU lacks NEON")]
            fn neon() {
                super::$test(Kernel::Neon);
            }

            #[test]
            #[cfg_attr(cpu_lacks_avx2, ignore = "this CPU lacks AVX2")]
            fn avx2() {
                super::$test(Kernel::Avx2);
            }

            #[test]
            #[cfg_attr(cpu_lacks_avx512, ignore = "this CPU lacks AVX-512")]
            fn avx512() {
                super::$test(Kernel::Avx512);
            }

            #[test]
            #[cfg_attr(cpu_lacks_ifma, ignore = "this CPU lacks AVX-512 IFMA")]
            fn ifma() {
                super::$test(Kernel::Ifma);
            }
        }
    )+};
}
pub(crate) use on_each_kernel;

pub fn rng() -> Pcg64 {
    Pcg64::seed_from_u64(170_608_472)
}

pub fn generator(id: &str) -> Generator {
    Generator::new(id.parse().unwrap())
}

pub fn take(generator: &mut Generator, words: usize) -> Vec<u32> {
    let mut out = vec![0; words];
    generator.fill(&mut out).unwrap();
    out
}

/// Words by the paper's loop.
pub fn reference(seed: &Seed, offset: usize, words: usize) -> Vec<u32> {
    let mut bits = seed.bits().skip(32 * offset);
    let mut word = || {
        bits.by_ref()
            .take(32)
            .fold(0, |word, bit| word << 1 | u32::from(bit))
    };
    (0..words).map(|_| word()).collect()
}

/// Whether `words` start the seed's root, by the sign of its polynomial on either side.
pub fn are_leading_words(seed: &Seed, words: &[u32]) -> bool {
    let ([b, c, d], bits) = (seed.coefficients(), 32 * words.len());
    let low = BigInt::from(BigUint::new(words.iter().rev().copied().collect()));
    let f = |x: &BigInt| ((x + (b << bits)) * x + (c << (2 * bits))) * x + (d << (3 * bits));
    f(&low) < BigInt::ZERO && f(&(low + 1)) > BigInt::ZERO
}

/// A number of up to `bits` bits.
pub fn random_number(rng: &mut Pcg64, bits: usize) -> BigInt {
    let words = (0..bits.div_ceil(32)).map(|_| rng.random()).collect();
    (BigUint::new(words) >> (bits.next_multiple_of(32) - bits)).into()
}

/// A seed of one of the kinds that strain a root finder.
pub fn random_seed(rng: &mut Pcg64) -> Seed {
    loop {
        let bits = [2, 6, 30, 64, 130, 700][rng.random_range(0..6)];
        let third = random_number(rng, bits) - random_number(rng, bits);
        let (b, c): (BigInt, BigInt) = match rng.random_range(0..5) {
            0 => (3 * &third, 3 * &third * &third),
            1 => (third.clone(), (&third * &third + 2) / 3),
            2 => (
                third.clone(),
                &third * &third + random_number(rng, 2 * bits),
            ),
            3 => (BigInt::ZERO, random_number(rng, 2 * bits)),
            _ => (
                BigInt::ZERO,
                (BigInt::from(1) << (2 * bits)) + rng.random_range(-1..=1),
            ),
        };
        // A fraction of few bits puts the root next to a dyadic number.
        let fraction = [0, 1, 3, 40, 2000][rng.random_range(0..5)];
        let minus_d = (((&b + &c) * (random_number(rng, fraction) + rng.random_range(0..=1)))
            >> fraction)
            + rng.random_range(0..=1);
        if let Ok(seed) = Seed::new(b, c, BigInt::ZERO - minus_d) {
            return seed;
        }
    }
}

/// The fields of each line of the vector file.
pub fn vector_lines() -> impl Iterator<Item = Vec<&'static str>> {
    let lines = include_str!("../vectors/format1.txt").lines();
    (lines.filter(|line| !line.is_empty() && !line.starts_with('#')))
        .map(|line| line.split(' ').collect())
}

/// The lines of words: a seed or a stream id, an offset, and words.
pub fn vectors() -> Vec<(&'static str, u64, Vec<u32>)> {
    let vectors: Vec<_> = vector_lines()
        .filter_map(|fields| {
            let offset = fields[1].parse().ok()?;
            let word = |word: &&str| u32::from_str_radix(word, 16).unwrap();
            Some((fields[0], offset, fields[2..].iter().map(word).collect()))
        })
        .collect();
    assert!(vectors.len() >= 27);
    vectors
}

/// The lines of variates: a kind, a stream id, an offset, and each value's bits, or the integers.
pub fn variate_vectors() -> Vec<(&'static str, &'static str, u64, Vec<u64>)> {
    let vectors: Vec<_> = (vector_lines().filter(|fields| fields[1].parse::<StreamId>().is_ok()))
        .map(|fields| {
            let radix = if fields[0].starts_with("below") {
                10
            } else {
                16
            };
            let value = |value: &&str| u64::from_str_radix(value, radix).unwrap();
            let values = fields[3..].iter().map(value).collect();
            (fields[0], fields[1], fields[2].parse().unwrap(), values)
        })
        .collect();
    assert!(vectors.len() >= 41);
    vectors
}
