//! The variates, which any of our generators can draw.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use trueorbit::Float;

use crate::arguments::{Any, Item, Output, Parameter, dtype_of, is};
use crate::cursor::Cursor;

/// The kinds of variate, as Python names them.
#[pyclass(frozen, from_py_object, rename_all = "UPPERCASE")]
#[derive(Clone, Copy)]
pub enum Variate {
    Uniform,
    Open,
    Normal,
    Exponential,
}

impl From<Variate> for trueorbit::Variate {
    #[inline]
    fn from(variate: Variate) -> Self {
        match variate {
            Variate::Uniform => Self::Uniform,
            Variate::Open => Self::Open,
            Variate::Normal => Self::Normal,
            Variate::Exponential => Self::Exponential,
        }
    }
}

#[pyfunction]
pub fn variates<'py>(
    cursor: &Cursor,
    variate: Variate,
    size: &Any<'py>,
    dtype: &Any<'py>,
    out: Option<&Any<'py>>,
) -> PyResult<Any<'py>> {
    fn fill<'py, T: Item + Float>(
        cursor: &Cursor,
        variate: Variate,
        size: &Any<'py>,
        out: Option<&Any<'py>>,
    ) -> PyResult<Any<'py>> {
        let output = match out {
            Some(out) => Output::<T>::given(out, (!size.is_none()).then_some(size))?,
            None => Output::new(size)?,
        };
        cursor.fill(output, |out| {
            cursor.draws.fill_variates(variate.into(), out)
        })
    }
    match dtype_of(dtype)? {
        dtype if is::<f64>(&dtype) => fill::<f64>(cursor, variate, size, out),
        dtype if is::<f32>(&dtype) => fill::<f32>(cursor, variate, size, out),
        dtype => Err(PyTypeError::new_err(format!(
            "Unsupported dtype {dtype}: it must be float64 or float32"
        ))),
    }
}

#[pyfunction]
pub fn scaled_normal<'py>(
    cursor: &Cursor,
    loc: &Any<'py>,
    scale: &Any<'py>,
    size: &Any<'py>,
) -> PyResult<Any<'py>> {
    scaled(
        cursor,
        Variate::Normal,
        Parameter::doubles("loc", loc)?,
        scale,
        size,
    )
}

#[pyfunction]
pub fn scaled_exponential<'py>(
    cursor: &Cursor,
    scale: &Any<'py>,
    size: &Any<'py>,
) -> PyResult<Any<'py>> {
    scaled(
        cursor,
        Variate::Exponential,
        Parameter::one("loc", 0.0),
        scale,
        size,
    )
}

/// `loc + scale * variate`, for a portable generator. That is one of NumPy's, so unlike a sampler it
/// lets NaN and infinities through, and refuses a scale of -0.0.
fn scaled<'py>(
    cursor: &Cursor,
    variate: Variate,
    mut loc: Parameter<f64>,
    scale: &Any<'py>,
    size: &Any<'py>,
) -> PyResult<Any<'py>> {
    let mut scale = Parameter::doubles("scale", scale)?;
    if let Some(bad) = (scale.iter()).find(|scale| scale.is_sign_negative() && !scale.is_nan()) {
        return Err(PyValueError::new_err(format!(
            "scale < 0: it is {bad:?}, and must be 0 or more"
        )));
    }
    let output = Output::<f64>::broadcast(size, &mut [&mut loc, &mut scale])?;
    cursor.fill(output, |out| {
        cursor.draws.fill_variates(variate.into(), out)?;
        for (value, (loc, scale)) in out
            .iter_mut()
            .zip(loc.iter().cycle().zip(scale.iter().cycle()))
        {
            *value = loc + scale * *value;
        }
        Ok(())
    })
}
