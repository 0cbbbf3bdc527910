//! Fast exact expansion of roots. This is the only `unsafe` code in the crate.
//!
//! Each kernel states its invariant and error bound, and is tested against the paper's loop.

// Index loops over constant ranges unroll completely, which iterator chains do not always do.
#![allow(clippy::needless_range_loop)]

mod chain;
mod crew;
mod isa;
mod limbs;
mod memory;
mod orbit;
mod product;
mod simd;
#[cfg(test)]
mod testing;

pub(crate) use chain::{HEAD_WORDS, LINK_WORDS, WARM_UP_WORDS, expand_links, links_at_once};
pub(crate) use crew::Crew;
pub(crate) use isa::Isa;
pub use isa::Kernel;
pub(crate) use orbit::Expansion;
