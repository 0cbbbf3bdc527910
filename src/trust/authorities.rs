//! Those whose word is taken for a server's certificate.

use std::path::Path;
use std::sync::Arc;

use rustls::pki_types::CertificateDer;

use super::certificate::{Certificate, Result};
use super::pem::{self, Pem};

/// At least one certificate authority.
#[derive(Clone, Debug)]
pub struct Authorities {
    pub(super) all: Arc<[Certificate]>,
    pub(super) are_public: bool,
}

impl Authorities {
    /// The system's, or those of `SSL_CERT_FILE` and `SSL_CERT_DIR`.
    pub fn system() -> Result<Self> {
        let all = rustls_native_certs::load_native_certs().certs;
        Self::new(&all, "of this system", true).ok_or_else(|| {
            "this system has no certificate authorities: \
             install ca-certificates, or give the server's CA as a PEM file"
                .into()
        })
    }

    /// Only those in a PEM file. A self-signed certificate is its own authority.
    pub fn from_file(path: &Path) -> Result<Self> {
        let (bytes, file) = (&pem::read(path)?, path.display());
        Self::new(
            &Pem { path, bytes }.certificates()?,
            &format!("in {file}"),
            false,
        )
        .ok_or_else(|| format!("{file} holds no certificate that can be read: copy it again"))
    }

    fn new(all: &[CertificateDer], origin: &str, are_public: bool) -> Option<Self> {
        let parse = |bytes: &CertificateDer| Certificate::parse(bytes, origin);
        let all: Arc<[_]> = all.iter().filter_map(parse).collect();
        (!all.is_empty()).then_some(Self { all, are_public })
    }
}
