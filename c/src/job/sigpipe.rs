//! A write to a broken connection raises SIGPIPE. Rust programs ignore it, but it kills a C one.

use std::{mem, ptr};

use libc::{SIG_BLOCK, SIG_UNBLOCK, SIGPIPE, sigset_t};

/// Holds back this thread's SIGPIPE, and discards it when dropped. No handler is changed.
pub struct Blocked(sigset_t);

impl Blocked {
    /// Gives `None` if the program blocks the signal itself.
    pub fn new() -> Option<Self> {
        // SAFETY: zeros are a valid set, and each call gets pointers to live ones.
        unsafe {
            let (mut pipe, mut before) = (mem::zeroed(), mem::zeroed());
            libc::sigemptyset(&mut pipe);
            libc::sigaddset(&mut pipe, SIGPIPE);
            libc::pthread_sigmask(SIG_BLOCK, &pipe, &mut before);
            (libc::sigismember(&before, SIGPIPE) == 0).then(|| Blocked(pipe))
        }
    }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        // SAFETY: the set is valid, zeros are a wait of no time, and both outputs may be null.
        unsafe {
            libc::sigtimedwait(&self.0, ptr::null_mut(), &mem::zeroed());
            libc::pthread_sigmask(SIG_UNBLOCK, &self.0, ptr::null_mut());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signal_that_would_kill_the_program_is_discarded() {
        // SAFETY: no handler is installed, and the signal goes to this thread alone.
        unsafe {
            libc::signal(SIGPIPE, libc::SIG_DFL);
            let blocked = Blocked::new();
            assert!(blocked.is_some() && Blocked::new().is_none());
            libc::raise(SIGPIPE);
        }
        assert!(Blocked::new().is_some(), "the mask is as it was");
    }
}
