//! What the kernels' tests share.

use num_bigint::BigUint;
use rand::SeedableRng;

/// The number that has these limbs, lowest first.
pub(super) fn number(limbs: &[u64]) -> BigUint {
    let bytes: Vec<u8> = limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect();
    BigUint::from_bytes_le(&bytes)
}

pub(super) fn rng() -> rand_pcg::Pcg64 {
    rand_pcg::Pcg64::seed_from_u64(170_608_472)
}

/// Makes a test for each instruction set from each generic function. A set that the CPU lacks shows
/// as ignored. As in `on_isa`, AVX-512 without IFMA and NEON count only after `widest`, and so
/// do the eight lanes of AVX2.
macro_rules! on_each_simd {
    (widest $($test:ident),+ $(,)?) => {$(
        on_each_simd!($test with
            #[test]
            #[cfg(target_arch = "x86_64")]
            #[cfg_attr(cpu_lacks_avx512, ignore = "this CPU lacks AVX-512")]
            fn avx512() {
                super::$test(<simd::avx512::Avx512>::detect().expect("the CPU has AVX-512"));
            }

            #[test]
            #[cfg(target_arch = "x86_64")]
            #[cfg_attr(cpu_lacks_avx2, ignore = "this CPU lacks AVX2")]
            fn avx2_twice() {
                let avx2 = simd::avx2::Avx2::detect().expect("the CPU has AVX2");
                super::$test(simd::twice::Twice(avx2));
            }

            // On x86 too, as `.ci/run` learns from the ignored tests which kernels to skip.
            #[test]
            #[cfg_attr(cpu_lacks_neon, ignore = "this CPU lacks NEON")]
            fn neon() {
                #[cfg(target_arch = "aarch64")]
                super::$test(simd::neon::Neon::detect().expect("the CPU has NEON"));
                #[cfg(not(target_arch = "aarch64"))]
                panic!("this CPU lacks NEON");
            }
        );
    )+};
    ($($test:ident),+ $(,)?) => { $(on_each_simd!($test with);)+ };
    ($test:ident with $($more:item)*) => {
        mod $test {
            use crate::kernel::simd;

            $($more)*

            #[test]
            fn portable() {
                super::$test(simd::portable::Portable);
            }

            #[test]
            #[cfg(target_arch = "x86_64")]
            #[cfg_attr(cpu_lacks_avx2, ignore = "this CPU lacks AVX2")]
            fn avx2() {
                super::$test(simd::avx2::Avx2::detect().expect("the CPU has AVX2"));
            }

            #[test]
            #[cfg(target_arch = "x86_64")]
            #[cfg_attr(cpu_lacks_ifma, ignore = "this CPU lacks AVX-512 IFMA")]
            fn ifma() {
                super::$test(simd::ifma::Ifma::detect().expect("the CPU has IFMA"));
            }
        }
    };
}
pub(super) use on_each_simd;
