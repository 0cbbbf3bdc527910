//! Two vectors as one. While one waits for a result, the CPU can work on the other.

use std::ops::{Add, BitAnd, BitOr, Mul, Shl, Shr, Sub};

#[cfg(target_arch = "x86_64")]
use super::{Doubles, Fused};
use super::{MAX_LANES, Simd};

/// An instruction set with twice its lanes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Twice<S>(pub(crate) S);

/// The low lanes and the high lanes.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Two<V>(pub(super) V, pub(super) V);

macro_rules! on_both {
    ($($name:ident $method:ident),+; $($shift:ident $by:ident),+) => {
        $(impl<V: $name<Output = V>> $name for Two<V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, right: Self) -> Self {
                Two(self.0.$method(right.0), self.1.$method(right.1))
            }
        })+
        $(impl<V: $shift<usize, Output = V>> $shift<usize> for Two<V> {
            type Output = Self;

            #[inline(always)]
            fn $by(self, count: usize) -> Self {
                Two(self.0.$by(count), self.1.$by(count))
            }
        })+
    };
}
on_both!(Add add, Sub sub, Mul mul, BitAnd bitand, BitOr bitor; Shl shl, Shr shr);

impl<S: Simd> Simd for Twice<S> {
    const LANES: usize = 2 * S::LANES;
    const HAS_FEW_REGISTERS: bool = true;
    type Vector = Two<S::Vector>;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.run(work)
    }

    #[inline(always)]
    fn splat(self, value: u64) -> Self::Vector {
        Two(self.0.splat(value), self.0.splat(value))
    }

    #[inline(always)]
    fn load(self, values: &[u64]) -> Self::Vector {
        Two(self.0.load(values), self.0.load(&values[S::LANES..]))
    }

    fn vectors(self, limbs: &mut [u64]) -> &mut [Self::Vector] {
        // SAFETY: a `Two` is laid out as two vectors, and any two make a valid one.
        unsafe { self.0.vectors(limbs).align_to_mut().1 }
    }

    #[inline(always)]
    fn lanes(self, vector: Self::Vector) -> [u64; MAX_LANES] {
        let mut lanes = self.0.lanes(vector.0);
        lanes[S::LANES..Self::LANES].copy_from_slice(&self.0.lanes(vector.1)[..S::LANES]);
        lanes
    }

    #[inline(always)]
    fn store_words(self, vector: Self::Vector, words: &mut [u32]) {
        self.0.store_words(vector.0, words);
        self.0.store_words(vector.1, &mut words[2 * S::LANES..]);
    }

    #[inline(always)]
    fn transpose(self, rows: &mut [Self::Vector; MAX_LANES]) {
        let mut quarters = [[self.0.splat(0); MAX_LANES]; 4];
        for i in 0..S::LANES {
            Two(quarters[0][i], quarters[1][i]) = rows[i];
            Two(quarters[2][i], quarters[3][i]) = rows[S::LANES + i];
        }
        for i in 0..4 {
            self.0.transpose(&mut quarters[i]);
        }
        for i in 0..S::LANES {
            rows[i] = Two(quarters[0][i], quarters[2][i]);
            rows[S::LANES + i] = Two(quarters[1][i], quarters[3][i]);
        }
    }
}

#[cfg(target_arch = "x86_64")]
impl<S: Doubles> Doubles for Twice<S> {
    type Double = Two<S::Double>;

    #[inline(always)]
    fn doubles(self, bits: Self::Vector) -> Self::Double {
        Two(self.0.doubles(bits.0), self.0.doubles(bits.1))
    }
}

#[cfg(target_arch = "x86_64")]
impl<D: Fused> Fused for Two<D> {
    type Bits = Two<D::Bits>;

    #[inline(always)]
    fn to_bits(self) -> Self::Bits {
        Two(self.0.to_bits(), self.1.to_bits())
    }

    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        Two(self.0.mul_add(b.0, c.0), self.1.mul_add(b.1, c.1))
    }

    #[inline(always)]
    fn neg_mul_add(self, b: Self, c: Self) -> Self {
        Two(self.0.neg_mul_add(b.0, c.0), self.1.neg_mul_add(b.1, c.1))
    }
}
