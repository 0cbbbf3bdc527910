//! Compiles the proto with `protox`, so that no system `protoc` is needed.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    #[cfg(feature = "grpc")]
    {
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
    }
    Ok(())
}
