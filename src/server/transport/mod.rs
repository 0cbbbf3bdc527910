//! From a socket to a call: a [`listener`] accepts [`connections`], which carry [`calls`].

pub mod calls;
pub mod connections;
pub mod listener;
