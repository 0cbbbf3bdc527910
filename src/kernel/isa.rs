//! Choosing an instruction set at run time.

use std::fmt;
use std::hint::black_box;
use std::str::FromStr;
use std::sync::LazyLock;

use super::simd::Simd;
use super::simd::portable::Portable;
#[cfg(target_arch = "x86_64")]
use super::simd::{avx2::Avx2, avx512::Avx512, ifma::Ifma};
#[cfg(target_arch = "aarch64")]
use super::simd::{neon::Neon, twice::Twice};
use crate::error::{Error, Result};
use crate::text;

const VARIABLE: &str = "TRUEORBIT_KERNEL";

/// An instruction set that the words can be computed on. All give the same words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Plain 64-bit arithmetic, on any CPU.
    Portable,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512 with IFMA.
    Ifma,
    /// AVX-512 without IFMA, as on Skylake and Cascade Lake.
    Avx512,
    /// NEON, on 64-bit ARM. Its orbits are those of `Portable`.
    Neon,
}

impl Kernel {
    /// Every kernel, slowest first.
    pub const ALL: &[Kernel] = &[
        Kernel::Portable,
        Kernel::Neon,
        Kernel::Avx2,
        Kernel::Avx512,
        Kernel::Ifma,
    ];

    /// The kernel that `TRUEORBIT_KERNEL` names, or else the fastest that this CPU has.
    pub fn selected() -> Result<Kernel> {
        static SELECTED: LazyLock<Result<Kernel>> = LazyLock::new(|| {
            let named = std::env::var_os(VARIABLE).unwrap_or_default();
            if named.is_empty() {
                return Ok(Kernel::fastest());
            }
            (named.to_string_lossy().parse())
                .and_then(|kernel| Isa::new(Some(kernel)).map(|_| kernel))
                .map_err(|error| Error::Kernel(format!("{VARIABLE}: {error}")))
        });
        SELECTED.clone()
    }

    /// Whether this CPU can run the kernel.
    pub fn is_available(self) -> bool {
        Isa::detect(self).is_some()
    }

    fn fastest() -> Kernel {
        let mut kernels = Kernel::ALL.iter().copied();
        kernels
            .rfind(|kernel| kernel.is_available())
            .unwrap_or(Kernel::Portable)
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(typed: &str) -> Result<Self> {
        let name = text::tidy(typed);
        let mut kernels = Kernel::ALL.iter().copied();
        kernels
            .find(|kernel| kernel.to_string() == name)
            .ok_or_else(|| {
                Error::Kernel(format!(
                    "kernel {} is unknown: use portable, neon, avx2, avx512 or ifma",
                    text::quote(typed)
                ))
            })
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Kernel::Portable => "portable",
            Kernel::Avx2 => "avx2",
            Kernel::Avx512 => "avx512",
            Kernel::Ifma => "ifma",
            Kernel::Neon => "neon",
        })
    }
}

/// A kernel that this CPU is known to have.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Isa {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    /// Orbits need only the second, as they have no code of their own for the first.
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512, Avx2),
    #[cfg(target_arch = "x86_64")]
    Ifma(Ifma),
    /// Orbits need only the second here too.
    #[cfg(target_arch = "aarch64")]
    Neon(Twice<Neon>, Portable),
}

impl Isa {
    pub(crate) const PORTABLE: Isa = Isa::Portable(Portable);

    /// Checks `kernel` against the CPU. `None` stands for [`Kernel::selected`].
    pub(crate) fn new(kernel: Option<Kernel>) -> Result<Isa> {
        let kernel = kernel.map_or_else(Kernel::selected, Ok)?;
        let isa = Isa::detect(kernel).ok_or_else(|| {
            let fastest = Kernel::fastest();
            Error::Kernel(format!(
                "this CPU cannot run the {kernel} kernel: use {fastest}"
            ))
        })?;
        Ok(match kernel {
            // Their bounds need rounding to nearest, and other code in the process can change that.
            Kernel::Avx2 | Kernel::Avx512 if !rounds_to_nearest() => Isa::PORTABLE,
            _ => isa,
        })
    }

    /// Calls `work`, compiled for this instruction set as far as it is inlined.
    #[inline(always)]
    pub(crate) fn run(self, work: impl FnOnce()) {
        on_isa!(widest self, simd => simd.run(work));
    }

    fn detect(kernel: Kernel) -> Option<Isa> {
        match kernel {
            Kernel::Portable => Some(Isa::PORTABLE),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => Avx2::detect().map(Isa::Avx2),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => Some(Isa::Avx512(Avx512::detect()?, Avx2::detect()?)),
            #[cfg(target_arch = "x86_64")]
            Kernel::Ifma => Ifma::detect().map(Isa::Ifma),
            #[cfg(target_arch = "aarch64")]
            Kernel::Neon => Some(Isa::Neon(Neon::detect()?, Portable)),
            _ => None,
        }
    }
}

fn rounds_to_nearest() -> bool {
    let tiny = black_box(f64::EPSILON / 16.0);
    1.0 + tiny == 1.0 - tiny
}

/// Evaluates `$work` with `$simd` bound to the instruction set, whose type differs in each case.
///
/// AVX-512 without IFMA counts as AVX2, and NEON as portable, unless `widest` comes first.
macro_rules! on_isa {
    (widest $isa:expr, $simd:ident => $work:expr) => {
        on_isa!($isa, $simd, Isa::Avx512($simd, _), Isa::Neon($simd, _) => $work)
    };
    ($isa:expr, $simd:ident => $work:expr) => {
        on_isa!($isa, $simd, Isa::Avx512(_, $simd), Isa::Neon(_, $simd) => $work)
    };
    ($isa:expr, $simd:ident, $avx512:pat, $neon:pat => $work:expr) => {
        match $isa {
            Isa::Portable($simd) => $work,
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2($simd) => $work,
            #[cfg(target_arch = "x86_64")]
            $avx512 => $work,
            #[cfg(target_arch = "x86_64")]
            Isa::Ifma($simd) => $work,
            #[cfg(target_arch = "aarch64")]
            $neon => $work,
        }
    };
}
pub(super) use on_isa;
