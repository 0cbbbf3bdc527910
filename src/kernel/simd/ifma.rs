//! Eight lanes, on AVX-512 with the 52-bit multiplier.

mod long;

use std::arch::is_x86_feature_detected as has;
use std::arch::x86_64::*;

use super::{MAX_LANES, Simd, operators};

/// Proof that the CPU has AVX-512F, IFMA and BMI2. Only `detect` makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ifma(());

impl Ifma {
    pub(crate) fn detect() -> Option<Self> {
        (has!("avx512f") && has!("avx512ifma") && has!("bmi2")).then_some(Ifma(()))
    }
}

/// Made only by an [`Ifma`], so it carries the same proof.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct U64x8(__m512i);

operators!(U64x8, U64x8, |right: U64x8| right.0;
    Add add _mm512_add_epi64, Sub sub _mm512_sub_epi64,
    BitAnd bitand _mm512_and_si512, BitOr bitor _mm512_or_si512);
operators!(U64x8, usize, |count| _mm512_set1_epi64(count as i64);
    Shl shl _mm512_sllv_epi64, Shr shr _mm512_srlv_epi64);

impl U64x8 {
    /// `self + (a b mod 2⁵²)`. Bits of `a` and `b` past the 52nd are ignored.
    #[inline(always)]
    pub(crate) fn add_low(self, a: Self, b: Self) -> Self {
        // SAFETY: `self` proves IFMA.
        Self(unsafe { _mm512_madd52lo_epu64(self.0, a.0, b.0) })
    }

    /// `self + floor(a b / 2⁵²)`. Bits of `a` and `b` past the 52nd are ignored.
    #[inline(always)]
    pub(crate) fn add_high(self, a: Self, b: Self) -> Self {
        // SAFETY: `self` proves IFMA.
        Self(unsafe { _mm512_madd52hi_epu64(self.0, a.0, b.0) })
    }

    #[inline(always)]
    pub(crate) fn shr_signed<const COUNT: u32>(self) -> Self {
        // SAFETY: `self` proves AVX-512F.
        Self(unsafe { _mm512_srai_epi64::<COUNT>(self.0) })
    }

    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX-512F.
        Self(unsafe { _mm512_min_epu64(self.0, other.0) })
    }
}

impl Simd for Ifma {
    const LANES: usize = 8;
    type Vector = U64x8;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512ifma,bmi2")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves these three features.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn splat(self, value: u64) -> U64x8 {
        // SAFETY: `self` proves AVX-512F.
        U64x8(unsafe { _mm512_set1_epi64(value.cast_signed()) })
    }

    #[inline(always)]
    fn load(self, values: &[u64]) -> U64x8 {
        // SAFETY: `self` proves AVX-512F, and the slice is checked to be 64 bytes long.
        U64x8(unsafe { _mm512_loadu_si512(values[..8].as_ptr().cast()) })
    }

    fn vectors(self, limbs: &mut [u64]) -> &mut [U64x8] {
        // SAFETY: any bits are valid in either type, and `self` is the proof that a vector carries.
        unsafe { limbs.align_to_mut().1 }
    }

    #[inline(always)]
    fn lanes(self, vector: U64x8) -> [u64; MAX_LANES] {
        // SAFETY: both types are 64 bytes, and any bits are valid in each.
        unsafe { std::mem::transmute(vector.0) }
    }

    #[inline(always)]
    fn store_words(self, vector: U64x8, words: &mut [u32]) {
        // SAFETY: `self` proves AVX-512F, and the slice is checked to be 64 bytes long.
        unsafe {
            let swapped = _mm512_shuffle_epi32::<_MM_PERM_CDAB>(vector.0);
            _mm512_storeu_si512(words[..16].as_mut_ptr().cast(), swapped);
        }
    }

    #[inline(always)]
    fn transpose(self, rows: &mut [U64x8; MAX_LANES]) {
        // Three rounds of dealing even and odd lanes apart swap the three bits of each index.
        let (even, odd) = (
            self.build(|i| 2 * i as u64),
            self.build(|i| 2 * i as u64 + 1),
        );
        for _ in 0..3 {
            let old = *rows;
            for i in 0..4 {
                let (a, b) = (old[2 * i].0, old[2 * i + 1].0);
                // SAFETY: `self` proves AVX-512F.
                unsafe {
                    rows[i].0 = _mm512_permutex2var_epi64(a, even.0, b);
                    rows[i + 4].0 = _mm512_permutex2var_epi64(a, odd.0, b);
                }
            }
        }
    }
}
