//! The certificates that plain `openssl` commands make, and the web's rules refuse.
//!
//! `x509 -req` makes version 1, `req -x509` marks a server's own certificate as an authority, and
//! both name the host only in the subject. None of that bears on who the peer is. All that does is
//! checked here as OpenSSL and libpq check it, and what this cannot check is refused.

use std::net::IpAddr;

use rustls::CertificateError::{
    Expired, InvalidPurpose, NotValidForNameContext, NotValidYet, UnhandledCriticalExtension,
    UnknownIssuer,
};
use rustls::pki_types::{ServerName, UnixTime};
use x509_cert::Version;
use x509_cert::der::oid::AssociatedOid;
use x509_cert::der::oid::db::rfc5280::ID_KP_SERVER_AUTH;
use x509_cert::ext::pkix::name::GeneralName;
use x509_cert::ext::pkix::{
    BasicConstraints, ExtendedKeyUsage, KeyUsage, NameConstraints, SubjectAltName,
};

use super::certificate::{Algorithm, Certificate, Result};
use super::refusal;

/// Bounds the search, as the peer chooses its intermediates.
const MOST_SIGNATURES: u32 = 32;

/// Whether it has one of the three marks. `host` is `None` where names are not checked.
pub fn is_plain(leaf: &Certificate, host: Option<&ServerName>) -> Result<bool> {
    let constraints = leaf.extension::<BasicConstraints>()?;
    let alternatives = alternative_names(leaf)?;
    Ok(leaf.fields.version == Version::V1
        || constraints.is_some_and(|constraints| constraints.ca)
        || host.is_some_and(|host| common_name_counts(&alternatives, host)))
}

/// The search for a path of signatures from a server's certificate up to an authority.
pub struct Path<'a> {
    pub authorities: &'a [Certificate],
    pub intermediates: &'a [Certificate],
    pub algorithms: &'a [Algorithm],
    pub now: UnixTime,
}

impl Path<'_> {
    pub fn check(&self, leaf: &Certificate) -> Result<()> {
        self.check_alone(leaf)?;
        let serves = |usage: KeyUsage| {
            usage.digital_signature() || usage.key_encipherment() || usage.key_agreement()
        };
        if !leaf.extension()?.is_none_or(serves) {
            return Err(InvalidPurpose);
        }
        if leaf.fields.issuer == leaf.fields.subject && self.authorities.contains(leaf) {
            return Ok(());
        }
        self.climb(&[leaf], &mut { MOST_SIGNATURES })
    }

    /// Goes on from the last of `path`, by each issuer in turn.
    fn climb(&self, path: &[&Certificate], signatures_left: &mut u32) -> Result<()> {
        let (last, intermediates_below) = (path[path.len() - 1], path.len() - 1);
        let authorities = self.authorities.iter().map(|issuer| (issuer, true));
        let intermediates = self.intermediates.iter().map(|issuer| (issuer, false));
        let mut fault = UnknownIssuer;
        for (issuer, is_authority) in authorities.chain(intermediates) {
            if issuer.fields.subject != last.fields.issuer || path.contains(&issuer) {
                continue;
            }
            *signatures_left = signatures_left.checked_sub(1).ok_or(UnknownIssuer)?;
            let outcome = (last.check_signed_by(issuer, self.algorithms))
                .and_then(|()| self.check_alone(issuer))
                .and_then(|()| check_may_sign(issuer, is_authority, intermediates_below))
                .and_then(|()| match is_authority {
                    true => Ok(()),
                    false => self.climb(&[path, &[issuer]].concat(), signatures_left),
                });
            match outcome {
                Ok(()) => return Ok(()),
                Err(UnknownIssuer) => {}
                Err(other) => fault = other,
            }
        }
        Err(fault)
    }

    /// What must hold of each certificate on the path.
    fn check_alone(&self, certificate: &Certificate) -> Result<()> {
        let (validity, now) = (certificate.fields.validity, self.now.as_secs());
        if now < validity.not_before.to_unix_duration().as_secs() {
            return Err(NotValidYet);
        }
        if now > validity.not_after.to_unix_duration().as_secs() {
            return Err(Expired);
        }
        for extension in certificate.fields.extensions.iter().flatten() {
            match extension.extn_id {
                BasicConstraints::OID
                | ExtendedKeyUsage::OID
                | KeyUsage::OID
                | SubjectAltName::OID => {}
                NameConstraints::OID => return Err(refusal::constrained_names()),
                _ if extension.critical => return Err(UnhandledCriticalExtension),
                _ => {}
            }
        }
        match certificate.extension()? {
            Some(ExtendedKeyUsage(uses)) if !uses.contains(&ID_KP_SERVER_AUTH) => {
                Err(InvalidPurpose)
            }
            _ => Ok(()),
        }
    }
}

fn check_may_sign(issuer: &Certificate, is_authority: bool, below: usize) -> Result<()> {
    let fields = &issuer.fields;
    let is_ca = match issuer.extension::<BasicConstraints>()? {
        Some(BasicConstraints {
            ca,
            path_len_constraint,
        }) => ca && path_len_constraint.is_none_or(|most| below <= most.into()),
        // Version 1 cannot say. Only a root is believed, or any server could vouch for any other.
        None => is_authority && fields.version == Version::V1 && fields.issuer == fields.subject,
    };
    let usage = issuer.extension::<KeyUsage>()?;
    match is_ca && usage.is_none_or(|usage| usage.key_cert_sign()) {
        true => Ok(()),
        false => Err(refusal::may_not_sign()),
    }
}

pub fn check_name(leaf: &Certificate, host: &ServerName) -> Result<()> {
    let alternatives = alternative_names(leaf)?;
    let common = leaf
        .common_name()
        .filter(|_| common_name_counts(&alternatives, host));
    let names = (alternatives.into_iter()).chain(common.map(|name| Name::Text(name.into())));
    let mut presented = Vec::new();
    for name in names {
        if name.covers(host) {
            return Ok(());
        }
        presented.push(match name {
            Name::Text(text) => text,
            Name::Address(address) => address.to_string(),
        });
    }
    Err(NotValidForNameContext {
        expected: host.to_owned(),
        presented,
    })
}

enum Name {
    Text(String),
    Address(IpAddr),
}

impl Name {
    fn covers(&self, host: &ServerName) -> bool {
        match (self, host) {
            (Self::Address(address), ServerName::IpAddress(host)) => {
                *address == IpAddr::from(*host)
            }
            (Self::Text(text), ServerName::IpAddress(host)) => {
                text.parse() == Ok(IpAddr::from(*host))
            }
            (Self::Text(text), ServerName::DnsName(host)) => match text.strip_prefix("*.") {
                // A star stands for one label, and not for a whole top-level domain's.
                Some(domain) => (host.as_ref().split_once('.')).is_some_and(|(_, rest)| {
                    rest.contains('.') && rest.eq_ignore_ascii_case(domain)
                }),
                None => text.eq_ignore_ascii_case(host.as_ref()),
            },
            _ => false,
        }
    }
}

/// libpq's rule: only if no alternative name is of the host's kind.
fn common_name_counts(alternatives: &[Name], host: &ServerName) -> bool {
    let is_address = matches!(host, ServerName::IpAddress(_));
    (alternatives.iter()).all(|name| matches!(name, Name::Address(_)) != is_address)
}

fn alternative_names(leaf: &Certificate) -> Result<Vec<Name>> {
    let all = leaf.extension::<SubjectAltName>()?.unwrap_or_default().0;
    let name = |general| match general {
        GeneralName::DnsName(text) => Some(Ok(Name::Text(text.to_string()))),
        GeneralName::IpAddress(octets) => Some(address(octets.as_bytes()).map(Name::Address)),
        _ => None,
    };
    all.into_iter().filter_map(name).collect()
}

fn address(octets: &[u8]) -> Result<IpAddr> {
    (<[u8; 4]>::try_from(octets).map(IpAddr::from))
        .or_else(|_| <[u8; 16]>::try_from(octets).map(IpAddr::from))
        .map_err(|_| rustls::CertificateError::BadEncoding)
}
