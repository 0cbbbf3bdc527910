//! NumPy's C interface to a bit generator.

use std::ffi::c_void;

use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::cursor::{pair, unit_double};
use crate::lock::Lock;

/// `bitgen_t` of `numpy/random/bitgen.h`.
#[repr(C)]
struct Callbacks {
    state: *const c_void,
    next_uint64: unsafe extern "C" fn(*const Lock) -> u64,
    next_uint32: unsafe extern "C" fn(*const Lock) -> u32,
    next_double: unsafe extern "C" fn(*const Lock) -> f64,
    next_raw: unsafe extern "C" fn(*const Lock) -> u64,
}

/// Makes the capsule of a new `BitGenerator` draw through `lock`, which that must keep as `.lock`.
///
/// NumPy's generators copy the callbacks, and keep `.lock`, so it outlives each copy.
#[pyfunction]
pub fn install(capsule: &Bound<'_, PyCapsule>, lock: &Bound<'_, Lock>) -> PyResult<()> {
    let callbacks = Callbacks {
        state: std::ptr::from_ref(lock.get()).cast(),
        next_uint64,
        next_uint32,
        next_double,
        next_raw: next_uint64,
    };
    let target = capsule.pointer_checked(Some(c"BitGenerator"))?;
    // SAFETY: a capsule of this name points to a `bitgen_t`, and nothing draws from it yet.
    unsafe { target.cast().write(callbacks) };
    Ok(())
}

unsafe extern "C" fn next_uint32(lock: *const Lock) -> u32 {
    // SAFETY: NumPy passes the `state` that `install` wrote, which is still alive.
    let [word] = unsafe { &*lock }.draw();
    word
}

unsafe extern "C" fn next_uint64(lock: *const Lock) -> u64 {
    // SAFETY: as in `next_uint32`.
    pair(unsafe { &*lock }.draw())
}

unsafe extern "C" fn next_double(lock: *const Lock) -> f64 {
    // SAFETY: as in `next_uint32`.
    unit_double(unsafe { &*lock }.draw())
}
