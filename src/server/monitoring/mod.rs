//! What an operator sees: [`health`] and [`metrics`], over [`http`], and the [`log`].

pub mod health;
pub mod http;
pub mod log;
pub mod metrics;
pub mod observed;
