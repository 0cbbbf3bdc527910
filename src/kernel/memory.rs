//! Buffers for long orbits, and hints that make them faster.

use std::alloc::{Layout, alloc_zeroed};

use super::crew::Crew;
use crate::error::{Error, Result};

/// `len` zero limbs, or an error where `vec!` would abort the process.
pub(super) fn zeroed(len: usize, crew: Crew) -> Result<Vec<u64>> {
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
    // SAFETY: the global allocator gave `start` for this capacity of `u64`, and zeroed all of it.
    let mut limbs = unsafe { Vec::from_raw_parts(start.cast(), len, len.max(1)) };
    map_pages(&mut limbs, crew)?;
    Ok(limbs)
}

/// Has the system map a buffer's pages in bulk, which costs less than a fault for each.
///
/// It does not ask for huge pages. They can save a third of a long orbit's time, but a virtual
/// machine often has to fetch them back from its host, which can double it.
#[cfg(target_os = "linux")]
fn map_pages(limbs: &mut [u64], crew: Crew) -> Result<()> {
    /// A multiple of every page size, so that no two threads meet in a page.
    const PIECE: usize = 2 << 20;
    // A small buffer is usually recycled, and so mapped already.
    if size_of_val(limbs) < PIECE {
        return Ok(());
    }
    let skip = limbs.as_ptr().align_offset(PIECE).min(limbs.len());
    let pieces = limbs[skip..].chunks_mut(PIECE / size_of::<u64>());
    crew.each(pieces, |piece| {
        let (start, size) = (piece.as_mut_ptr().cast(), size_of_val(piece));
        // SAFETY: the range is borrowed, and this advice changes no contents. Before Linux 5.14 it
        // fails, and pages are mapped as they are touched.
        unsafe { libc::madvise(start, size, libc::MADV_POPULATE_WRITE) };
    })
}

#[cfg(not(target_os = "linux"))]
fn map_pages(_: &mut [u64], _: Crew) -> Result<()> {
    Ok(())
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

/// As [`prefetch`], once for each cache line's worth of `values`.
#[inline(always)]
pub(super) fn prefetch_all<T>(values: &[T], ahead: usize) {
    for line in values.chunks(64 / size_of::<T>()) {
        prefetch(&line[0], ahead);
    }
}
