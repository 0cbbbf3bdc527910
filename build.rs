//! Compiles the proto, and tells the tests which kernels this CPU lacks.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    name_lacking_kernels();
    #[cfg(feature = "grpc")]
    compile_proto()?;
    Ok(())
}

/// A test can be shown as ignored only at compile time. Nothing but tests reads these.
fn name_lacking_kernels() {
    println!("cargo::rustc-check-cfg=cfg(cpu_lacks_avx2, cpu_lacks_ifma)");
    #[cfg(target_arch = "x86_64")]
    let kernels = {
        // What each `detect` in src/kernel/simd asks for.
        use std::arch::is_x86_feature_detected as has;
        [
            ("avx2", has!("avx2") && has!("fma") && has!("bmi2")),
            (
                "ifma",
                has!("avx512f") && has!("avx512ifma") && has!("bmi2"),
            ),
        ]
    };
    #[cfg(not(target_arch = "x86_64"))]
    let kernels = [("avx2", false), ("ifma", false)];
    for (kernel, is_present) in kernels {
        if !is_present {
            println!("cargo::rustc-cfg=cpu_lacks_{kernel}");
        }
    }
}

/// With `protox`, so that no system `protoc` is needed.
#[cfg(feature = "grpc")]
fn compile_proto() -> Result<(), Box<dyn std::error::Error>> {
    let mut compiler = protox::Compiler::new(["proto"])?;
    compiler
        .include_source_info(true)
        .open_file("trueorbit.proto")?;
    // The server describes itself with these.
    let out = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(
        out.join("descriptors.bin"),
        compiler.encode_file_descriptor_set(),
    )?;
    tonic_prost_build::configure()
        .bytes(".trueorbit.v1.ReadResponse.data")
        .compile_fds(compiler.file_descriptor_set())?;
    Ok(())
}
