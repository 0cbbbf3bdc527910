//! Carries on any CPU, a limb at a time, for the wide primes.

use super::Carry;
use crate::kernel::product::primes::WIDE;
use crate::kernel::simd::portable::wide;
use crate::kernel::simd::{MAX_LANES, Simd};

#[derive(Clone, Copy, Default)]
pub(in crate::kernel) struct Serial([u64; WIDE.len() - 1]);

impl<S: Simd> Carry<S> for Serial {
    #[inline(always)]
    fn push<const P: usize>(&mut self, simd: S, vectors: [S::Vector; P]) -> [u64; MAX_LANES] {
        let mut digits = [[0; MAX_LANES]; P];
        for i in 0..P {
            digits[i] = simd.lanes(vectors[i]);
        }
        let (carry, mut limbs) = (&mut self.0, [0; MAX_LANES]);
        for (lane, limb) in limbs[..S::LANES].iter_mut().enumerate() {
            // Horner's rule. The carry joins in with the last digit.
            let mut value = [0; P];
            for i in (0..P).rev() {
                let mut spill = digits[i][lane];
                for (j, part) in value[..P - 1 - i].iter_mut().enumerate() {
                    let extra = if i == 0 { carry[j] } else { 0 };
                    let total = wide(*part, WIDE[i]) + u128::from(spill) + u128::from(extra);
                    (*part, spill) = (total as u64, (total >> 64) as u64);
                }
                value[P - 1 - i] = spill;
            }
            *limb = value[0];
            carry[..P - 1].copy_from_slice(&value[1..]);
        }
        limbs
    }
}
