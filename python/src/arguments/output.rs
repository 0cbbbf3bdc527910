//! What a draw gives, from its `size`, `dtype` and `out`.

use bytemuck::Pod;
use numpy::ndarray::Dimension;
use numpy::{Element, IxDyn, PyArrayDescr, PyArrayDyn, PyUntypedArray, dtype, prelude::*};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyTuple};

use super::{Any, Broadcast, Helpers, is_writable, show};

/// An array of fewer items is written with the GIL, as getting that back can take milliseconds.
const FEW: usize = 512;

/// A type of number that a draw can give.
pub trait Item: Element + Pod + for<'py> IntoPyObject<'py> {}

impl<T: Element + Pod + for<'py> IntoPyObject<'py>> Item for T {}

pub struct Output<'py, T> {
    py: Python<'py>,
    /// It is contiguous, aligned and writable. With none, the draw gives one number.
    array: Option<Bound<'py, PyArrayDyn<T>>>,
}

impl<'py, T: Item> Output<'py, T> {
    /// A new array of shape `size`, or one number if that is `None`.
    pub fn new(size: &Any<'py>) -> PyResult<Self> {
        let py = size.py();
        if size.is_none() {
            return Ok(Output { py, array: None });
        }
        let array = Some(match small_shape(size) {
            // SAFETY: it is written before Python sees it, and any bits are an `Item`.
            Some(shape) => unsafe { PyArrayDyn::new(py, shape, false) },
            None => Helpers::call(py, |numpy| &numpy.empty, (size, dtype::<T>(py)))?.cast_into()?,
        });
        Ok(Output { py, array })
    }

    /// One of shape `size`, or else of the parameters' shape. They are broadcast to it.
    pub fn broadcast(size: &Any<'py>, parameters: &mut [&mut dyn Broadcast]) -> PyResult<Self> {
        let mut shape = Vec::new();
        for parameter in &*parameters {
            shape = join(&shape, parameter.shape()).ok_or_else(|| {
                let (name, own, others) = (parameter.name(), parameter.shape(), show(&shape));
                PyValueError::new_err(format!(
                    "shape mismatch: {name} has shape {}, which cannot be broadcast with {others}",
                    show(own)
                ))
            })?;
        }
        if shape.is_empty() {
            return Output::new(size);
        }
        let output = match size.is_none() {
            true => Output::new(PyTuple::new(size.py(), &shape)?.as_any())?,
            false => Output::new(size)?,
        };
        if join(&shape, output.shape()).as_deref() != Some(output.shape()) {
            return Err(PyValueError::new_err(format!(
                "size {size} is not compatible with the parameters' shape {}",
                show(&shape)
            )));
        }
        for parameter in parameters {
            parameter.broadcast(output.shape())?;
        }
        Ok(output)
    }

    /// The caller's own array. A `size` must be its shape.
    pub fn given(out: &Any<'py>, size: Option<&Any<'py>>) -> PyResult<Self> {
        let py = out.py();
        let Ok(array) = out.cast::<PyUntypedArray>() else {
            let kind = out.get_type().name()?;
            return Err(PyTypeError::new_err(format!(
                "out is a {kind}: it must be an array"
            )));
        };
        let is_swapped = array.dtype().is_native_byteorder() == Some(false);
        if !array.is_contiguous() || !array.is_aligned() || is_swapped || !is_writable(array) {
            return Err(PyValueError::new_err(
                "out must be contiguous, writable, aligned, and in machine byte-order",
            ));
        }
        let Ok(array) = out.cast::<PyArrayDyn<T>>() else {
            let (own, wanted) = (array.dtype(), dtype::<T>(py));
            return Err(PyTypeError::new_err(format!(
                "out has the wrong type, {own}: it must be {wanted}, as dtype is"
            )));
        };
        if let Some(size) = size
            && !is_shape(size, array.shape())?
        {
            return Err(PyValueError::new_err(format!(
                "size {size} must match out.shape {} when used together",
                show(array.shape())
            )));
        }
        let array = Some(array.clone());
        Ok(Output { py, array })
    }

    pub fn py(&self) -> Python<'py> {
        self.py
    }

    /// Lets `write` fill it in the order of its memory, as NumPy does. Other threads run meanwhile.
    #[inline]
    pub fn write(self, write: impl FnOnce(&mut [T]) -> PyResult<()> + Send) -> PyResult<Any<'py>> {
        let Some(array) = self.array else {
            let mut one = [T::zeroed()];
            write(&mut one)?;
            return one[0].into_bound_py_any(self.py);
        };
        // SAFETY: the array is writable, and stays alive. It is new, or is the caller's `out`, which
        // NumPy too writes without the GIL.
        let items = unsafe { array.as_slice_mut() }?;
        match items.len() < FEW {
            true => write(items)?,
            false => self.py.detach(|| write(items))?,
        }
        Ok(array.into_any())
    }

    fn shape(&self) -> &[usize] {
        self.array.as_ref().map_or(&[], |array| array.shape())
    }
}

/// As `numpy.dtype`.
pub fn dtype_of<'py>(value: &Any<'py>) -> PyResult<Bound<'py, PyArrayDescr>> {
    match value.is_none() {
        true => Ok(dtype::<f64>(value.py())),
        false => PyArrayDescr::new(value.py(), value),
    }
}

/// Whether that is the type of `T`.
pub fn is<T: Element>(descr: &Bound<'_, PyArrayDescr>) -> bool {
    // The first test is only a quicker way to say no.
    descr.itemsize() == size_of::<T>() && descr.is_equiv_to(&dtype::<T>(descr.py()))
}

/// The shape of a `size` that is plain and small, so that it needs none of NumPy's checks.
fn small_shape(size: &Any<'_>) -> Option<IxDyn> {
    let length = |length: &Any<'_>| {
        let length = length.cast_exact::<PyInt>().ok()?.extract().ok();
        length.filter(|&length| length < FEW)
    };
    let shape = match size.cast_exact::<PyTuple>() {
        Ok(lengths) if lengths.len() <= 4 => {
            let mut shape = IxDyn::zeros(lengths.len());
            for (axis, each) in lengths.iter().enumerate() {
                shape[axis] = length(&each)?;
            }
            shape
        }
        _ => IxDyn(&[length(size)?]),
    };
    (shape.size_checked()? < FEW).then_some(shape)
}

/// The shape that both broadcast to, if there is one.
fn join(one: &[usize], other: &[usize]) -> Option<Vec<usize>> {
    let (mut joined, shorter) = match one.len() < other.len() {
        true => (other.to_vec(), one),
        false => (one.to_vec(), other),
    };
    for (length, &other) in joined.iter_mut().rev().zip(shorter.iter().rev()) {
        match (*length, other) {
            (1, _) => *length = other,
            (_, 1) => {}
            _ if *length == other => {}
            _ => return None,
        }
    }
    Some(joined)
}

/// Whether `size`, a length or several, equals `shape`.
fn is_shape(size: &Any<'_>, shape: &[usize]) -> PyResult<bool> {
    if let [length] = shape
        && size.eq(length).unwrap_or(false)
    {
        return Ok(true);
    }
    let Ok(lengths) = size.try_iter() else {
        return Ok(false);
    };
    let lengths = lengths.collect::<PyResult<Vec<_>>>()?;
    PyTuple::new(size.py(), lengths)?.eq(PyTuple::new(size.py(), shape)?)
}
