//! A sampler's distributions of doubles.

use pyo3::prelude::*;
use trueorbit::{MultivariateNormal, Sampler};

use super::{renamed, sample};
use crate::arguments::{Any, Output, Parameter};
use crate::cursor::Cursor;

/// Defines a draw from its parameters, which have NumPy's names, and the crate's fill.
macro_rules! distribution {
    ($name:ident($($parameter:ident),+) => $fill:ident, $names:expr) => {
        #[pyfunction]
        pub fn $name<'py>(
            cursor: &Cursor,
            $($parameter: &Any<'py>,)+
            size: &Any<'py>,
        ) -> PyResult<Any<'py>> {
            $(let mut $parameter = Parameter::doubles(stringify!($parameter), $parameter)?;)+
            let output = Output::broadcast(size, &mut [$(&mut $parameter),+])?;
            sample(cursor, output, &$names, |words, out| words.$fill($(&$parameter,)+ out))
        }
    };
}

distribution!(uniform(low, high) => fill_uniform, []);
distribution!(normal(loc, scale) => fill_normal, [("mean", "loc"), ("sigma", "scale")]);
distribution!(exponential(scale) => fill_exponential, []);
distribution!(lognormal(mean, sigma) => fill_lognormal, []);
distribution!(gamma(shape, scale) => fill_gamma, []);
distribution!(beta(a, b) => fill_beta, []);

/// The last length of `size` must be the dimension.
#[pyfunction]
pub fn multivariate_normal<'py>(
    cursor: &Cursor,
    mean: &Any<'py>,
    cov: &Any<'py>,
    size: &Any<'py>,
) -> PyResult<Any<'py>> {
    let mean = Parameter::doubles("mean", mean)?;
    let cov = Parameter::doubles("cov", cov)?;
    // Factoring a large covariance takes longer than the draw.
    let law = match mean.len() < 64 {
        true => MultivariateNormal::new(&mean, &cov),
        false => (size.py()).detach(|| MultivariateNormal::new(&mean, &cov)),
    };
    let law = renamed(law, &[("covariance", "cov")])?;
    sample(cursor, Output::new(size)?, &[], |words, out| {
        words.fill_multivariate_normal(&law, out)
    })
}
