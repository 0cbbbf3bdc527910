//! Stream format 1, as `docs/format.md` defines it. The words of a stream id never change.

mod chain;
mod checkpoint;
mod generator;
mod heads;
mod id;
mod orbit;
mod rng;
mod scatter;
mod variates;
mod window;
mod words;

pub use checkpoint::Checkpoint;
pub use generator::Generator;
pub use id::{Layout, StreamId};
pub use orbit::Orbit;
#[cfg(feature = "cli")]
pub(crate) use scatter::{minus_d_of, seed_of};
