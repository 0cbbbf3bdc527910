//! Those whose word is taken for a server's certificate.

use std::path::Path;

use rustls::RootCertStore;

use super::certificate::Certificate;
use super::pem::{self, Pem};

/// At least one certificate authority.
#[derive(Clone, Debug)]
pub struct Authorities {
    pub(super) roots: RootCertStore,
    /// Those that the user named. Only these vouch for [plain](super::plain) certificates: a
    /// public authority that issued one would be breaking its own rules.
    pub(super) named: Vec<Certificate>,
}

impl Authorities {
    /// The system's, or those of `SSL_CERT_FILE` and `SSL_CERT_DIR`.
    pub fn system() -> Result<Self, String> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        if roots.is_empty() {
            return Err("this system has no certificate authorities: \
                        install ca-certificates, or give the server's CA as a PEM file"
                .into());
        }
        let named = Vec::new();
        Ok(Self { roots, named })
    }

    /// Only those in a PEM file. A self-signed certificate is its own authority.
    pub fn from_file(path: &Path) -> Result<Self, String> {
        let bytes = &pem::read(path)?;
        let all = Pem { path, bytes }.certificates()?;
        let named = all.iter().flat_map(Certificate::parse).collect();
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(all);
        if roots.is_empty() {
            return Err(format!(
                "{} holds no certificate that can be read: copy it again",
                path.display()
            ));
        }
        Ok(Self { roots, named })
    }
}
