//! A library in the same process may change the rounding mode, as those for intervals do.

#![allow(unsafe_code)]

use std::ffi::c_int;

use trueorbit::Kernel;

use crate::common::{CHAIN, ORBIT, generator, take};

const TO_NEAREST: c_int = 0;
#[cfg(target_arch = "x86_64")]
const DOWN_UP_AND_TO_ZERO: [c_int; 3] = [0x400, 0x800, 0xc00];
#[cfg(target_arch = "aarch64")]
const DOWN_UP_AND_TO_ZERO: [c_int; 3] = [0x80_0000, 0x40_0000, 0xc0_0000];

// SAFETY: it takes any integer, and changes only this thread.
unsafe extern "C" {
    safe fn fesetround(mode: c_int) -> c_int;
}

#[test]
fn no_rounding_mode_changes_a_word() {
    for id in [CHAIN, ORBIT] {
        let words = take(&mut generator(id), 100_000);
        for &kernel in Kernel::ALL.iter().filter(|kernel| kernel.is_available()) {
            for mode in DOWN_UP_AND_TO_ZERO {
                assert_eq!(fesetround(mode), 0);
                let found = take(&mut generator(id).with_kernel(kernel), words.len());
                fesetround(TO_NEAREST);
                assert!(found == words, "{id} on {kernel} in mode {mode:#x}");
            }
        }
    }
}
