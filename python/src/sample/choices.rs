//! Choosing among items, and putting them in a random order.

use bytemuck::cast_slice_mut;
use numpy::PyUntypedArray;
use pyo3::prelude::*;
use pyo3::types::PyList;
use trueorbit::{Sampler, Weights};

use super::{renamed, sample, with_reader};
use crate::arguments::{Any, Output, Parameter, Rows};
use crate::cursor::Cursor;

/// Indices of the weights `p`.
#[pyfunction]
pub fn weighted<'py>(cursor: &Cursor, p: &Any<'py>, size: &Any<'py>) -> PyResult<Any<'py>> {
    let weights = Weights::new(&Parameter::doubles("p", p)?);
    let weights = renamed(weights, &[("weights", "p")])?;
    sample(cursor, Output::<i64>::new(size)?, &[], |words, out| {
        words.fill_choice(&weights, cast_slice_mut(out))
    })
}

/// The first items of a shuffle of `range(n)`.
#[pyfunction]
pub fn distinct<'py>(cursor: &Cursor, n: u64, size: &Any<'py>) -> PyResult<Any<'py>> {
    sample(cursor, Output::<i64>::new(size)?, &[], |words, out| {
        words.fill_distinct(n, cast_slice_mut(out))
    })
}

#[pyfunction]
pub fn shuffle_list(cursor: &Cursor, list: &Bound<'_, PyList>) -> PyResult<()> {
    // On a copy, as another thread may change the list while this one waits for words.
    let mut items: Vec<_> = list.iter().collect();
    cursor.draw(list.py(), || {
        with_reader(cursor, &[], |words| words.shuffle(&mut items))
    })?;
    (items.into_iter().enumerate()).try_for_each(|(index, item)| list.set_item(index, item))
}

/// Shuffles an array along its first axis with no copy, or says false if its layout forbids that.
#[pyfunction]
pub fn shuffle_rows(cursor: &Cursor, array: &Bound<'_, PyUntypedArray>) -> PyResult<bool> {
    let Some(rows) = Rows::of(array) else {
        return Ok(false);
    };
    cursor.draw(array.py(), || {
        with_reader(cursor, &[], |words| {
            words.shuffle_with(rows.count, |i, j| rows.swap(i, j))
        })
    })?;
    Ok(true)
}
