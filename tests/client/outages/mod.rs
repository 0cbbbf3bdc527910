//! Servers, links and files that fail or change while a client runs.

mod faults;
mod links;
mod names;
mod proxies;
mod renewal;
mod resuming;
mod waiting;
