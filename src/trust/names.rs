//! The names in a certificate: whether one is the host's, and whether its issuers allow them all.

use std::mem::discriminant;
use std::net::IpAddr;

use x509_cert::der::asn1::Ia5String;
use x509_cert::der::oid::db::{rfc3280::EMAIL_ADDRESS, rfc4519::COMMON_NAME};
use x509_cert::ext::pkix::constraints::name::GeneralSubtrees;
use x509_cert::ext::pkix::name::GeneralName::{
    self, DirectoryName, DnsName, IpAddress, Rfc822Name,
};
use x509_cert::ext::pkix::{NameConstraints, SubjectAltName};

use super::certificate::{Certificate, Result};
use crate::text::quote;

/// By libpq's rule, the common name counts if no alternative name is of the host's kind. Says
/// whether one is.
pub fn check_host(leaf: &Certificate, host: &str) -> Result<bool> {
    let address = host.parse::<IpAddr>().ok();
    let listed = alternatives(leaf)?;
    let has_kind = (listed.iter())
        .any(|it| matches!((it, address), (DnsName(_), None) | (IpAddress(_), Some(_))));
    let mut names = Vec::from_iter(listed.iter().filter_map(host_in));
    if !has_kind {
        names.extend(leaf.subject_parts(COMMON_NAME).next().map(Into::into));
    }
    // A star stands for one label, and not for a whole top-level domain's.
    let domain = host.split_once('.').filter(|(_, rest)| rest.contains('.'));
    let starred = domain.map_or(host.into(), |(_, rest)| format!("*.{rest}"));
    let covers = |name: &String| match address {
        Some(address) => name.parse() == Ok(address),
        None => name.eq_ignore_ascii_case(host) || name.eq_ignore_ascii_case(&starred),
    };
    let (shown, kind) = (quote(&names.join(", ")), address.map_or("DNS", |_| "IP"));
    let fault = format_args!(
        "is for {shown}, not {host}: connect by a name that it has, \
         or make one with `openssl req -addext subjectAltName={kind}:{host}`"
    );
    leaf.require(names.iter().any(covers), fault)?;
    Ok(has_kind)
}

/// Holds the certificates `below` an issuer to its name constraints.
pub fn check_constraints(
    issuer: &Certificate,
    below: &[&Certificate],
    host: Option<&str>,
) -> Result<()> {
    let Some(limits) = issuer.extension::<NameConstraints>()? else {
        return Ok(());
    };
    for name in &all_names(below, host)? {
        let verdicts = |trees: &Option<GeneralSubtrees>| -> Vec<_> {
            let bases = trees.iter().flatten().map(|tree| &tree.base);
            let of_its_kind = bases.filter(|&base| discriminant(base) == discriminant(name));
            of_its_kind.map(|base| is_within(name, base)).collect()
        };
        let permitted = verdicts(&limits.permitted_subtrees);
        let excluded = verdicts(&limits.excluded_subtrees);
        let is_allowed = (permitted.is_empty() || permitted.contains(&Some(true)))
            && excluded.iter().all(|&it| it == Some(false));
        let shown = host_in(name).map_or("a name below it".into(), |name| quote(&name));
        let fault = format_args!("has name constraints that rule out {shown}: use another CA");
        issuer.require(is_allowed, fault)?;
    }
    Ok(())
}

/// Those on a path, and the host's own, as a star or a common name may be all that stands for it.
fn all_names(path: &[&Certificate], host: Option<&str>) -> Result<Vec<GeneralName>> {
    let as_dns = |text: &str| Ia5String::new(text).ok().map(DnsName);
    let host = host.and_then(|host| host.parse().map(IpAddr::into).ok().or(as_dns(host)));
    let mut names = Vec::from_iter(host);
    if !(alternatives(path[0])?.iter()).any(|name| matches!(name, DnsName(_))) {
        let common = path[0].subject_parts(COMMON_NAME);
        let domains = common.filter(|name| name.contains('.') && !name.contains(' '));
        names.extend(domains.filter_map(as_dns));
    }
    for certificate in path {
        let emails = certificate.subject_parts(EMAIL_ADDRESS);
        names.extend(emails.flat_map(Ia5String::new).map(Rfc822Name));
        names.extend(alternatives(certificate)?);
        names.push(DirectoryName(certificate.fields.subject.clone()));
    }
    Ok(names)
}

/// `None` if that cannot be told.
fn is_within(name: &GeneralName, base: &GeneralName) -> Option<bool> {
    let ends_with = |name: &str, base: &str, joint| {
        let name = name.to_ascii_lowercase();
        (name.strip_suffix(&base.to_ascii_lowercase())).is_some_and(|rest| {
            rest.is_empty() || rest.ends_with(joint) || base.is_empty() || base.starts_with('.')
        })
    };
    match (name, base) {
        (DnsName(name), DnsName(base)) => Some(ends_with(name.as_str(), base.as_str(), '.')),
        (Rfc822Name(name), Rfc822Name(base)) => Some(ends_with(name.as_str(), base.as_str(), '@')),
        (IpAddress(name), IpAddress(base)) => {
            let (name, base) = (name.as_bytes(), base.as_bytes());
            let (net, mask) = base.split_at(base.len() / 2);
            let agrees = |i: usize| (name[i] ^ net[i]) & mask[i] == 0;
            Some(name.len() == net.len() && (0..net.len()).all(agrees))
        }
        // Two subjects that differ may yet be spellings of one.
        (DirectoryName(name), DirectoryName(base)) => name.0.starts_with(&base.0).then_some(true),
        _ => None,
    }
}

fn alternatives(certificate: &Certificate) -> Result<Vec<GeneralName>> {
    let listed = certificate.extension::<SubjectAltName>()?;
    Ok(listed.unwrap_or_default().0)
}

fn host_in(name: &GeneralName) -> Option<String> {
    match name {
        DnsName(text) => Some(text.to_string()),
        IpAddress(octets) => (<[u8; 4]>::try_from(octets.as_bytes()).map(IpAddr::from))
            .or(<[u8; 16]>::try_from(octets.as_bytes()).map(IpAddr::from))
            .map(|address| address.to_string())
            .ok(),
        _ => None,
    }
}
