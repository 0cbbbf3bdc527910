//! What a certificate of any version says. Nothing here decides whether to believe it.

use rustls::CertificateError::{self, BadEncoding, BadSignature};
use rustls::pki_types::{CertificateDer, SignatureVerificationAlgorithm, SubjectPublicKeyInfoDer};
use rustls::server::ParsedCertificate;
use x509_cert::der::asn1::AnyRef;
use x509_cert::der::oid::AssociatedOid;
use x509_cert::der::oid::db::rfc4519::COMMON_NAME;
use x509_cert::der::{Decode, Encode, Reader, SliceReader};
use x509_cert::spki::{AlgorithmIdentifierOwned, SubjectPublicKeyInfoOwned};
use x509_cert::{TbsCertificate, der};

pub type Result<T> = std::result::Result<T, CertificateError>;
pub type Algorithm = &'static dyn SignatureVerificationAlgorithm;

#[derive(Clone, Debug, PartialEq)]
pub struct Certificate {
    pub fields: TbsCertificate,
    /// The bytes that `fields` were read from, which the signature covers.
    signed: Vec<u8>,
    signature: Vec<u8>,
}

impl Certificate {
    pub fn parse(bytes: &CertificateDer) -> Result<Self> {
        let parse = || -> der::Result<_> {
            let whole = x509_cert::Certificate::from_der(bytes)?;
            let signed = SliceReader::new(AnyRef::from_der(bytes)?.value())?.tlv_bytes()?;
            Ok(Self {
                signed: signed.into(),
                signature: whole.signature.raw_bytes().into(),
                fields: whole.tbs_certificate,
            })
        };
        parse().map_err(|_| BadEncoding)
    }

    /// An extension that is damaged, or is there twice, is an error.
    pub fn extension<'a, T: Decode<'a> + AssociatedOid>(&'a self) -> Result<Option<T>> {
        let found = self.fields.get().map_err(|_| BadEncoding)?;
        Ok(found.map(|(_is_critical, extension)| extension))
    }

    /// The subject's first, which is the one that libpq reads.
    pub fn common_name(&self) -> Option<&str> {
        let mut parts = self.fields.subject.0.iter().flat_map(|set| set.0.iter());
        str::from_utf8(parts.find(|part| part.oid == COMMON_NAME)?.value.value()).ok()
    }

    pub fn check_signed_by(&self, issuer: &Self, known: &[Algorithm]) -> Result<()> {
        let used = &self.fields.signature;
        let fitting = (known.iter().copied()).filter(|known| is(used, &known.signature_alg_id()));
        let key = &issuer.fields.subject_public_key_info;
        check_signature(key, fitting, &self.signed, &self.signature)
    }
}

/// The key that a certificate vouches for.
pub fn public_key(bytes: &CertificateDer) -> Result<SubjectPublicKeyInfoDer<'static>> {
    if let Ok(parsed) = ParsedCertificate::try_from(bytes) {
        return Ok(parsed.subject_public_key_info());
    }
    let key = Certificate::parse(bytes)?.fields.subject_public_key_info;
    key.to_der().map(Into::into).map_err(|_| BadEncoding)
}

/// Checks by the one of `algorithms` that is for this kind of key.
pub fn check_signature(
    key: &SubjectPublicKeyInfoOwned,
    mut algorithms: impl Iterator<Item = Algorithm>,
    message: &[u8],
    signature: &[u8],
) -> Result<()> {
    algorithms
        .find(|algorithm| is(&key.algorithm, &algorithm.public_key_alg_id()))
        .ok_or_else(super::refusal::unknown_algorithm)?
        .verify_signature(key.subject_public_key.raw_bytes(), message, signature)
        .map_err(|_| BadSignature)
}

/// rustls names an algorithm by its encoding, less the sequence around it.
fn is(algorithm: &AlgorithmIdentifierOwned, name: &[u8]) -> bool {
    let encoded = algorithm.to_der().unwrap_or_default();
    AnyRef::from_der(&encoded).is_ok_and(|sequence| sequence.value() == name)
}
