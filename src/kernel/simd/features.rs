//! The CPU features of each instruction set. `build.rs` reads this file too.

macro_rules! instruction_set {
    ($name:ident: $($feature:tt),+) => {
        pub(crate) mod $name {
            pub(crate) fn is_present() -> bool {
                $(std::arch::is_x86_feature_detected!($feature))&&+
            }

            /// Calls `work`, compiled with the features as far as it is inlined.
            $(#[target_feature(enable = $feature)])+
            pub(crate) fn enabled<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
        }
    };
}

instruction_set!(avx2: "avx2", "fma", "bmi2");
instruction_set!(avx512: "avx512f", "avx512dq", "bmi2");
instruction_set!(ifma: "avx512f", "avx512dq", "avx512ifma", "bmi2");
