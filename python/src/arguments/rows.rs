//! An array of any type, as rows that can change places.

use std::marker::PhantomData;

use numpy::npyffi::_PyArray_GET_ITEM_DATA;
use numpy::{PyUntypedArray, prelude::*};
use pyo3::prelude::*;

use super::is_writable;

pub struct Rows<'a> {
    pub count: usize,
    first: *mut u8,
    bytes_each: usize,
    array: PhantomData<&'a Bound<'a, PyUntypedArray>>,
}

impl<'a> Rows<'a> {
    /// Those of a writable array in C's order.
    pub fn of(array: &'a Bound<'a, PyUntypedArray>) -> Option<Self> {
        let (&count, row) = array.shape().split_first()?;
        (array.is_c_contiguous() && is_writable(array)).then(|| Rows {
            count,
            // SAFETY: the pointer is to a live array, and the GIL is held.
            first: unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data }.cast(),
            bytes_each: row.iter().product::<usize>() * array.dtype().itemsize(),
            array: PhantomData,
        })
    }

    #[inline]
    pub fn swap(&self, i: usize, j: usize) {
        assert!(i < j && j < self.count);
        let row = |index| self.first.wrapping_add(index * self.bytes_each);
        // SAFETY: these are two rows of a live, writable array. The GIL is held, so rows that point
        // to objects are never seen half swapped.
        unsafe { std::ptr::swap_nonoverlapping(row(i), row(j), self.bytes_each) }
    }
}
