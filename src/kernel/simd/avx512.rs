//! Eight lanes, on AVX-512.

use std::arch::x86_64::*;

use super::{Doubles, Fused, MAX_LANES, Simd, features, operators};

/// Proof that the CPU has AVX-512, with the 52-bit multiplier if `IFMA`. Only `detect` makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512<const IFMA: bool = false>(());

impl<const IFMA: bool> Avx512<IFMA> {
    pub(crate) fn detect() -> Option<Self> {
        let is_present = match IFMA {
            true => features::ifma::is_present(),
            false => features::avx512::is_present(),
        };
        is_present.then_some(Avx512(()))
    }
}

/// Made only by an [`Avx512`], so it carries the same proof.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct U64x8<const IFMA: bool = false>(pub(super) __m512i);

operators!([const IFMA: bool] U64x8<IFMA>, Self, |right: Self| right.0;
    Add add _mm512_add_epi64, Sub sub _mm512_sub_epi64,
    BitAnd bitand _mm512_and_si512, BitOr bitor _mm512_or_si512);
operators!([const IFMA: bool] U64x8<IFMA>, usize, |count| _mm512_set1_epi64(count as i64);
    Shl shl _mm512_sllv_epi64, Shr shr _mm512_srlv_epi64);

impl<const IFMA: bool> U64x8<IFMA> {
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

/// Made only from a [`U64x8`], so it carries the same proof.
#[derive(Clone, Copy)]
pub(crate) struct F64x8(__m512d);

operators!([] F64x8, Self, |right: Self| right.0;
    Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd);

impl Doubles for Avx512 {
    type Double = F64x8;

    #[inline(always)]
    fn doubles(self, bits: U64x8) -> F64x8 {
        // SAFETY: `self` proves AVX-512F.
        F64x8(unsafe { _mm512_castsi512_pd(bits.0) })
    }
}

impl Fused for F64x8 {
    type Bits = U64x8;

    #[inline(always)]
    fn to_bits(self) -> U64x8 {
        // SAFETY: `self` proves AVX-512F.
        U64x8(unsafe { _mm512_castpd_si512(self.0) })
    }

    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        // SAFETY: `self` proves AVX-512F.
        Self(unsafe { _mm512_fmadd_pd(self.0, b.0, c.0) })
    }

    #[inline(always)]
    fn neg_mul_add(self, b: Self, c: Self) -> Self {
        // SAFETY: `self` proves AVX-512F.
        Self(unsafe { _mm512_fnmadd_pd(self.0, b.0, c.0) })
    }
}

impl<const IFMA: bool> Simd for Avx512<IFMA> {
    const LANES: usize = 8;
    type Vector = U64x8<IFMA>;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        // SAFETY: `self` proves these features.
        unsafe {
            match IFMA {
                true => features::ifma::enabled(work),
                false => features::avx512::enabled(work),
            }
        }
    }

    #[inline(always)]
    fn splat(self, value: u64) -> Self::Vector {
        // SAFETY: `self` proves AVX-512F.
        U64x8(unsafe { _mm512_set1_epi64(value.cast_signed()) })
    }

    #[inline(always)]
    fn load(self, values: &[u64]) -> Self::Vector {
        // SAFETY: `self` proves AVX-512F, and the slice is checked to be 64 bytes long.
        U64x8(unsafe { _mm512_loadu_si512(values[..8].as_ptr().cast()) })
    }

    fn vectors(self, limbs: &mut [u64]) -> &mut [Self::Vector] {
        // SAFETY: any bits are valid in either type, and `self` is the proof that a vector carries.
        unsafe { limbs.align_to_mut().1 }
    }

    #[inline(always)]
    fn lanes(self, vector: Self::Vector) -> [u64; MAX_LANES] {
        // SAFETY: both types are 64 bytes, and any bits are valid in each.
        unsafe { std::mem::transmute(vector.0) }
    }

    #[inline(always)]
    fn store_words(self, vector: Self::Vector, words: &mut [u32]) {
        // SAFETY: `self` proves AVX-512F, and the slice is checked to be 64 bytes long.
        unsafe {
            let swapped = _mm512_shuffle_epi32::<_MM_PERM_CDAB>(vector.0);
            _mm512_storeu_si512(words[..16].as_mut_ptr().cast(), swapped);
        }
    }

    #[inline(always)]
    fn transpose(self, rows: &mut [Self::Vector; MAX_LANES]) {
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
