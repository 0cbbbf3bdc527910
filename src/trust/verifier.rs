//! Whether a server is who it should be.

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, Error, SignatureScheme};
use x509_cert::der::Decode;

use super::certificate::{Certificate, check_signature, public_key};
use super::{Authorities, plain, refusal};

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

#[derive(Debug)]
pub struct Verifier {
    pub check: Check,
    pub algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        leaf: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        host: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let (Authorities { roots, named }, host) = match &self.check {
            Check::Nothing => return Ok(ServerCertVerified::assertion()),
            Check::Chain(authorities) => (authorities, None),
            Check::ChainAndName(authorities) => (authorities, Some(host)),
        };
        let algorithms = self.algorithms.all;
        let by_the_webs_rules = ParsedCertificate::try_from(leaf).and_then(|leaf| {
            verify_server_cert_signed_by_trust_anchor(
                &leaf,
                roots,
                intermediates,
                now,
                algorithms,
            )?;
            host.map_or(Ok(()), |host| verify_server_name(&leaf, host))
        });
        let Err(fault) = by_the_webs_rules else {
            return Ok(ServerCertVerified::assertion());
        };

        let leaf = match Certificate::parse(leaf) {
            Ok(leaf) if plain::is_plain(&leaf, host)? => leaf,
            _ => return Err(fault),
        };
        host.map_or(Ok(()), |host| plain::check_name(&leaf, host))?;
        if named.is_empty() {
            return Err(refusal::needs_named_authority().into());
        }
        let intermediates: Vec<_> = intermediates.iter().flat_map(Certificate::parse).collect();
        let path = plain::Path {
            authorities: named,
            intermediates: &intermediates,
            algorithms,
            now,
        };
        path.check(&leaf)?;
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        leaf: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key =
            Decode::from_der(&public_key(leaf)?).map_err(|_| CertificateError::BadEncoding)?;
        let algorithms = (self.algorithms.mapping.iter())
            .filter(|(scheme, _)| *scheme == signed.scheme)
            .flat_map(|(_, algorithms)| algorithms.iter().copied());
        check_signature(&key, algorithms, message, signed.signature())?;
        Ok(HandshakeSignatureValid::assertion())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        leaf: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls13_signature_with_raw_key(message, &public_key(leaf)?, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
