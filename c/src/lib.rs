//! The C library. The headers in `include/` say what each function does and what its caller owes.
//!
//! A pointer arrives as an `Option` of a reference where it can, so that null is an ordinary case.

mod arguments;
mod distributions;
mod draws;
mod job;
mod recent;
mod request;
mod rng;
mod rounding;
mod state;
mod status;
