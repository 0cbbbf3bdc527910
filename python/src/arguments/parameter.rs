//! A distribution's parameter: one number, or an array of them.

use std::ops::Deref;

use numpy::{Element, PyArrayDyn, PyUntypedArray, prelude::*};
use pyo3::exceptions::{PyMemoryError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt};
use pyo3::{PyTypeInfo, ffi};

use super::{Any, Helpers};
use crate::process::interpreter::call;

/// It is a slice in C's order. That is a copy, so no thread can change it once it is checked.
pub struct Parameter<T> {
    name: &'static str,
    values: Values<T>,
}

enum Values<T> {
    One(T),
    Many { items: Vec<T>, shape: Vec<usize> },
}

/// A parameter of any type.
pub trait Broadcast {
    fn name(&self) -> &'static str;
    fn shape(&self) -> &[usize];
    /// Leaves it with one value, or with one for each place of `shape`, which it must fit.
    fn broadcast(&mut self, shape: &[usize]) -> PyResult<()>;
}

impl Parameter<f64> {
    #[inline]
    pub fn doubles(name: &'static str, value: &Any<'_>) -> PyResult<Self> {
        if let Some(number) = single(value)? {
            return Ok(Parameter::one(name, number));
        }
        if let Some(plain) = Parameter::of_array(name, value, |&item: &f64| Ok(item))? {
            return Ok(plain);
        }
        let array = Helpers::call(value.py(), |arrays| &arrays.doubles, (name, value))?;
        Ok(Parameter::of_array(name, &array, |&item: &f64| Ok(item))?.expect("it is plain now"))
    }
}

impl<T: Copy> Parameter<T> {
    #[inline]
    pub fn one(name: &'static str, value: T) -> Self {
        let values = Values::One(value);
        Parameter { name, values }
    }

    /// The items of `array`, if it is an array of `E` in C's order.
    pub(super) fn of_array<E: Element>(
        name: &'static str,
        array: &Any<'_>,
        convert: impl Fn(&E) -> PyResult<T>,
    ) -> PyResult<Option<Self>> {
        let array = array.cast::<PyArrayDyn<E>>().ok();
        let Some(array) = array.filter(|array| array.is_c_contiguous() && array.is_aligned())
        else {
            return Ok(None);
        };
        // SAFETY: the GIL is held while it is read, and nothing of ours writes to it.
        let items = unsafe { array.as_slice() }?;
        Parameter::collect(name, items, array.shape(), convert).map(Some)
    }

    pub fn try_map<U: Copy>(&self, convert: impl Fn(T) -> PyResult<U>) -> PyResult<Parameter<U>> {
        Parameter::collect(self.name, self, self.shape(), |&item| convert(item))
    }

    #[inline]
    fn collect<E>(
        name: &'static str,
        from: &[E],
        shape: &[usize],
        convert: impl Fn(&E) -> PyResult<T>,
    ) -> PyResult<Self> {
        if shape.is_empty() {
            return Ok(Parameter::one(name, convert(&from[0])?));
        }
        let (mut items, shape) = (room_for(name, from.len())?, shape.to_vec());
        for item in from {
            items.push(convert(item)?);
        }
        let values = Values::Many { items, shape };
        Ok(Parameter { name, values })
    }
}

impl<T> Deref for Parameter<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.values {
            Values::One(value) => std::slice::from_ref(value),
            Values::Many { items, .. } => items,
        }
    }
}

impl<T: Copy> Broadcast for Parameter<T> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn shape(&self) -> &[usize] {
        match &self.values {
            Values::One(_) => &[],
            Values::Many { shape, .. } => shape,
        }
    }

    fn broadcast(&mut self, shape: &[usize]) -> PyResult<()> {
        let count = shape.iter().product();
        if ![1, count].contains(&self.len()) {
            let mut items = room_for(self.name, count)?;
            if count > 0 {
                repeat(self, self.shape(), shape, &mut items);
            }
            let shape = shape.to_vec();
            self.values = Values::Many { items, shape };
        }
        Ok(())
    }
}

/// Appends `items`, which have shape `own`, broadcast to `shape`.
fn repeat<T: Copy>(items: &[T], own: &[usize], shape: &[usize], out: &mut Vec<T>) {
    let count: usize = shape.iter().product();
    if items.len() == count {
        return out.extend_from_slice(items);
    }
    if let [item] = items {
        return out.resize(out.len() + count, *item);
    }
    let (rows, own) = match own.len() == shape.len() {
        true => (own[0], &own[1..]),
        false => (1, own),
    };
    for row in items.chunks(items.len() / rows).cycle().take(shape[0]) {
        repeat(row, own, &shape[1..], out);
    }
}

fn room_for<T>(name: &str, count: usize) -> PyResult<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(|_| {
        PyMemoryError::new_err(format!(
            "there is no memory for {count} values of {name}: draw fewer at a time"
        ))
    })?;
    Ok(items)
}

/// `value` as a double, if it is one real number of any type.
#[inline]
pub(super) fn single(value: &Any<'_>) -> PyResult<Option<f64>> {
    if value.is_exact_instance_of::<PyInt>() || value.is_instance_of::<PyFloat>() {
        return value.extract().map(Some);
    }
    // SAFETY: the pointer is to a live object, and the GIL is held.
    let is_sequence = unsafe { ffi::PySequence_Check(value.as_ptr()) != 0 };
    let is_number = |array: &Bound<'_, PyUntypedArray>| {
        array.ndim() == 0 && b"biuf".contains(&array.dtype().kind())
    };
    if is_sequence && !value.cast_exact().is_ok_and(is_number) {
        return Ok(None);
    }
    match call(&PyFloat::type_object(value.py()), (value,)) {
        Err(error) if error.is_instance_of::<PyTypeError>(value.py()) => Ok(None),
        number => number?.extract().map(Some),
    }
}
