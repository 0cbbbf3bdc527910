//! Safe vectors of 64-bit lanes, so that each algorithm is written once for all instruction sets.
//!
//! Everything that touches a vector is `#[inline(always)]`, closures too: code gets the vector
//! instructions only by being inlined into [`Simd::run`].

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
#[cfg(target_arch = "x86_64")]
pub(super) mod avx512;
#[cfg(target_arch = "x86_64")]
mod features;
#[cfg(target_arch = "x86_64")]
pub(super) mod ifma;
#[cfg(target_arch = "aarch64")]
pub(super) mod neon;
pub(super) mod portable;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) mod twice;

use std::ops::{Add, BitAnd, BitOr, Shl, Shr, Sub};

/// The most lanes that any instruction set has. Arrays of this length hold a value for each lane.
pub(super) const MAX_LANES: usize = 8;

/// An instruction set. A value of such a type proves that the CPU has it.
pub(super) trait Simd: Copy + Send + Sync {
    const LANES: usize;
    /// Whether a loop does better to load a vector again than to keep it.
    const HAS_FEW_REGISTERS: bool = false;

    /// Unsigned lanes with wrapping arithmetic. Shift counts are below 64.
    type Vector: Copy
        + Send
        + Sync
        + Add<Output = Self::Vector>
        + Sub<Output = Self::Vector>
        + BitAnd<Output = Self::Vector>
        + BitOr<Output = Self::Vector>
        + Shl<usize, Output = Self::Vector>
        + Shr<usize, Output = Self::Vector>;

    /// Calls `work`, compiled for this instruction set.
    fn run<T>(self, work: impl FnOnce() -> T) -> T;

    fn splat(self, value: u64) -> Self::Vector;

    /// The first `LANES` values.
    fn load(self, values: &[u64]) -> Self::Vector;

    /// The aligned part of `limbs`, as vectors. It is short by fewer than `LANES` limbs at each end.
    fn vectors(self, limbs: &mut [u64]) -> &mut [Self::Vector];

    /// The lanes, then zeros.
    fn lanes(self, vector: Self::Vector) -> [u64; MAX_LANES];

    /// Writes each lane as two words, its high half first.
    fn store_words(self, vector: Self::Vector, words: &mut [u32]);

    /// Transposes the square that the first `LANES` vectors make.
    fn transpose(self, rows: &mut [Self::Vector; MAX_LANES]);

    /// A vector of `lane(0)`, `lane(1)`, ….
    #[inline(always)]
    fn build(self, mut lane: impl FnMut(usize) -> u64) -> Self::Vector {
        let mut values = [0; MAX_LANES];
        for (index, value) in values[..Self::LANES].iter_mut().enumerate() {
            *value = lane(index);
        }
        self.load(&values)
    }
}

/// An instruction set with vectors of doubles, and a fused multiply-add.
#[cfg(target_arch = "x86_64")]
pub(super) trait Doubles: Simd {
    type Double: Fused<Bits = Self::Vector>;

    /// The doubles with the same bits.
    fn doubles(self, bits: Self::Vector) -> Self::Double;
}

#[cfg(target_arch = "x86_64")]
pub(super) trait Fused:
    Copy + Add<Output = Self> + Sub<Output = Self> + std::ops::Mul<Output = Self>
{
    type Bits;

    fn to_bits(self) -> Self::Bits;

    /// `self · b + c`, rounded once.
    fn mul_add(self, b: Self, c: Self) -> Self;

    /// `c - self · b`, rounded once.
    fn neg_mul_add(self, b: Self, c: Self) -> Self;
}

/// Implements operators on a vector type with intrinsics. `$wrap` makes the right side a register.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! operators {
    ($generics:tt $vector:ty, $right:ty, $wrap:expr; $($name:ident $method:ident $intrinsic:ident),+) => {
        $(operators!($generics $vector, $right, $wrap => $name $method $intrinsic);)+
    };
    ([$($generics:tt)*] $vector:ty, $right:ty, $wrap:expr => $name:ident $method:ident $intrinsic:ident) => {
        impl<$($generics)*> std::ops::$name<$right> for $vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, right: $right) -> Self {
                // SAFETY: a vector is made only from the proof that the CPU has its instructions.
                Self(unsafe { $intrinsic(self.0, $wrap(right)) })
            }
        }
    };
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use operators;
