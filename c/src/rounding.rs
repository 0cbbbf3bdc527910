//! Variates and the kernels' bounds need rounding to nearest, and a C program may have set another.

use std::ffi::{c_int, c_void};
use std::hint::black_box;

const FE_TONEAREST: c_int = 0;

#[link(name = "m")]
unsafe extern "C" {
    fn fegetenv(environment: *mut c_void) -> c_int;
    fn fesetenv(environment: *const c_void) -> c_int;
    safe fn fesetround(mode: c_int) -> c_int;
}

/// Runs `work` with rounding to nearest, which the threads that it starts inherit.
#[inline]
pub fn to_nearest<T>(work: impl FnOnce() -> T) -> T {
    let tiny = black_box(f64::EPSILON / 16.0);
    match 1.0 + tiny == 1.0 - tiny {
        true => work(),
        false => with_mode_changed(work),
    }
}

#[cold]
#[inline(never)]
fn with_mode_changed<T>(work: impl FnOnce() -> T) -> T {
    let mut saved = [0_u128; 16];
    // SAFETY: `saved` is larger, and more aligned, than the `fenv_t` of any CPU.
    unsafe { fegetenv(saved.as_mut_ptr().cast()) };
    fesetround(FE_TONEAREST);
    // The boxes keep the arithmetic between the two changes.
    let outcome = black_box(black_box(work)());
    // SAFETY: it is what `fegetenv` wrote.
    unsafe { fesetenv(saved.as_ptr().cast()) };
    outcome
}
