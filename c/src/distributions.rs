//! The distributions, a typed function for each.

use std::ffi::c_void;

use trueorbit::{MultivariateNormal, Sampler, Weights};

use crate::arguments::{Array, Out, required};
use crate::request;
use crate::rng::{Rng, create};
use crate::status::{Status, guard};

/// C's counts and indices are `int64_t`, and the core reports a negative one as such.
macro_rules! fills {
    ($(
        $name:ident($($parameter:ident: $type:ty),*) = $fill:ident($($passed:expr),*) -> $value:ty;
    )*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(
            rng: Option<&mut Rng>,
            $($parameter: $type,)*
            mut out: Array<$value>,
            count: usize,
        ) -> Status {
            guard(|| {
                // SAFETY: it is the array's own count.
                let out = unsafe { out.values(count) }?;
                Ok(required("rng", rng)?.generator.$fill($($passed,)* out)?)
            })
        }
    )*};
}

fills! {
    trueorbit_fill_between(low: f64, high: f64) = fill_uniform(&[low], &[high]) -> f64;
    trueorbit_fill_integers(low: i64, high: i64) = fill_integers(&[low], &[high]) -> i64;
    trueorbit_fill_poisson(mean: f64) = fill_poisson(&[mean]) -> u64;
    trueorbit_fill_binomial(trials: u64, p: f64) = fill_binomial(&[trials], &[p]) -> u64;
    trueorbit_fill_lognormal(mean: f64, sigma: f64) = fill_lognormal(&[mean], &[sigma]) -> f64;
    trueorbit_fill_gamma(shape: f64, scale: f64) = fill_gamma(&[shape], &[scale]) -> f64;
    trueorbit_fill_beta(a: f64, b: f64) = fill_beta(&[a], &[b]) -> f64;
    trueorbit_fill_distinct(n: u64) = fill_distinct(n) -> u64;
    trueorbit_fill_choice(weights: Option<&Weights>) =
        fill_choice(required("weights", weights)?) -> u64;
    trueorbit_fill_multivariate_normal(law: Option<&MultivariateNormal>) =
        fill_multivariate_normal(required("law", law)?) -> f64;
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_shuffle(
    rng: Option<&mut Rng>,
    items: Array<c_void>,
    size: usize,
    count: usize,
) -> Status {
    // SAFETY: they are the array's own size and count.
    guard(|| unsafe { request::shuffle(&mut required("rng", rng)?.generator, items, size, count) })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_weights_new(
    weights: Array<f64>,
    count: usize,
    made: Out<Option<Box<Weights>>>,
) -> Status {
    create(made, || {
        // SAFETY: it is the array's own count.
        Ok(Weights::new(unsafe { weights.given("weights", count) }?)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_weights_free(weights: Option<Box<Weights>>) {
    drop(weights);
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_multinormal_new(
    mean: Array<f64>,
    mean_count: usize,
    covariance: Array<f64>,
    covariance_count: usize,
    made: Out<Option<Box<MultivariateNormal>>>,
) -> Status {
    create(made, || {
        // SAFETY: it is the array's own count.
        let mean = unsafe { mean.given("mean", mean_count) }?;
        // SAFETY: so is this.
        let covariance = unsafe { covariance.given("covariance", covariance_count) }?;
        Ok(MultivariateNormal::new(mean, covariance)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn trueorbit_multinormal_free(law: Option<Box<MultivariateNormal>>) {
    drop(law);
}
