//! The `trueorbit` program.

fn main() -> std::process::ExitCode {
    trueorbit::cli::main()
}
