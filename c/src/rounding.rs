//! The floating-point mode that our arithmetic needs: rounding to nearest, subnormals and no traps.
//!
//! A caller may have set any other, often by a compiler's flag. It gets its own back with its own
//! flags, as Fortran reports those that are raised when a program stops.

use std::hint::black_box;

/// Runs `work` in the default mode, which the threads that it starts inherit.
#[inline]
pub fn in_default_mode<T>(work: impl FnOnce() -> T) -> T {
    let _callers = Saved::and_reset();
    // The boxes keep the arithmetic between the two changes.
    black_box(black_box(work)())
}

#[cfg(not(target_arch = "x86_64"))]
use fenv::Saved;
#[cfg(target_arch = "x86_64")]
use mxcsr::Saved;

/// Rust uses no x87 instruction, and `fenv.h` would take several times as long to save that unit.
#[cfg(target_arch = "x86_64")]
mod mxcsr {
    use std::arch::asm;

    const DEFAULT: u32 = 0x1f80;
    const FLAGS: u32 = 0x3f;

    pub struct Saved(pub u32);

    impl Saved {
        #[inline]
        pub fn and_reset() -> Self {
            let mut callers = 0;
            // SAFETY: it writes the four bytes of `callers`.
            unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut callers, options(nostack)) };
            if callers & !FLAGS != DEFAULT {
                load(DEFAULT);
            }
            Saved(callers)
        }
    }

    impl Drop for Saved {
        #[inline]
        fn drop(&mut self) {
            load(self.0);
        }
    }

    #[inline]
    pub fn load(mode: u32) {
        // SAFETY: the mode is the one that Rust assumes, or the caller's on the way back to it.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod fenv {
    use std::ffi::c_int;

    const FE_TONEAREST: c_int = 0;

    /// Larger, and more aligned, than the `fenv_t` of any CPU.
    type Environment = [u128; 16];

    #[cfg_attr(unix, link(name = "m"))]
    unsafe extern "C" {
        safe fn feholdexcept(environment: &mut Environment) -> c_int;
        safe fn fesetround(mode: c_int) -> c_int;
        fn fesetenv(environment: &Environment) -> c_int;
    }

    pub struct Saved(Environment);

    impl Saved {
        pub fn and_reset() -> Self {
            let mut callers = Environment::default();
            feholdexcept(&mut callers);
            fesetround(FE_TONEAREST);
            #[cfg(target_arch = "aarch64")]
            // SAFETY: zero is the mode that Rust assumes. `fenv.h` cannot turn off flush-to-zero.
            unsafe {
                std::arch::asm!("msr fpcr, xzr", options(nostack));
            }
            Saved(callers)
        }
    }

    impl Drop for Saved {
        fn drop(&mut self) {
            // SAFETY: it is what `feholdexcept` wrote.
            unsafe { fesetenv(&self.0) };
        }
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn no_mode_reaches_the_work_and_the_caller_gets_its_own_back() {
        // Every trap; rounding upwards; and flush-to-zero with subnormals taken as zero.
        for mode in [0, 0x5f80, 0x9fc0] {
            let _tests = Saved::and_reset();
            mxcsr::load(mode);
            let bits = in_default_mode(|| (black_box(f64::from_bits(7)) / 3.0).to_bits());
            let after = Saved::and_reset().0;
            assert_eq!((bits, after), (2, mode));
        }
    }
}
