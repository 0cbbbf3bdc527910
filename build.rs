//! Compiles the proto, and tells the tests which kernels this CPU lacks.

#[cfg(target_arch = "x86_64")]
#[allow(dead_code)]
#[path = "src/kernel/simd/features.rs"]
mod features;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    name_lacking_kernels();
    #[cfg(feature = "grpc")]
    compile_proto()?;
    Ok(())
}

/// A test can be shown as ignored only at compile time. Nothing but tests reads these.
fn name_lacking_kernels() {
    #[cfg(target_arch = "x86_64")]
    let present = [
        features::avx2::is_present(),
        features::avx512::is_present(),
        features::ifma::is_present(),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let present = [false; 3];
    let target = |key| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let [avx2, avx512, ifma] = present.map(|is_present| is_present && target("ARCH") == "x86_64");
    let neon = target("ARCH") == "aarch64" && target("ENDIAN") == "little";
    for (kernel, is_present) in [
        ("neon", neon),
        ("avx2", avx2),
        ("avx512", avx512),
        ("ifma", ifma),
    ] {
        println!("cargo::rustc-check-cfg=cfg(cpu_lacks_{kernel})");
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
