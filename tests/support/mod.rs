//! Real parts for tests: the `trueorbit` program, PostgreSQL and certificates, all on loopback
//! and in temporary folders. Each is stopped and removed when it is dropped.

// Each test binary uses a part of this.
#![allow(dead_code, unused_imports)]

mod certificates;
mod openssl;
mod postgres;
mod server;

use std::net::SocketAddr;
use std::process::Command;
use std::time::{Duration, Instant};

pub use certificates::Certificates;
pub use openssl::Openssl;
pub use postgres::*;
pub use server::{Server, processor_time};

/// How long to wait for what must happen. Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The `trueorbit` program, with no settings from the environment but the choice of kernel.
pub fn trueorbit() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_trueorbit"));
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("TRUEORBIT_") && text != "TRUEORBIT_KERNEL" || text.starts_with("PG") {
            command.env_remove(name);
        }
    }
    // The ledger reads libpq's files from here.
    command.env("HOME", "/nonexistent");
    command
}

/// Runs a command that must succeed, and gives its stdout.
#[track_caller]
pub fn output_of(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// Runs a command that must fail, and gives its stderr.
#[track_caller]
pub fn failure_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(!output.status.success(), "{command:?} should fail");
    String::from_utf8(output.stderr).unwrap()
}

/// Blocks until `condition` holds, and panics with `what` if it never does.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !condition() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A loopback port that stays ours while the process that listens on it is down.
///
/// It is bound but not listening. Linux then gives it to nobody else, yet lets a server that
/// sets `SO_REUSEADDR` listen on it.
pub struct Port(tokio::net::TcpSocket);

impl Port {
    pub fn reserve() -> Self {
        let socket = tokio::net::TcpSocket::new_v4().unwrap();
        socket.set_reuseaddr(true).unwrap();
        socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
        Self(socket)
    }

    pub fn address(&self) -> SocketAddr {
        self.0.local_addr().unwrap()
    }
}
