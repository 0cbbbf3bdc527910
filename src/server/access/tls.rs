//! The server's certificate, which can be renewed without a restart.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio::sync::watch;
use tokio_rustls::TlsAcceptor;

use super::reload;
use crate::server::monitoring::metrics::Metrics;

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
        let build = move |[cert, key]: &[Vec<u8>; 2], _: Option<&_>| files.acceptor(cert, key);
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
    fn acceptor(&self, cert: &[u8], key: &[u8]) -> Result<TlsAcceptor> {
        let (cert_path, key_path) = (self.cert.display(), self.key.display());
        let chain = CertificateDer::pem_slice_iter(cert)
            .collect::<Result<Vec<_>, _>>()
            .ok();
        let chain = chain.filter(|chain| !chain.is_empty()).ok_or_else(|| {
            anyhow!("{cert_path} holds no certificate: give --tls-cert a PEM certificate chain")
        })?;
        // The parser's own error can quote a line of the key.
        let key = PrivateKeyDer::from_pem_slice(key).map_err(|_| {
            anyhow!("{key_path} holds no private key: give --tls-key an unencrypted PEM key")
        })?;

        #[allow(
            deprecated,
            reason = "ring, unlike aws-lc, builds with a C compiler alone"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_single_cert(chain, key)
            .with_context(|| {
                format!("cannot use the key {key_path} with the certificate {cert_path}")
            })?;
        config.alpn_protocols = vec![b"h2".to_vec()];
        Ok(Arc::new(config).into())
    }
}
