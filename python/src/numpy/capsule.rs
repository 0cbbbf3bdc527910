//! NumPy's C interface to a bit generator.

use std::ffi::c_void;

use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use trueorbit::Variate;

use crate::arguments::Helpers;
use crate::cursor::Cursor;
use crate::draw::Draws;

/// `bitgen_t` of `numpy/random/bitgen.h`.
#[repr(C)]
struct Callbacks {
    state: *const c_void,
    next_uint64: unsafe extern "C" fn(*const Draws) -> u64,
    next_uint32: unsafe extern "C" fn(*const Draws) -> u32,
    next_double: unsafe extern "C" fn(*const Draws) -> f64,
    next_raw: unsafe extern "C" fn(*const Draws) -> u64,
}

/// Makes the capsule of a new `BitGenerator` draw from `cursor`, which that must keep.
///
/// NumPy's generators copy the callbacks, and keep a lock that keeps the cursor.
#[pyfunction]
pub fn install(capsule: &Bound<'_, PyCapsule>, cursor: &Cursor) -> PyResult<()> {
    // Now, as a first draw could come during the interpreter's exit, when no import works.
    Helpers::get(capsule.py())?;
    let callbacks = Callbacks {
        state: std::ptr::from_ref(&cursor.draws).cast(),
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

unsafe extern "C" fn next_uint32(draws: *const Draws) -> u32 {
    // SAFETY: NumPy passes the `state` that `install` wrote, which is still alive.
    let [word] = unsafe { &*draws }.take();
    word
}

unsafe extern "C" fn next_uint64(draws: *const Draws) -> u64 {
    // SAFETY: as in `next_uint32`.
    let [low, high] = unsafe { &*draws }.take();
    u64::from(high) << 32 | u64::from(low)
}

unsafe extern "C" fn next_double(draws: *const Draws) -> f64 {
    // SAFETY: as in `next_uint32`.
    let mut value = [f64::from_bits(unsafe { next_uint64(draws) })];
    Variate::Uniform.convert(&mut value);
    value[0]
}
