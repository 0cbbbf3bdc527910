//! Every limit, with its flag and default. `docs/server.md` says what happens past each.

pub mod chains;
mod memory;
pub mod quota;

use std::time::Duration;

use bytesize::ByteSize;
use clap::value_parser;

use crate::pool::JobName;
use crate::stream::Generator;

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Kernel threads
    #[arg(long, env = "TRUEORBIT_THREADS", value_name = "N", default_value_t = cores(),
        value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: u16,

    /// How far an orbit can be read, in words
    #[arg(long, env = "TRUEORBIT_MAX_ORBIT_WORDS", value_name = "N", default_value_t = Generator::DEFAULT_ORBIT_WORDS,
        value_parser = value_parser!(u64).range(1..=Generator::MAX_ORBIT_WORDS))]
    pub max_orbit_words: u64,

    /// Memory for orbits, such as 8GiB [default: half of the cgroup's or the machine's]
    #[arg(long, env = "TRUEORBIT_ORBIT_MEMORY", value_name = "SIZE")]
    pub orbit_memory: Option<ByteSize>,

    /// One client's part of that [default: half with --tokens, all without]
    #[arg(long, env = "TRUEORBIT_ORBIT_MEMORY_PER_CLIENT", value_name = "SIZE")]
    pub orbit_memory_per_client: Option<ByteSize>,

    /// Memory for chains and unsent messages [default: 512MiB, or a quarter of the memory if less]
    #[arg(long, env = "TRUEORBIT_CHAIN_MEMORY", value_name = "SIZE")]
    pub chain_memory: Option<ByteSize>,

    /// Open gRPC connections; with --tokens, those that have shown one
    #[arg(long, env = "TRUEORBIT_MAX_CONNECTIONS", value_name = "N", default_value_t = 16_384,
        value_parser = value_parser!(u32).range(1..=1 << 24))]
    pub max_connections: u32,

    /// Streams that one client reads at once
    #[arg(long, env = "TRUEORBIT_MAX_STREAMS_PER_CLIENT", value_name = "N",
        default_value_t = 16_384, value_parser = value_parser!(u32).range(1..=1 << 24))]
    pub max_streams_per_client: u32,

    /// New families a second for one client
    #[arg(long, env = "TRUEORBIT_MAX_ALLOCATION_RATE", value_name = "N",
        default_value_t = 100_000, value_parser = value_parser!(u32).range(1..))]
    pub max_allocation_rate: u32,

    /// Size of a request, in bytes
    #[arg(long, env = "TRUEORBIT_MAX_REQUEST_BYTES", value_name = "N", default_value_t = 16_384,
        value_parser = value_parser!(u32).range(128..))]
    pub max_request_bytes: u32,

    /// Size of a job name, in bytes of UTF-8
    #[arg(long, env = "TRUEORBIT_MAX_JOB_NAME_BYTES", value_name = "N", default_value_t = 1024,
        value_parser = value_parser!(u32).range(1..=JobName::MAX_BYTES as i64))]
    pub max_job_name_bytes: u32,

    /// Ping a peer after this many seconds of silence, and drop it after as many again
    #[arg(long, env = "TRUEORBIT_KEEPALIVE", value_name = "SECONDS", default_value_t = 30,
        value_parser = value_parser!(u16).range(1..))]
    keepalive: u16,
}

impl Limits {
    pub(super) fn keepalive(&self) -> Duration {
        Duration::from_secs(self.keepalive.into())
    }
}

fn cores() -> u16 {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().min(1024) as u16)
}
