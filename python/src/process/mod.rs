//! What can happen to the process in the middle of a draw: signals, forks and the interpreter's exit.

pub mod claim;
pub mod fork;
pub mod interpreter;
#[cfg(unix)]
pub mod sockets;

/// Has every later fork tell the modules here.
#[cfg(unix)]
pub fn watch_forks() -> std::io::Result<()> {
    extern "C" fn before() {
        claim::share();
        fork::count();
    }
    extern "C" fn in_child() {
        fork::become_child(interpreter::thread());
        sockets::close_all();
    }
    // SAFETY: Python never unloads a module, and the child's handler takes no lock.
    match unsafe { libc::pthread_atfork(Some(before), None, Some(in_child)) } {
        0 => Ok(()),
        error => Err(std::io::Error::from_raw_os_error(error)),
    }
}
