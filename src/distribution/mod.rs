//! Distributions with parameters, as `docs/format.md` defines them. Their values never change.
//!
//! `sampler` is the way in. Each distribution checks its `parameter`s, and then draws from any
//! source of `words`. A single draw and a fill share one formula. It has no branch, so that the
//! fill's loop becomes vector code.

mod choice;
mod count;
mod gamma;
mod guide;
mod integers;
mod multivariate;
mod parameter;
mod sampler;
mod scaled;
mod shuffle;
mod words;

pub use choice::Weights;
pub use integers::Integer;
pub use multivariate::MultivariateNormal;
pub use sampler::Sampler;
pub use words::Words;
