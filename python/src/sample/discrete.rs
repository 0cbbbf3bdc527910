//! Integers and counts.

use std::ops::RangeInclusive;

use bytemuck::{cast_slice, cast_slice_mut};
use numpy::prelude::*;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use trueorbit::{Integer, Sampler};

use super::sample;
use crate::arguments::{Any, Broadcast, Floats, Item, Output, Parameter, dtype_of, is};
use crate::cursor::Cursor;

/// Integers that `dtype` can hold, as `uint64` if it is that, and else as `int64`.
#[pyfunction]
pub fn integers<'py>(
    cursor: &Cursor,
    low: &Any<'py>,
    high: &Any<'py>,
    size: &Any<'py>,
    dtype: &Any<'py>,
    endpoint: bool,
) -> PyResult<Any<'py>> {
    let dtype = dtype_of(dtype)?;
    let bits = 8 * dtype.itemsize();
    let (least, most): (i128, i128) = match dtype.kind() {
        b'b' => (0, 1),
        b'u' => (0, (1 << bits) - 1),
        b'i' => (-1 << (bits - 1), (1 << (bits - 1)) - 1),
        _ => {
            return Err(PyTypeError::new_err(format!(
                "Unsupported dtype {dtype}: it must be bool or a type of integer"
            )));
        }
    };
    let low = Parameter::integers("low", low, Floats::TakenIfWhole)?.within(least..=most)?;
    let high = Parameter::integers("high", high, Floats::TakenIfWhole)?;
    let high = high.within(least..=most + i128::from(!endpoint))?;
    // A `high` just past the type's range can be given only as the last value.
    let (high, endpoint) = match high.contains(&(most + 1)) {
        true => (high.try_map(|high| Ok(high - 1))?, true),
        false => (high, endpoint),
    };
    match most > i64::MAX.into() {
        true => between::<u64>(cursor, [low, high], least..=most, endpoint, size),
        false => between::<i64>(cursor, [low, high], least..=most, endpoint, size),
    }
}

fn between<'py, T: Item + Integer + TryFrom<i128>>(
    cursor: &Cursor,
    [low, high]: [Parameter<i128>; 2],
    range: RangeInclusive<i128>,
    endpoint: bool,
    size: &Any<'py>,
) -> PyResult<Any<'py>> {
    let (mut low, mut high) = (low.within::<T>(range.clone())?, high.within(range)?);
    let output = Output::broadcast(size, &mut [&mut low, &mut high])?;
    sample(cursor, output, &[], |words, out| match out {
        // As in NumPy, so that one can resample an empty array.
        [] => Ok(()),
        _ => words.fill_integers_of(&low, &high, endpoint, out),
    })
}

#[pyfunction]
pub fn below<'py>(
    cursor: &Cursor,
    n: &Any<'py>,
    size: &Any<'py>,
    dtype: &Any<'py>,
) -> PyResult<Any<'py>> {
    fn fill<'py, T: Item>(
        cursor: &Cursor,
        mut n: Parameter<u64>,
        size: &Any<'py>,
    ) -> PyResult<Any<'py>> {
        let output = Output::<T>::broadcast(size, &mut [&mut n])?;
        sample(cursor, output, &[], |words, out| {
            words.fill_integers_of(&[0], &n, false, cast_slice_mut(out))
        })
    }
    let n = Parameter::integers("n", n, Floats::Refused)?.within::<u64>(1..=u64::MAX.into())?;
    let dtype = dtype_of(dtype)?;
    if is::<u64>(&dtype) || (size.is_none() && n.shape().is_empty()) {
        return fill::<u64>(cursor, n, size);
    }
    if !is::<i64>(&dtype) {
        return Err(PyTypeError::new_err(format!(
            "Unsupported dtype {dtype}: it must be int64 or uint64"
        )));
    }
    match n.iter().find(|&&n| n > 1 << 63) {
        None => fill::<i64>(cursor, n, size),
        Some(n) => Err(PyValueError::new_err(format!(
            "n {n} is too large for int64: give dtype=np.uint64"
        ))),
    }
}

#[pyfunction]
pub fn poisson<'py>(cursor: &Cursor, lam: &Any<'py>, size: &Any<'py>) -> PyResult<Any<'py>> {
    let mut lam = Parameter::doubles("lam", lam)?;
    let output = Output::<i64>::broadcast(size, &mut [&mut lam])?;
    sample(cursor, output, &[("mean", "lam")], |words, out| {
        words.fill_poisson(&lam, cast_slice_mut(out))
    })
}

#[pyfunction]
pub fn binomial<'py>(
    cursor: &Cursor,
    n: &Any<'py>,
    p: &Any<'py>,
    size: &Any<'py>,
) -> PyResult<Any<'py>> {
    let n = Parameter::integers("n", n, Floats::TakenIfWhole)?;
    // The crate has the true range, and shows a negative number as one.
    let mut n = n.within::<i64>(i64::MIN.into()..=i64::MAX.into())?;
    let mut p = Parameter::doubles("p", p)?;
    let output = Output::<i64>::broadcast(size, &mut [&mut n, &mut p])?;
    let names = &[("trials", "n"), ("probability", "p")];
    sample(cursor, output, names, |words, out| {
        words.fill_binomial(cast_slice(&n), &p, cast_slice_mut(out))
    })
}
