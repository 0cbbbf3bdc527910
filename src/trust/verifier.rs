//! Whether a server is who it should be, and the words for one that is not.

use std::sync::Arc;
use std::time::Duration;
use std::{error, io};

use rustls::CertificateError::{BadEncoding, BadSignature, Other};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{AlertDescription, DigitallySignedStruct, Error, OtherError, SignatureScheme};
use x509_cert::der::Decode;
use x509_cert::ext::pkix::BasicConstraints;
use x509_cert::spki::SubjectPublicKeyInfoRef;

use super::certificate::Certificate;
use super::identity::public_key;
use super::{Authorities, chain, names};

/// Bounds the search for a path, as the peer chooses its intermediates.
const MOST_INTERMEDIATES: usize = 16;

/// What is asked of a server's certificate. The server must always prove that it has the key.
#[derive(Clone, Debug)]
pub enum Check {
    /// The link is encrypted, but anyone may answer: libpq's `require`.
    Nothing,
    /// One of these vouches for it, under any name: `verify-ca`.
    Chain(Authorities),
    /// That, and it names the host: `verify-full`.
    ChainAndName(Authorities),
}

impl Check {
    fn apply(
        &self,
        leaf: &[u8],
        sent: &[CertificateDer],
        host: &str,
        now: Duration,
    ) -> Result<(), String> {
        let (authorities, host) = match self {
            Self::Nothing => return Ok(()),
            Self::Chain(authorities) => (authorities, None),
            Self::ChainAndName(authorities) => (authorities, Some(host.trim_end_matches('.'))),
        };
        let parse = |bytes: &[u8]| Certificate::parse(bytes, "from the server");
        let leaf = parse(leaf).ok_or("the server's certificate cannot be read: make it again")?;
        let is_listed = host.map_or(Ok(true), |host| names::check_host(&leaf, host))?;
        let is_ca = leaf.extension()?.is_some_and(|it: BasicConstraints| it.ca);
        // A public authority that issued such a one would be breaking its own rules.
        leaf.require(
            !authorities.are_public || is_listed && !is_ca,
            "is marked as a CA or lacks a subjectAltName, so the system's authorities cannot \
             vouch for it: give its CA as a file",
        )?;
        let sent = sent.iter().take(MOST_INTERMEDIATES);
        let sent = Vec::from_iter(sent.filter_map(|it| parse(it)));
        chain::check(&leaf, &sent, &authorities.all, host, now)
    }
}

#[derive(Debug)]
pub struct Verifier {
    pub check: Check,
    pub algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        leaf: &CertificateDer<'_>,
        sent: &[CertificateDer<'_>],
        host: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let now = Duration::from_secs(now.as_secs());
        let verdict = self.check.apply(leaf, sent, &host.to_str(), now);
        verdict.map_err(|words| Other(OtherError(Arc::new(io::Error::other(words)))))?;
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        leaf: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(leaf).ok_or(BadEncoding)?;
        let key = SubjectPublicKeyInfoRef::from_der(&key).map_err(|_| BadEncoding)?;
        let key = key.subject_public_key.raw_bytes();
        // Here a scheme leaves the curve open. Each algorithm refuses a key of another kind.
        let schemes = self.algorithms.mapping.iter();
        (schemes
            .filter(|it| it.0 == signed.scheme)
            .flat_map(|it| it.1))
        .find_map(|it| it.verify_signature(key, message, signed.signature()).ok())
        .ok_or(BadSignature)?;
        Ok(HandshakeSignatureValid::assertion())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        leaf: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(leaf).ok_or(BadEncoding)?;
        verify_tls13_signature_with_raw_key(message, &key, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

/// Words for a handshake that failed over the server's certificate, if `error` comes from one.
pub fn explain(error: &(dyn error::Error + 'static)) -> Option<String> {
    const KEYS: &str = "RSA of 2048 bits or more, P-256, P-384 or Ed25519: \
                        make one with `openssl req -newkey rsa:2048`";
    match error.downcast_ref() {
        Some(Error::InvalidCertificate(Other(OtherError(words)))) => Some(words.to_string()),
        Some(Error::InvalidCertificate(_)) => Some(format!(
            "the server did not prove that it has its certificate's key, which must be {KEYS}"
        )),
        Some(Error::AlertReceived(AlertDescription::HandshakeFailure)) => Some(format!(
            "the server ended the TLS handshake, perhaps as it wants a client's certificate, \
             or as its own is for a key that is not {KEYS}"
        )),
        // An I/O error's `source` skips the error that it wraps.
        _ => match error.downcast_ref().and_then(io::Error::get_ref) {
            Some(wrapped) => explain(wrapped),
            None => explain(error.source()?),
        },
    }
}
