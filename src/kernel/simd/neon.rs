//! NEON: two lanes to a register, used in pairs, as its multiplier reads four lanes of 32 bits.

use std::arch::aarch64::*;
use std::arch::asm;

use bytemuck::cast;

use super::twice::{Twice, Two};
use super::{MAX_LANES, Simd, operators};

/// Proof that the CPU has NEON. Only `detect` makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon(());

impl Neon {
    /// The casts between widths of lane need the low bytes first.
    pub(crate) fn detect() -> Option<Twice<Self>> {
        cfg!(all(target_feature = "neon", target_endian = "little")).then_some(Twice(Neon(())))
    }
}

/// Made only by a [`Neon`], so it carries the same proof.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct U64x2(uint64x2_t);

pub(crate) type U64x4 = Two<U64x2>;

/// Made only from a [`U64x4`], so it carries the same proof.
#[derive(Clone, Copy)]
pub(crate) struct I32x4(int32x4_t);

operators!([] U64x2, U64x2, |right: U64x2| right.0;
    Add add vaddq_u64, Sub sub vsubq_u64, BitAnd bitand vandq_u64, BitOr bitor vorrq_u64);
operators!([] U64x2, usize, |count| vdupq_n_s64(count as i64); Shl shl vshlq_u64);
operators!([] U64x2, usize, |count| vdupq_n_s64(-(count as i64)); Shr shr vshlq_u64);
operators!([] I32x4, I32x4, |right: I32x4| right.0; Add add vaddq_s32);
operators!([] I32x4, i32, vdupq_n_s32; BitAnd bitand vandq_s32, Shl shl vshlq_s32);
operators!([] I32x4, i32, |count: i32| vdupq_n_s32(-count); Shr shr vshlq_s32);

impl U64x4 {
    /// The same bits, as a register each.
    #[inline(always)]
    pub(crate) fn from_planes([a, b]: [I32x4; 2]) -> Self {
        Two(U64x2(cast(a.0)), U64x2(cast(b.0)))
    }

    #[inline(always)]
    pub(crate) fn planes(self) -> [I32x4; 2] {
        [I32x4(cast(self.0.0)), I32x4(cast(self.1.0))]
    }

    /// The low 32 bits of each lane.
    #[inline(always)]
    pub(crate) fn narrow(self) -> I32x4 {
        // SAFETY: `self` proves NEON.
        I32x4(unsafe { vuzp1q_s32(cast(self.0.0), cast(self.1.0)) })
    }

    #[inline(always)]
    pub(crate) fn shr_signed<const COUNT: i32>(self) -> Self {
        // SAFETY: `self` proves NEON.
        self.map_signed(|lanes| unsafe { vshrq_n_s64::<COUNT>(lanes) })
    }

    /// `self + a b`.
    ///
    /// Given intrinsics, the compiler widens a factor outside its loop, and then multiplies lane by
    /// lane in scalar registers.
    #[inline(always)]
    pub(crate) fn add_product(mut self, a: I32x4, b: I32x4) -> Self {
        // SAFETY: `self` proves NEON, and the instructions touch only these registers.
        unsafe {
            asm!(
                "smlal {low:v}.2d, {a:v}.2s, {b:v}.2s",
                "smlal2 {high:v}.2d, {a:v}.4s, {b:v}.4s",
                low = inout(vreg) self.0.0,
                high = inout(vreg) self.1.0,
                a = in(vreg) a.0,
                b = in(vreg) b.0,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        self
    }

    /// Multiplies signed lanes as doubles, and takes the nearest integers in any rounding mode.
    #[inline(always)]
    pub(crate) fn scale(self, factor: f64) -> Self {
        // SAFETY: `self` proves NEON.
        self.map_signed(|lanes| unsafe {
            vcvtnq_s64_f64(vmulq_n_f64(vcvtq_f64_s64(lanes), factor))
        })
    }

    #[inline(always)]
    fn map_signed(self, map: impl Fn(int64x2_t) -> int64x2_t) -> Self {
        let (low, high) = (map(cast(self.0.0)), map(cast(self.1.0)));
        Two(U64x2(cast(low)), U64x2(cast(high)))
    }
}

impl I32x4 {
    /// The integers nearest to `self / 2^COUNT`, with ties rounded up.
    #[inline(always)]
    pub(crate) fn shr_rounded<const COUNT: i32>(self) -> Self {
        // SAFETY: `self` proves NEON.
        Self(unsafe { vrshrq_n_s32::<COUNT>(self.0) })
    }
}

impl Simd for Neon {
    const LANES: usize = 2;
    type Vector = U64x2;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn splat(self, value: u64) -> U64x2 {
        U64x2(cast([value; 2]))
    }

    #[inline(always)]
    fn load(self, values: &[u64]) -> U64x2 {
        U64x2(cast([values[0], values[1]]))
    }

    fn vectors(self, limbs: &mut [u64]) -> &mut [U64x2] {
        // SAFETY: any bits are valid in either type, and `self` is the proof that a vector carries.
        unsafe { limbs.align_to_mut().1 }
    }

    #[inline(always)]
    fn lanes(self, vector: U64x2) -> [u64; MAX_LANES] {
        let [a, b]: [u64; 2] = cast(vector.0);
        [a, b, 0, 0, 0, 0, 0, 0]
    }

    #[inline(always)]
    fn store_words(self, vector: U64x2, words: &mut [u32]) {
        // SAFETY: `self` proves NEON, and the slice is checked to be 16 bytes long.
        unsafe { vst1q_u32(words[..4].as_mut_ptr(), vrev64q_u32(cast(vector.0))) }
    }

    #[inline(always)]
    fn transpose(self, rows: &mut [U64x2; MAX_LANES]) {
        let [a, b, ..] = rows;
        // SAFETY: `self` proves NEON.
        (a.0, b.0) = unsafe { (vzip1q_u64(a.0, b.0), vzip2q_u64(a.0, b.0)) };
    }
}
