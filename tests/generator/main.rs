//! The generator as its users see it: through the library and the command line, with no server.

#[cfg(feature = "cli")]
mod audit;
#[cfg(feature = "cli")]
mod cli;
mod common;
mod distributions;
mod paper;
mod parsing;
mod properties;
mod reading;
#[cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
mod rounding;
mod variates;
mod vectors;
#[cfg(feature = "cli")]
mod verify;
