//! What the commands that call a server share: their flags, and their advice.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow};

use crate::client::{Client, Error, Options};

#[derive(clap::Args)]
#[command(next_help_heading = "Server")]
pub(crate) struct Remote {
    /// The server, or replicas with commas between; https:// means TLS
    #[arg(
        long,
        env = "TRUEORBIT_SERVER",
        value_name = "HOST:PORT",
        default_value = "127.0.0.1:50051"
    )]
    server: String,

    /// The bearer token. Other users can see a flag, so prefer the variable or --token-file
    #[arg(long, env = "TRUEORBIT_TOKEN", hide_env_values = true)]
    token: Option<String>,

    /// A file that holds the token, used instead of --token, and read again if that is refused
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,

    /// Use TLS, and trust the certificate authorities in this PEM file
    // Not a `PathBuf`, as clap would refuse an empty variable.
    #[arg(long, env = "TRUEORBIT_CA", value_name = "FILE")]
    ca: Option<std::ffi::OsString>,

    /// How long to wait for a server that is down [default: 30, once it has been reached]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    #[arg(allow_negative_numbers = true)]
    deadline: Option<Duration>,
}

impl Remote {
    pub(crate) async fn connect(&self) -> Result<Client> {
        let mut options = Options::new(&self.server);
        if let Some(deadline) = self.deadline {
            options = options.with_deadline(deadline);
        }
        if let Some(file) = &self.token_file {
            options = options.with_token_file(file);
        } else if let Some(token) = self.token.as_ref().filter(|token| !token.is_empty()) {
            options = options.with_token(token);
        }
        if let Some(ca) = self.ca.as_ref().filter(|ca| !ca.is_empty()) {
            options = options.with_ca(ca);
        }
        Ok(Client::connect(options).await?)
    }
}

/// The server's advice is in terms of gRPC, so this adds the flag that follows it.
pub(crate) fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::Unauthenticated(_) => {
            anyhow!("{error} (give it in TRUEORBIT_TOKEN or with --token-file)")
        }
        error => error.into(),
    }
}

fn parse_seconds(typed: &str) -> Result<Duration, &'static str> {
    let seconds = typed.trim().parse().ok();
    (seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()))
        .ok_or("it must be a number of seconds, such as 30 or 0.5")
}
