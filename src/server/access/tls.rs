//! The server's certificate, which can be renewed without a restart.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Error, Result};
use tokio::sync::watch;
use tokio_rustls::TlsAcceptor;

use super::reload;
use crate::server::monitoring::metrics::Metrics;
use crate::trust::{self, Identity};

/// A certificate chain and its private key, both in PEM.
pub struct TlsFiles {
    pub cert: PathBuf,
    pub key: PathBuf,
}

#[derive(Clone)]
pub struct Tls(watch::Receiver<TlsAcceptor>);

impl Tls {
    pub fn new(files: TlsFiles, metrics: &Metrics) -> Result<Self> {
        let paths = [files.cert.clone(), files.key.clone()];
        let build = move |contents: &_, _: Option<&_>| files.acceptor(contents);
        reload::follow(
            "certificate",
            paths,
            metrics.reload_failing("certificate"),
            build,
        )
        .map(Self)
    }

    pub fn acceptor(&self) -> TlsAcceptor {
        self.0.borrow().clone()
    }
}

impl TlsFiles {
    fn acceptor(&self, contents: &[Vec<u8>; 2]) -> Result<TlsAcceptor> {
        let identity = Identity::from_contents([&self.cert, &self.key], contents);
        let mut config = trust::server_config(identity.map_err(Error::msg)?);
        config.alpn_protocols = vec![b"h2".to_vec()];
        Ok(Arc::new(config).into())
    }
}
