//! Compiles the proto with `protox`, so that no system `protoc` is needed.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    #[cfg(feature = "grpc")]
    {
        let files = protox::compile(["trueorbit.proto"], ["proto"])?;
        tonic_prost_build::configure()
            .bytes(".trueorbit.v1.ReadResponse.data")
            .compile_fds(files)?;
    }
    Ok(())
}
