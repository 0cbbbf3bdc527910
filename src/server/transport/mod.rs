//! From a socket to a call and back: a [`listener`] accepts [`connections`], which have [`places`]
//! and carry [`calls`]. Each call's request comes by an [`inlet`], and its reply goes by an
//! [`outlet`].

pub mod calls;
pub mod connections;
mod inlet;
pub mod listener;
pub mod outlet;
pub mod places;
