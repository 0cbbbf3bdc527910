//! The mathematics of Saito and Yamaguchi (arXiv:1706.08472), on `num-bigint`.
//!
//! It is written to be read beside the paper, and is the reference for every kernel.

mod family;
mod map;
mod root;
mod seed;
mod set;

pub use family::Family;
pub use seed::Seed;
pub use set::SeedSet;
