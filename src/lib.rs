//! Exact random streams that provably never overlap.
//!
//! A stream is the binary expansion of cubic algebraic integers: exact orbits of the Bernoulli map,
//! after Saito and Yamaguchi (arXiv:1706.08472). Its id is all that is needed to compute it.
//!
//! ```
//! use trueorbit::Generator;
//!
//! let mut generator = Generator::new("chain1-c487b7a416fb68039b8b431d-17".parse()?);
//! generator.seek(126)?;
//! let mut words = [0; 2];
//! generator.fill(&mut words)?;
//! assert_eq!(words, [0x9ab5466f, 0xdd3c7b47]);
//! # Ok::<(), trueorbit::Error>(())
//! ```
//!
//! The words are predictable from the id. Never use them for cryptography.

mod cubic;
mod distribution;
mod error;
#[allow(unsafe_code)]
mod kernel;
mod stream;
mod text;
mod variate;

#[cfg(feature = "cli")]
mod audit;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "client")]
pub mod client;
#[cfg(feature = "server")]
mod pool;
#[cfg(feature = "server")]
mod server;
#[cfg(feature = "grpc")]
mod trust;

/// The generated gRPC types. Public for the project's own tests only: no part of the stable API.
#[cfg(feature = "grpc")]
#[doc(hidden)]
#[allow(missing_docs)]
pub mod proto {
    tonic::include_proto!("trueorbit.v1");
}

pub use cubic::{Family, Seed, SeedSet};
/// For the other languages, which keep words of their own. No part of the stable API.
#[doc(hidden)]
pub use distribution::{Integer, Words};
pub use distribution::{MultivariateNormal, Sampler, Weights};
pub use error::Error;
pub use kernel::Kernel;
pub use stream::{Checkpoint, Generator, Layout, Orbit, StreamId};
/// For the C library, which keeps words of its own. No part of the stable API.
#[doc(hidden)]
pub use variate::below;
pub use variate::{Float, Variate};
pub use {num_bigint, rand_core};
