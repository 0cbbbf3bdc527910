//! What an operator sees: [`health`] and [`metrics`], over [`http`].

pub mod health;
pub mod http;
pub mod metrics;
pub mod observed;
