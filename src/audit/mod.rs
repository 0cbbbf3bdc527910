//! Reasons to trust the words: verification, distinct fields, and the paper's experiments.

pub(crate) mod differences;
pub(crate) mod fields;
pub(crate) mod saved;
pub(crate) mod survey;
pub(crate) mod truth;
pub(crate) mod twister;
pub(crate) mod verify;
