//! The `serve` command.

use std::io::{self, IsTerminal};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::builder::BoolishValueParser;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::ledger::LedgerArg;
use crate::cli::shared::stdio;
use crate::server::{self, Config, Limits, Log, TlsFiles};

const EXAMPLES: &str = "\
Examples:
  trueorbit serve
  trueorbit serve --listen 0.0.0.0:50051 --tokens tokens.txt --tls-cert cert.pem --tls-key key.pem
  trueorbit serve --ledger postgres://trueorbit@localhost/trueorbit";

/// Run the gRPC service
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Where to serve gRPC
    #[arg(long, env = "TRUEORBIT_LISTEN", value_name = "HOST:PORT",
        default_value = "127.0.0.1:50051", value_parser = address)]
    listen: SocketAddr,

    /// Where to serve /healthz, /readyz and /metrics
    #[arg(long, env = "TRUEORBIT_HTTP", value_name = "HOST:PORT",
        default_value = "127.0.0.1:9464", value_parser = address)]
    http: SocketAddr,

    #[command(flatten)]
    ledger: LedgerArg,

    /// How long to wait at start for a database that is down
    #[arg(
        long,
        env = "TRUEORBIT_LEDGER_WAIT",
        value_name = "SECONDS",
        default_value_t = 15
    )]
    ledger_wait: u64,

    /// A file of `client-name token` lines; reloaded when it changes
    #[arg(long, env = "TRUEORBIT_TOKENS", value_name = "FILE")]
    tokens: Option<PathBuf>,

    /// Listen beyond loopback with no tokens: every caller is then one client
    #[arg(long, env = "TRUEORBIT_ALLOW_ANONYMOUS", value_parser = BoolishValueParser::new())]
    allow_anonymous: bool,

    /// The certificate chain for gRPC, in PEM; reloaded when it changes
    #[arg(
        long,
        env = "TRUEORBIT_TLS_CERT",
        value_name = "FILE",
        requires = "tls_key"
    )]
    tls_cert: Option<PathBuf>,

    /// Its private key, in PEM
    #[arg(
        long,
        env = "TRUEORBIT_TLS_KEY",
        value_name = "FILE",
        requires = "tls_cert"
    )]
    tls_key: Option<PathBuf>,

    /// How to write the log, which goes to stderr
    #[arg(
        long,
        env = "TRUEORBIT_LOG_FORMAT",
        value_name = "FORMAT",
        default_value = "text"
    )]
    log_format: LogFormat,

    /// error, warn, info, or debug, which adds each read and each failed call
    #[arg(
        long,
        env = "TRUEORBIT_LOG_LEVEL",
        value_name = "LEVEL",
        default_value = "info"
    )]
    log_level: LevelFilter,

    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

pub(super) fn run(args: Args) -> Result<()> {
    let log = Log::start(stdio::stderr()).context("cannot start the log's thread")?;
    send_events_to(log.clone(), args.log_format, args.log_level)?;
    let outcome = serve(args, log.clone());
    log.drain();
    outcome
}

fn serve(args: Args, log: Log) -> Result<()> {
    let listen = args.listen;
    if !listen.ip().to_canonical().is_loopback() {
        ensure!(
            args.tokens.is_some() || args.allow_anonymous,
            "{listen} is beyond loopback, and there are no tokens: \
             give --tokens FILE, or --allow-anonymous to let anyone in"
        );
        if args.tokens.is_some() && args.tls_cert.is_none() {
            tracing::warn!(
                "tokens will cross the network in the clear: give --tls-cert and --tls-key"
            );
        }
    }
    server::run(Config {
        listen,
        http: args.http,
        ledger: args.ledger.location()?,
        ledger_wait: Duration::from_secs(args.ledger_wait),
        tokens: args.tokens,
        tls: args
            .tls_cert
            .zip(args.tls_key)
            .map(|(cert, key)| TlsFiles { cert, key }),
        limits: args.limits,
        log,
    })
}

/// Of a name's addresses, prefers IPv4, which is where clients look by default.
fn address(text: &str) -> Result<SocketAddr, String> {
    let found = text
        .trim()
        .to_socket_addrs()
        .map(|all| all.min_by_key(SocketAddr::is_ipv6));
    let cause = match found {
        Ok(Some(address)) => return Ok(address),
        Ok(None) => "the host has no address".into(),
        Err(error) => error.to_string(),
    };
    Err(format!(
        "{cause}: write HOST:PORT, such as 127.0.0.1:50051 or [::1]:50051"
    ))
}

fn send_events_to(log: Log, format: LogFormat, level: LevelFilter) -> Result<()> {
    // Below warnings, libraries log headers and queries, which hold tokens and families.
    let filter = Targets::new()
        .with_target("trueorbit", level)
        .with_default(level.min(LevelFilter::WARN));
    let layer = tracing_subscriber::fmt::layer()
        .with_writer(move || log.clone())
        .with_target(false)
        // Its complaints would go straight to stderr, and could wait there or panic.
        .log_internal_errors(false);
    let layer = match format {
        LogFormat::Text if io::stderr().is_terminal() => layer.boxed(),
        LogFormat::Text => layer.with_ansi(false).boxed(),
        LogFormat::Json => layer.json().flatten_event(true).boxed(),
    };
    tracing_subscriber::registry()
        .with(layer)
        .with(filter)
        .try_init()
        .context("a process can run `serve` only once: start another")
}
