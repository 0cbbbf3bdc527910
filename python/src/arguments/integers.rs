//! Parameters that are integers. They are read as `i128`, which has room for every bound.

use std::ops::RangeInclusive;

use numpy::{PyUntypedArray, prelude::*};
use pyo3::exceptions::PyValueError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyBool;

use super::parameter::single;
use super::{Any, Broadcast, Helpers, Parameter};

/// What becomes of a float, such as `1e6`, where an integer is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Floats {
    Refused,
    TakenIfWhole,
}

impl Parameter<i128> {
    pub fn integers(name: &'static str, value: &Any<'_>, floats: Floats) -> PyResult<Self> {
        let (py, takes_floats) = (value.py(), floats == Floats::TakenIfWhole);
        if is_integer(value) {
            return Ok(Parameter::one(name, integer(name, value)?));
        }
        if let Some(plain) = Self::of_integers(name, value)? {
            return Ok(plain);
        }
        // Past 2⁵³, `float` may have rounded.
        let is_whole = |number: &f64| number.fract() == 0.0 && number.abs() < 2f64.powi(53);
        if takes_floats && let Some(whole) = single(value)?.filter(is_whole) {
            return Ok(Parameter::one(name, whole as i128));
        }
        let array = Helpers::call(py, |arrays| &arrays.integers, (name, value, takes_floats))?;
        let large = |item: &Py<PyAny>| integer(name, item.bind(py));
        match Self::of_integers(name, &array)? {
            Some(plain) => Ok(plain),
            None => Ok(Parameter::of_array(name, &array, large)?.expect("it holds objects")),
        }
    }

    /// The same values as `T`, if all are in `range`, which must suit that type.
    pub fn within<T: Copy + TryFrom<i128>>(
        &self,
        range: RangeInclusive<i128>,
    ) -> PyResult<Parameter<T>> {
        self.try_map(|value| {
            let narrow = T::try_from(value).ok().filter(|_| range.contains(&value));
            narrow.ok_or_else(|| {
                let (name, (least, most)) = (self.name(), range.clone().into_inner());
                let fault = match value {
                    _ if value > most => format!("{value} is too large"),
                    0 => "is 0".into(),
                    _ if least >= 0 => format!("{value} is negative"),
                    _ => format!("{value} is too small"),
                };
                PyValueError::new_err(format!("{name} {fault}: it must be from {least} to {most}"))
            })
        })
    }

    fn of_integers(name: &'static str, array: &Any<'_>) -> PyResult<Option<Self>> {
        match Parameter::of_array(name, array, |&item: &i64| Ok(item.into()))? {
            None => Parameter::of_array(name, array, |&item: &u64| Ok(item.into())),
            signed => Ok(signed),
        }
    }
}

/// Whether it is one integer, Python's or NumPy's.
fn is_integer(value: &Any<'_>) -> bool {
    match value.cast::<PyUntypedArray>() {
        Ok(array) => array.ndim() == 0 && b"iu".contains(&array.dtype().kind()),
        // SAFETY: the pointer is to a live object, and the GIL is held.
        Err(_) => unsafe {
            ffi::PyIndex_Check(value.as_ptr()) != 0
                && ffi::PySequence_Check(value.as_ptr()) == 0
                && !value.is_instance_of::<PyBool>()
        },
    }
}

fn integer(name: &str, value: &Any<'_>) -> PyResult<i128> {
    let narrow = value.extract::<i64>().map(i128::from);
    narrow.or_else(|_| value.extract()).map_err(|_| {
        PyValueError::new_err(format!(
            "{name} {value} is too large: it must fit in 64 bits"
        ))
    })
}
