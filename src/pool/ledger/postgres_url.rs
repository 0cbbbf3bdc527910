//! A `postgres://` URL, and the TLS that it asks for. The options mean what they do to libpq.

use std::error::Error;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres::Config;
use tokio_postgres::config::Host;

pub struct PostgresUrl {
    pub(super) config: Config,
    trust: Trust,
}

/// Whose word is taken for the database's certificate.
enum Trust {
    /// The link is encrypted if it can be, but the certificate is not checked.
    Anyone,
    System,
    File(PathBuf),
}

impl FromStr for PostgresUrl {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        // Otherwise part of a password would be read as a host or an option, and be shown.
        if url
            .rsplit_once('@')
            .is_some_and(|(before, _)| before.contains(['@', '?']))
        {
            return Err("the ledger's URL is ambiguous: \
                        in a user name or password, write @ as %40 and ? as %3F"
                .into());
        }

        // tokio-postgres leaves certificates to us, and refuses the options about them.
        let (base, query) = url.split_once('?').unwrap_or((url, ""));
        let mut trust = None;
        let mut options = Vec::new();
        for option in query.split('&').filter(|option| !option.is_empty()) {
            match option.split_once('=') {
                Some(("sslmode", "verify-ca" | "verify-full")) => {
                    trust.get_or_insert(Trust::System);
                    options.push("sslmode=require");
                }
                Some(("sslrootcert", "system")) => trust = Some(Trust::System),
                Some(("sslrootcert", path)) => {
                    let path = percent_decode_str(path).decode_utf8_lossy();
                    trust = Some(Trust::File(path.as_ref().into()));
                }
                _ => options.push(option),
            }
        }
        // A URL that names an authority must not fall back to plain text unless it says so.
        if trust.is_some() {
            options.insert(0, "sslmode=require");
        }

        let mut config: Config = format!("{base}?{}", options.join("&")).parse().map_err(
            |error: tokio_postgres::Error| {
                let cause = error
                    .source()
                    .map_or(error.to_string(), ToString::to_string);
                format!(
                    "cannot read the ledger's URL ({cause}): \
                     write postgres://USER:PASSWORD@HOST:PORT/DATABASE"
                )
            },
        )?;
        if config.get_hosts().is_empty() && config.get_hostaddrs().is_empty() {
            return Err("the ledger's URL has no host: write postgres://USER@HOST/DATABASE".into());
        }
        if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
            config.password(password);
        }
        Ok(Self {
            config,
            trust: trust.unwrap_or(Trust::Anyone),
        })
    }
}

impl fmt::Display for PostgresUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "postgres://")?;
        if let Some(user) = self.config.get_user() {
            write!(f, "{user}@")?;
        }
        for (index, host) in self.config.get_hosts().iter().enumerate() {
            f.write_str(if index > 0 { "," } else { "" })?;
            match host {
                Host::Tcp(name) => write!(f, "{name}")?,
                #[cfg(unix)]
                Host::Unix(folder) => write!(f, "{}", folder.display())?,
            }
            if let Some(port) = self.config.get_ports().get(index) {
                write!(f, ":{port}")?;
            }
        }
        write!(f, "/{}", self.config.get_dbname().unwrap_or_default())
    }
}

impl PostgresUrl {
    pub(super) fn tls(&self) -> Result<ClientConfig, String> {
        #[allow(
            deprecated,
            reason = "ring, unlike aws-lc, builds with a C compiler alone"
        )]
        let provider = Arc::new(crypto::ring::default_provider());
        let algorithms = provider.signature_verification_algorithms;
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| error.to_string())?;
        let authorities = match &self.trust {
            Trust::Anyone => {
                let verifier = Arc::new(AnyCertificate(algorithms));
                let builder = builder
                    .dangerous()
                    .with_custom_certificate_verifier(verifier);
                return Ok(builder.with_no_client_auth());
            }
            Trust::System => rustls_native_certs::load_native_certs().certs,
            Trust::File(path) => CertificateDer::pem_file_iter(path)
                .and_then(Iterator::collect)
                .map_err(|error| format!("cannot read sslrootcert {}: {error}", path.display()))?,
        };
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(authorities);
        if roots.is_empty() {
            return Err("found no certificate authority: set sslrootcert to a PEM file".into());
        }
        Ok(builder.with_root_certificates(roots).with_no_client_auth())
    }
}

/// Serves `sslmode=prefer` and `require`, which encrypt but do not check who answers.
#[derive(Debug)]
struct AnyCertificate(WebPkiSupportedAlgorithms);

impl ServerCertVerifier for AnyCertificate {
    fn verify_server_cert(
        &self,
        _: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.0)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}
