//! Buffers for long orbits.

use std::alloc::{Layout, alloc_zeroed};

use crate::error::{Error, Result};

/// `len` zero limbs, or an error where `vec!` would abort the process.
pub(super) fn zeroed(len: usize) -> Result<Vec<u64>> {
    let refused = || {
        Error::OutOfMemory(format!(
            "the system refused {} MiB for a long orbit: use the chain layout, or read less far",
            len >> 17
        ))
    };
    let layout = Layout::array::<u64>(len.max(1)).map_err(|_| refused())?;
    // SAFETY: the layout's size is not zero.
    let start = unsafe { alloc_zeroed(layout) };
    if start.is_null() {
        return Err(refused());
    }
    #[cfg(target_os = "linux")]
    advise_huge_pages(start, layout.size());
    // SAFETY: the global allocator gave `start` for this capacity of `u64`, and zeroed all of it.
    Ok(unsafe { Vec::from_raw_parts(start.cast(), len, len.max(1)) })
}

/// Faults on small pages would otherwise take a third of a long orbit's time.
#[cfg(target_os = "linux")]
fn advise_huge_pages(start: *mut u8, size: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    let skip = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
    let whole = size.saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
    if whole > 0 {
        // SAFETY: the range lies inside the allocation, and this advice changes no contents.
        unsafe { libc::madvise(start.add(skip).cast(), whole, libc::MADV_HUGEPAGE) };
    }
}
