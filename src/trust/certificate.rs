//! What a certificate of any version says. Nothing here decides whether to believe it.

use std::fmt::Display;

use x509_cert::certificate::{Raw, TbsCertificateInner};
use x509_cert::der::asn1::{AnyRef, BitStringRef};
use x509_cert::der::oid::{AssociatedOid, ObjectIdentifier};
use x509_cert::der::{self, Decode, Encode, TagNumber, Tagged};
use x509_cert::ext::pkix::name::GeneralName::DirectoryName;
use x509_cert::ext::pkix::{AuthorityKeyIdentifier, SubjectKeyIdentifier};

use crate::text::quote;

/// A refusal names a certificate, its fault and the remedy.
pub type Result<T> = std::result::Result<T, String>;

#[derive(Clone, Debug)]
pub struct Certificate {
    pub fields: TbsCertificateInner<Raw>,
    /// The bytes that `fields` were read from, which the signature covers.
    pub signed: Vec<u8>,
    pub signature: Vec<u8>,
    /// Such as "in ca.pem", for messages.
    origin: String,
}

impl Certificate {
    pub fn parse(bytes: &[u8], origin: &str) -> Option<Self> {
        let [signed, algorithm, signature] = <[AnyRef; 3]>::from_der(bytes).ok()?;
        let fields = read_fields(signed).ok()?;
        (algorithm.decode_as().as_ref() == Ok(&fields.signature)).then_some(Self {
            signed: signed.to_der().ok()?,
            signature: signature
                .decode_as::<BitStringRef>()
                .ok()?
                .as_bytes()?
                .into(),
            fields,
            origin: origin.into(),
        })
    }

    pub fn fault(&self, words: impl Display) -> String {
        let subject = quote(&self.fields.subject.to_string());
        format!("the certificate {subject} {} {words}", self.origin)
    }

    pub fn require(&self, holds: bool, fault: impl Display) -> Result<()> {
        holds.then_some(()).ok_or_else(|| self.fault(fault))
    }

    pub fn extension<'a, T: Decode<'a> + AssociatedOid>(&'a self) -> Result<Option<T>> {
        self.extension_at(T::OID)
    }

    /// One that is damaged, or is there twice, is an error.
    pub fn extension_at<'a, T: Decode<'a>>(&'a self, id: ObjectIdentifier) -> Result<Option<T>> {
        let mut all = (self.fields.extensions.iter().flatten()).filter(|it| it.extn_id == id);
        let first = all.next().map(|it| T::from_der(it.extn_value.as_bytes()));
        match first.transpose() {
            Ok(found) if all.next().is_none() => Ok(found),
            _ => Err(self.fault(format!("has a damaged extension, {id}: make it again"))),
        }
    }

    pub fn key(&self) -> &[u8] {
        (self.fields.subject_public_key_info.subject_public_key).raw_bytes()
    }

    pub fn subject_parts(&self, kind: ObjectIdentifier) -> impl Iterator<Item = &str> {
        let parts = self.fields.subject.0.iter().flat_map(|set| set.0.iter());
        (parts.filter(move |part| part.oid == kind))
            .flat_map(|part| str::from_utf8(part.value.value()))
    }

    /// Whether all that it says of its issuer is true of `other`.
    pub fn points_to(&self, other: &Self) -> bool {
        let (Ok(wanted), Ok(key)) = (self.extension(), other.extension()) else {
            return false;
        };
        let wanted: AuthorityKeyIdentifier = wanted.unwrap_or_default();
        let keys: Option<(_, SubjectKeyIdentifier)> = wanted.key_identifier.zip(key);
        let serial = wanted.authority_cert_serial_number;
        let (above, other) = (wanted.authority_cert_issuer, &other.fields);
        self.fields.issuer == other.subject
            && keys.is_none_or(|(wanted, key)| wanted == key.0)
            && serial.is_none_or(|serial| serial.as_bytes() == other.serial_number.as_bytes())
            && above.is_none_or(|names| names.contains(&DirectoryName(other.issuer.clone())))
    }

    /// As in OpenSSL, the signature need only be of its own key's kind, which the fourth arc tells.
    pub fn is_self_signed(&self) -> bool {
        let key = self.fields.subject_public_key_info.algorithm.oid;
        self.points_to(self) && self.fields.signature.oid.arc(3) == key.arc(3)
    }
}

/// Passes over an extension that is not critical if its id is too long to hold, as a UUID is.
fn read_fields(signed: AnyRef) -> der::Result<TbsCertificateInner<Raw>> {
    let mut parts: Vec<AnyRef> = signed.decode_as()?;
    let listed = parts.pop_if(|it| it.tag() == TagNumber::N3.context_specific(true));
    let mut listed: Vec<Vec<AnyRef>> = listed.map_or(Ok(vec![]), |it| Vec::from_der(it.value()))?;
    listed.retain(|it| !matches!(it[..], [id, _value] if ObjectIdentifier::try_from(id).is_err()));
    let mut fields = TbsCertificateInner::from_der(&parts.to_der()?)?;
    fields.extensions = Some(Vec::from_der(&listed.to_der()?)?);
    Ok(fields)
}
