//! The eight lanes of AVX-512, with the 52-bit multiplier.

use std::arch::x86_64::*;

use super::avx512;

/// Proof that the CPU has IFMA too.
pub(crate) type Ifma = avx512::Avx512<true>;
pub(crate) type U64x8 = avx512::U64x8<true>;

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

    /// Adds `addend` in the lanes where `bit` is set, or where it is clear.
    #[inline(always)]
    pub(crate) fn add_where<const SET: bool>(self, bit: Self, addend: Self) -> Self {
        // SAFETY: `self` proves AVX-512F.
        Self(unsafe {
            let lanes = if SET {
                _mm512_test_epi64_mask(self.0, bit.0)
            } else {
                _mm512_testn_epi64_mask(self.0, bit.0)
            };
            _mm512_mask_add_epi64(self.0, lanes, self.0, addend.0)
        })
    }

    /// Moves each lane up by one. The last lane of `before` comes in.
    #[inline(always)]
    pub(crate) fn after(self, before: Self) -> Self {
        // SAFETY: `self` proves AVX-512F.
        Self(unsafe { _mm512_alignr_epi64::<7>(self.0, before.0) })
    }

    /// Adds two numbers of eight limbs and `carry`, which becomes the carry out.
    #[inline(always)]
    pub(crate) fn add_long(self, other: Self, carry: &mut bool) -> Self {
        let sum = (self + other).0;
        // SAFETY: `self` proves AVX-512F.
        Self(unsafe {
            let ones = _mm512_set1_epi64(-1);
            let overflowed = u32::from(_mm512_cmplt_epu64_mask(sum, self.0));
            let full = u32::from(_mm512_cmpeq_epu64_mask(sum, ones));
            // A carry runs through full lanes as it does through the set bits of their mask.
            let carried = (2 * overflowed + u32::from(*carry) + full) ^ full;
            *carry = carried >> 8 != 0;
            _mm512_mask_sub_epi64(sum, carried as u8, sum, ones)
        })
    }
}
