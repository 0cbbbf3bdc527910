//! A certificate authority, and a certificate from it for loopback.

use std::fs;
use std::path::PathBuf;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tempfile::TempDir;

/// Paths of PEM files. The certificate names `localhost` and `127.0.0.1`.
pub struct Certificates {
    pub ca: String,
    pub cert: String,
    pub key: String,
    _folder: TempDir,
}

impl Certificates {
    pub fn generate() -> Self {
        Self::under(|_| ())
    }

    /// Lets `change` at the authority first.
    pub fn under(change: impl FnOnce(&mut CertificateParams)) -> Self {
        let mut authority = CertificateParams::default();
        authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        authority
            .distinguished_name
            .push(DnType::CommonName, "trueorbit test authority");
        change(&mut authority);
        let authority =
            CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();

        let key = KeyPair::generate().unwrap();
        let names = CertificateParams::new(["localhost".into(), "127.0.0.1".into()]).unwrap();
        let cert = names.signed_by(&key, &authority).unwrap();

        let folder = tempfile::tempdir().unwrap();
        let save = |name, pem: String| {
            let path: PathBuf = folder.path().join(name);
            fs::write(&path, pem).unwrap();
            path.display().to_string()
        };
        Self {
            ca: save("ca.pem", authority.pem()),
            cert: save("cert.pem", cert.pem()),
            key: save("key.pem", key.serialize_pem()),
            _folder: folder,
        }
    }

    /// The flags that make `trueorbit serve` use them.
    pub fn serve_flags(&self) -> [&str; 4] {
        ["--tls-cert", &self.cert, "--tls-key", &self.key]
    }
}
