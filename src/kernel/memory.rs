//! Buffers for long orbits, and hints that make them faster.

use std::alloc::{Layout, alloc_zeroed};

use super::Crew;
use crate::error::{Error, Result};

const HUGE_PAGE: usize = 2 << 20;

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

/// As [`zeroed`], for a buffer that threads will fill side by side. Each huge page is first touched
/// by one of them, as two that fault on it together would both clear it.
pub(super) fn shared(len: usize, crew: Crew) -> Result<Vec<u64>> {
    let mut limbs = zeroed(len)?;
    if size_of_val(&limbs[..]) >= 2 * HUGE_PAGE {
        let firsts = limbs.iter_mut().step_by(HUGE_PAGE / size_of::<u64>());
        crew.each(firsts, |limb| *limb = std::hint::black_box(0))?;
    }
    Ok(limbs)
}

/// Faults on small pages would otherwise take a third of a long orbit's time.
#[cfg(target_os = "linux")]
fn advise_huge_pages(start: *mut u8, size: usize) {
    let skip = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
    let whole = size.saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
    if whole > 0 {
        // SAFETY: the range lies inside the allocation, and this advice changes no contents.
        unsafe { libc::madvise(start.add(skip).cast(), whole, libc::MADV_HUGEPAGE) };
    }
}

/// Starts to bring the value `ahead` places past `value` into the L2 cache. It need not exist.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub(super) fn prefetch<T>(value: &T, ahead: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it accesses nothing, so any address will do.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(value).wrapping_add(ahead).cast());
    }
}
