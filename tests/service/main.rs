//! The service, tested through the real program on loopback with a stock gRPC client.
#![cfg(all(feature = "cli", target_os = "linux"))]

#[path = "../support/mod.rs"]
mod support;

mod allocation;
mod caller;
mod reading;
