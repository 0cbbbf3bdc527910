//! Words that a stream gives too rarely to be found in one. The vector file has the rest.

use super::{Float, Variate, below};
use crate::kernel::{Isa, Kernel};

const ALL: [Variate; 4] = [
    Variate::Uniform,
    Variate::Open,
    Variate::Normal,
    Variate::Exponential,
];

/// Both ends, the middle, and both sides of each power of two from either end.
fn edges() -> Vec<u64> {
    let near = (0..64).flat_map(|bit| [1 << bit, (1 << bit) - 1]);
    near.flat_map(|k: u64| [k, !k]).collect()
}

fn bulk_equals_single<T: Float>(words: &[T], isa: Isa) {
    for variate in ALL {
        let single: Vec<T> = words.iter().map(|&words| variate.of(words)).collect();
        let mut bulk = words.to_vec();
        T::convert(variate, &mut bulk, isa);
        let bits = bytemuck::cast_slice::<T, u32>;
        assert_eq!(bits(&bulk), bits(&single), "{variate:?} on {isa:?}");
    }
}

#[test]
fn bulk_equals_single_however_many_are_in_the_tails() {
    let mixed = edges().repeat(5);
    let tails: Vec<u64> = mixed.iter().map(|k| k >> 6).collect();
    for isa in (Kernel::ALL.iter()).filter_map(|&kernel| Isa::new(Some(kernel)).ok()) {
        for words in [&mixed, &tails] {
            let doubles: Vec<_> = words.iter().map(|&k| f64::from_bits(k)).collect();
            let singles: Vec<_> =
                (words.iter().map(|&k| f32::from_bits((k >> 32) as u32))).collect();
            for len in [0, 1, 7, 9, 63, 65, 511, 512, 513, words.len()] {
                bulk_equals_single(&doubles[..len], isa);
                bulk_equals_single(&singles[..len], isa);
            }
        }
    }
}

#[test]
fn uniforms_follow_their_definitions() {
    for k in edges() {
        let (double, word) = (f64::from_bits(k), (k >> 32) as u32);
        let single = f32::from_bits(word);
        let scaled = |variate: Variate, bits| variate.of(double) * 2f64.powi(bits);
        assert_eq!(scaled(Variate::Uniform, 53), (k >> 11) as f64);
        assert_eq!(scaled(Variate::Open, 52), (k >> 12) as f64 + 0.5);
        let scaled = |variate: Variate, bits| variate.of(single) * 2f32.powi(bits);
        assert_eq!(scaled(Variate::Uniform, 24), (word >> 8) as f32);
        assert_eq!(scaled(Variate::Open, 23), (word >> 9) as f32 + 0.5);
    }
}

#[test]
fn complementary_words_give_opposite_normals() {
    for k in edges() {
        let [a, b] = [k, !k].map(|k| Variate::Normal.of(f64::from_bits(k)));
        let [c, d] = [k, !k].map(|k| Variate::Normal.of(f32::from_bits((k >> 32) as u32)));
        assert_eq!((a, c), (-b, -d), "{k:x}");
    }
}

#[test]
fn below_rejects_just_the_surplus() {
    // 2⁶⁴ mod n is 2⁶³ - 1, and the low half of k · n is k for even k, and 2⁶³ + k for odd.
    let n = (1 << 63) + 1;
    let first_kept = |tries: &[u64]| {
        let mut tries = tries.iter();
        below(n, || Ok(*tries.next().unwrap())).unwrap()
    };
    assert_eq!(first_kept(&[0, 2, (1 << 63) - 2, 7]), 3);
    assert_eq!(first_kept(&[u64::MAX]), n - 1);
    assert_eq!(below(1, || Ok(0)), Ok(0));
    assert_eq!(below(u64::MAX, || Ok(u64::MAX)), Ok(u64::MAX - 1));
    assert!(below(0, || Ok(0)).is_err());
}
