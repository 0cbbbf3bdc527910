//! The kinds of variate, as Python names them.

use pyo3::prelude::*;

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
