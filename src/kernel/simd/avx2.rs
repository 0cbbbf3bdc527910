//! Four lanes, on AVX2 with fused multiply-add.

use std::arch::x86_64::*;

use super::{Doubles, Fused, MAX_LANES, Simd, features, operators};

/// Proof that the CPU has AVX2, FMA and BMI2. Only `detect` makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(crate) fn detect() -> Option<Self> {
        features::avx2::is_present().then_some(Avx2(()))
    }
}

/// Made only by an [`Avx2`], so it carries the same proof.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct U64x4(__m256i);

/// Made only from a [`U64x4`], so it carries the same proof.
#[derive(Clone, Copy)]
pub(crate) struct F64x4(__m256d);

operators!([] U64x4, U64x4, |right: U64x4| right.0;
    Add add _mm256_add_epi64, Sub sub _mm256_sub_epi64,
    BitAnd bitand _mm256_and_si256, BitOr bitor _mm256_or_si256);
operators!([] U64x4, usize, |count| _mm256_set1_epi64x(count as i64);
    Shl shl _mm256_sllv_epi64, Shr shr _mm256_srlv_epi64);
operators!([] F64x4, F64x4, |right: F64x4| right.0;
    Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd);

impl U64x4 {
    /// The doubles with the same bits.
    #[inline(always)]
    pub(crate) fn as_doubles(self) -> F64x4 {
        F64x4(bytemuck::cast(self.0))
    }
}

impl Doubles for Avx2 {
    type Double = F64x4;

    #[inline(always)]
    fn doubles(self, bits: U64x4) -> F64x4 {
        bits.as_doubles()
    }
}

impl Fused for F64x4 {
    type Bits = U64x4;

    #[inline(always)]
    fn to_bits(self) -> U64x4 {
        U64x4(bytemuck::cast(self.0))
    }

    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        // SAFETY: `self` proves FMA.
        Self(unsafe { _mm256_fmadd_pd(self.0, b.0, c.0) })
    }

    #[inline(always)]
    fn neg_mul_add(self, b: Self, c: Self) -> Self {
        // SAFETY: `self` proves FMA.
        Self(unsafe { _mm256_fnmadd_pd(self.0, b.0, c.0) })
    }
}

impl F64x4 {
    /// `self · b - c`, rounded once.
    #[inline(always)]
    pub(crate) fn mul_sub(self, b: Self, c: Self) -> Self {
        // SAFETY: `self` proves FMA.
        Self(unsafe { _mm256_fmsub_pd(self.0, b.0, c.0) })
    }

    /// All ones in the lanes that are below `other`.
    #[inline(always)]
    pub(crate) fn is_below(self, other: Self) -> U64x4 {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0) }).to_bits()
    }
}

impl Simd for Avx2 {
    const LANES: usize = 4;
    type Vector = U64x4;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        // SAFETY: `self` proves these features.
        unsafe { features::avx2::enabled(work) }
    }

    #[inline(always)]
    fn splat(self, value: u64) -> U64x4 {
        // SAFETY: `self` proves AVX2.
        U64x4(unsafe { _mm256_set1_epi64x(value.cast_signed()) })
    }

    #[inline(always)]
    fn load(self, values: &[u64]) -> U64x4 {
        // SAFETY: `self` proves AVX2, and the slice is checked to be 32 bytes long.
        U64x4(unsafe { _mm256_loadu_si256(values[..4].as_ptr().cast()) })
    }

    fn vectors(self, limbs: &mut [u64]) -> &mut [U64x4] {
        // SAFETY: any bits are valid in either type, and `self` is the proof that a vector carries.
        unsafe { limbs.align_to_mut().1 }
    }

    #[inline(always)]
    fn lanes(self, vector: U64x4) -> [u64; MAX_LANES] {
        let [a, b, c, d]: [u64; 4] = bytemuck::cast(vector.0);
        [a, b, c, d, 0, 0, 0, 0]
    }

    #[inline(always)]
    fn store_words(self, vector: U64x4, words: &mut [u32]) {
        // SAFETY: `self` proves AVX2, and the slice is checked to be 32 bytes long.
        unsafe {
            let swapped = _mm256_shuffle_epi32::<0b10_11_00_01>(vector.0);
            _mm256_storeu_si256(words[..8].as_mut_ptr().cast(), swapped);
        }
    }

    #[inline(always)]
    fn transpose(self, rows: &mut [U64x4; MAX_LANES]) {
        let [a, b, c, d, ..] = rows;
        // SAFETY: `self` proves AVX2.
        unsafe {
            let (ab0, ab1) = (
                _mm256_unpacklo_epi64(a.0, b.0),
                _mm256_unpackhi_epi64(a.0, b.0),
            );
            let (cd0, cd1) = (
                _mm256_unpacklo_epi64(c.0, d.0),
                _mm256_unpackhi_epi64(c.0, d.0),
            );
            a.0 = _mm256_permute2x128_si256::<0x20>(ab0, cd0);
            b.0 = _mm256_permute2x128_si256::<0x20>(ab1, cd1);
            c.0 = _mm256_permute2x128_si256::<0x31>(ab0, cd0);
            d.0 = _mm256_permute2x128_si256::<0x31>(ab1, cd1);
        }
    }
}
