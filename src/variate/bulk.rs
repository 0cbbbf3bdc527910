//! Many variates at once, in loops that the compiler turns into each kernel's vector code.

use super::{Float, Variate, quantile};
use crate::kernel::Isa;

/// Normals whose tails are gathered together. They stay in the first-level cache.
const BLOCK: usize = 512;
/// Tails that are computed at a time: a whole number of vectors on every kernel.
const TAILS: usize = 8;

/// Turns words into their variates, in place.
pub(super) fn convert<T: Float>(variate: Variate, values: &mut [T], isa: Isa) {
    isa.run(
        #[inline(always)]
        || match variate {
            Variate::Uniform => each(Variate::Uniform, values),
            Variate::Open => each(Variate::Open, values),
            Variate::Exponential => each(Variate::Exponential, values),
            Variate::Normal => normals(values),
        },
    );
}

#[inline(always)]
fn each<T: Float>(variate: Variate, values: &mut [T]) {
    for value in values {
        *value = variate.of(*value);
    }
}

/// One value in 32 is in a tail. All take the centre's formula, and those few are then replaced.
#[inline(always)]
fn normals<T: Float>(values: &mut [T]) {
    let (mut places, mut tails) = ([0u16; BLOCK], [[0.25; TAILS]; BLOCK / TAILS]);
    for block in values.chunks_mut(BLOCK) {
        let mut count = 0;
        for (row, start) in block.chunks_mut(64).zip((0..).step_by(64)) {
            let mut marks = 0u64;
            for (i, value) in row.iter().enumerate() {
                marks |= u64::from(value.is_in_tail()) << i;
            }
            while marks != 0 {
                let i = marks.trailing_zeros() as u16;
                places[count] = start + i;
                tails.as_flattened_mut()[count] = row[usize::from(i)].point();
                (count, marks) = (count + 1, marks & (marks - 1));
            }
            for value in row {
                *value = T::round(T::normal_centre(value.point()));
            }
        }
        for (points, places) in tails.iter().zip(places[..count].chunks(TAILS)) {
            let mut normals = *points;
            for normal in &mut normals {
                *normal = quantile::normal_tail(*normal);
            }
            for (&place, normal) in places.iter().zip(normals) {
                block[usize::from(place)] = T::round(normal);
            }
        }
    }
}
