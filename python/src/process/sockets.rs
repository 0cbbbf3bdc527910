//! The clients' sockets. While a forked child held one open, the server would count its streams as
//! read, even after the parent had died.

use std::os::fd::RawFd;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU64, AtomicUsize};

/// A bit for each descriptor, up to Linux's usual ceiling. A fork could leave a lock held.
static OPEN: [AtomicU64; 1 << 14] = [const { AtomicU64::new(0) }; _];
/// How many items of that have ever been used.
static USED: AtomicUsize = AtomicUsize::new(0);

/// The client calls this when a socket opens, and just before it closes.
pub fn note(socket: RawFd, is_open: bool) {
    let (item, bit) = (socket as usize / 64, 1 << (socket % 64));
    let Some(bits) = OPEN.get(item) else { return };
    USED.fetch_max(item + 1, SeqCst);
    match is_open {
        true => bits.fetch_or(bit, SeqCst),
        false => bits.fetch_and(!bit, SeqCst),
    };
}

/// For a child that has just been forked.
pub(super) fn close_all() {
    for (bits, first) in OPEN[..USED.load(SeqCst)].iter().zip((0..).step_by(64)) {
        let bits = bits.swap(0, SeqCst);
        for bit in (0..64).filter(|bit| bits >> bit & 1 == 1) {
            // SAFETY: the socket's owner is `Unforked`, so this process neither uses nor drops it.
            unsafe { libc::close(first + bit) };
        }
    }
}
