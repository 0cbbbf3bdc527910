//! What the commands share: flags, and the ways in and out.

pub(super) mod count;
pub(super) mod input;
pub(super) mod job;
pub(super) mod listing;
pub(super) mod output;
pub(super) mod progress;
pub(super) mod remote;
pub(super) mod report;
pub(super) mod source;
pub(super) mod stdio;
