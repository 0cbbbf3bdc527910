//! Our own certificate and its key.

use std::path::Path;
use std::sync::Arc;

use rustls::pki_types::{CertificateDer, SubjectPublicKeyInfoDer};
use rustls::server::ParsedCertificate;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use x509_cert::der::Encode;

use super::certificate::Certificate;
use super::pem::{self, Pem};

/// A chain of certificates, and the private key of its first.
#[derive(Clone)]
pub struct Identity(Arc<CertifiedKey>);

impl Identity {
    pub fn from_files(cert: &Path, key: &Path) -> Result<Self, String> {
        Self::from_contents([cert, key], &[pem::read(cert)?, pem::read(key)?])
    }

    /// As [`from_files`](Self::from_files), for files that have been read.
    pub fn from_contents(paths: [&Path; 2], contents: &[Vec<u8>; 2]) -> Result<Self, String> {
        let [cert, key] = [0, 1].map(|file| Pem {
            path: paths[file],
            bytes: &contents[file],
        });
        let [cert_path, key_path] = paths.map(Path::display);
        let chain = cert.certificates()?;
        let key = (super::provider().key_provider.load_private_key(key.key()?)).map_err(|_| {
            format!(
                "cannot use the key {key_path}, which is not RSA of 2048 to 4096 bits, P-256, \
                 P-384 or Ed25519: make one with `openssl genpkey -algorithm RSA -out key.pem`, \
                 and a certificate for it"
            )
        })?;
        // rustls has this check too, but cannot read a certificate of version 1.
        let certified = public_key(&chain[0])
            .ok_or_else(|| format!("the certificate in {cert_path} is damaged: copy it again"))?;
        if key.public_key().is_some_and(|own| own != certified) {
            return Err(format!(
                "cannot use the key {key_path} with the certificate {cert_path}, which is for \
                 another key: in a chain, put your own certificate before its authorities"
            ));
        }
        Ok(Self(Arc::new(CertifiedKey::new(chain, key))))
    }

    pub(super) fn into_resolver(self) -> Arc<SingleCertAndKey> {
        Arc::new(self.0.into())
    }
}

/// The key that a certificate vouches for. Each parser reads some that the other cannot.
pub fn public_key(bytes: &CertificateDer) -> Option<SubjectPublicKeyInfoDer<'static>> {
    if let Ok(parsed) = ParsedCertificate::try_from(bytes) {
        return Some(parsed.subject_public_key_info());
    }
    let key = Certificate::parse(bytes, "")?
        .fields
        .subject_public_key_info;
    key.to_der().ok().map(Into::into)
}
