//! Many variates at once, in loops that the compiler turns into each kernel's vector code.

use super::{Float, Variate, quantile};
use crate::kernel::Isa;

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

/// One value in 32 is in a tail. Those keep their words at first, and are gathered into vectors.
#[inline(always)]
fn normals<T: Float>(values: &mut [T]) {
    let (mut places, mut count) = ([0; TAILS], 0);
    for start in (0..values.len()).step_by(64) {
        let mut marks = match values[start..].first_chunk_mut::<64>() {
            Some(row) => centres(row),
            None => centres(&mut values[start..]),
        };
        while marks != 0 {
            places[count] = start + marks.trailing_zeros() as usize;
            (count, marks) = (count + 1, marks & (marks - 1));
            if count == TAILS {
                tails(values, &places);
                count = 0;
            }
        }
    }
    for &place in &places[..count] {
        values[place] = Variate::Normal.of(values[place]);
    }
}

/// Converts those of up to 64 values that are not in a tail, and sets a bit for each that is.
#[inline(always)]
fn centres<T: Float>(row: &mut [T]) -> u64 {
    let mut marks = 0;
    for (i, value) in row.iter_mut().enumerate() {
        let centre = T::round(T::normal_centre(value.point()));
        marks |= u64::from(value.is_in_tail()) << i;
        *value = std::hint::select_unpredictable(value.is_in_tail(), *value, centre);
    }
    marks
}

#[inline(always)]
fn tails<T: Float>(values: &mut [T], places: &[usize; TAILS]) {
    let mut points = [0.0; TAILS];
    for (point, &place) in points.iter_mut().zip(places) {
        *point = values[place].point();
    }
    for point in &mut points {
        *point = quantile::normal_tail(*point);
    }
    for (normal, &place) in points.into_iter().zip(places) {
        values[place] = T::round(normal);
    }
}
