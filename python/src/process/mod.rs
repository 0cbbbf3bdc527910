//! What can happen to the process in the middle of a draw: signals, forks and the interpreter's exit.

pub mod claim;
pub mod fork;
pub mod interpreter;
#[cfg(unix)]
pub mod sockets;
