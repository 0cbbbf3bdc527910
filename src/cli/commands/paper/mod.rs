//! The commands that repeat the paper's results, and their pictures.

pub(super) mod differences;
pub(super) mod fields;
mod figure;
pub(super) mod inspect;
pub(super) mod mt19937;
