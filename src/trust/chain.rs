//! The path from a server's certificate up to a root, and the rules for every certificate on it.
//! They are those of `openssl verify -purpose sslserver`, and what cannot be checked is refused.

use std::time::Duration;

use x509_cert::Version;
use x509_cert::der::asn1::{AnyRef, BitStringRef, ObjectIdentifier};
use x509_cert::der::oid::db::rfc5280::{ID_CE_EXT_KEY_USAGE, ID_KP_SERVER_AUTH};
use x509_cert::ext::pkix::{BasicConstraints, KeyUsage};

use super::certificate::{Certificate, Result};
use super::{names, signature};
use crate::text::quote;

/// An old kind of key usage, which some tools still write.
const NETSCAPE_TYPE: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.16.840.1.113730.1.1");

const NOT_FOR_SERVERS: &str = "has key usages that rule out a server: make it again without them";

/// Climbs from `leaf` to a root that is `trusted`. `now` is the time since the Unix epoch.
pub fn check<'a>(
    leaf: &'a Certificate,
    mut sent: &'a [Certificate],
    trusted: &'a [Certificate],
    host: Option<&str>,
    now: Duration,
) -> Result<()> {
    check_alone(leaf, now)?;
    check_may_serve(leaf)?;

    let (mut path, mut last) = (vec![leaf], leaf);
    while !last.is_self_signed() {
        let is_new = |it: &Certificate| path.iter().all(|below| below.signed != it.signed);
        let best_of = |all: &'a [Certificate]| {
            (all.iter().filter(|it| last.points_to(it) && is_new(it)))
                .map(|it| (it, signature::check(last, it)))
                .min_by_key(|(it, signed)| (signed.is_err(), check_dates(it, now).is_err()))
        };
        // A path that has reached the trusted certificates stays among them.
        let found = best_of(trusted)
            .inspect(|_| sent = &[])
            .or_else(|| best_of(sent));
        let (issuer, signed) = found.ok_or_else(|| unknown_authority(last))?;
        signed?;
        check_alone(issuer, now)?;
        check_may_sign(issuer, &path)?;
        path.push(issuer);
        last = issuer;
    }
    if !trusted.iter().any(|root| root.signed == last.signed) {
        return Err(unknown_authority(last));
    }
    // Last, as a stranger's long lists of names would take long to compare.
    (1..path.len())
        .try_for_each(|place| names::check_constraints(path[place], &path[..place], host))
}

fn unknown_authority(certificate: &Certificate) -> String {
    certificate.fault(format!(
        "is from an unknown authority, {}: give the CA that signed it, with its root, in the CA \
         file, and have the server send any intermediate ones",
        quote(&certificate.fields.issuer.to_string())
    ))
}

fn check_dates(certificate: &Certificate, now: Duration) -> Result<()> {
    let validity = certificate.fields.validity;
    let (start, end) = (validity.not_before, validity.not_after);
    let early = format_args!("is not valid until {start}: check both machines' clocks");
    certificate.require(start.to_unix_duration() <= now, early)?;
    let late = format_args!("expired at {end}: renew it, or check this machine's clock");
    certificate.require(now < end.to_unix_duration(), late)
}

fn check_alone(certificate: &Certificate, now: Duration) -> Result<()> {
    check_dates(certificate, now)?;
    for extension in certificate.fields.extensions.iter().flatten() {
        let id = extension.extn_id;
        let is_understood = match Vec::from_iter(id.arcs())[..] {
            // Alternative names, name constraints and revocation points must at least be lists.
            [2, 5, 29, 17 | 30 | 31] => certificate.extension_at::<Vec<AnyRef>>(id)?.is_some(),
            // Key usages and basic constraints are checked below.
            [2, 5, 29, 15 | 37 | 19] => true,
            // Policies, which OpenSSL too enforces only if asked.
            [2, 5, 29, 32 | 33 | 36 | 54] => true,
            _ if id == NETSCAPE_TYPE => true,
            // Address blocks, AS numbers and proxies, which OpenSSL checks even if not critical.
            [1, 3, 6, 1, 5, 5, 7, 1, 7 | 8 | 14] => false,
            _ => !extension.critical,
        };
        let fault = format_args!("has the unknown extension {id}: make it again without that");
        certificate.require(is_understood, fault)?;
    }
    // Left undecoded, as a private purpose may be too long for an `ObjectIdentifier`.
    let purposes = certificate.extension_at::<Vec<AnyRef>>(ID_CE_EXT_KEY_USAGE)?;
    let serves = purposes.is_none_or(|all| all.contains(&AnyRef::from(&ID_KP_SERVER_AUTH)));
    certificate.require(serves, NOT_FOR_SERVERS)
}

fn check_may_serve(leaf: &Certificate) -> Result<()> {
    let has_use =
        |it: KeyUsage| it.digital_signature() || it.key_encipherment() || it.key_agreement();
    let has_server_bit = |it: BitStringRef| it.bits().nth(1) == Some(true);
    let serves = leaf.extension()?.is_none_or(has_use)
        && leaf.extension_at(NETSCAPE_TYPE)?.is_none_or(has_server_bit);
    leaf.require(serves, NOT_FOR_SERVERS)
}

fn check_may_sign(issuer: &Certificate, below: &[&Certificate]) -> Result<()> {
    let usage = issuer.extension::<KeyUsage>()?;
    let is_another_ca = |it: &&&Certificate| it.fields.issuer != it.fields.subject;
    let between = below[1..].iter().filter(is_another_ca).count();
    let allows = |most: u8| between <= most.into();
    let is_old = issuer.fields.version == Version::V1;
    let is_ca = match issuer.extension::<BasicConstraints>()? {
        Some(it) => it.ca && it.path_len_constraint.is_none_or(allows),
        // Only a root may leave it unsaid, or any server could vouch for any other.
        None => issuer.is_self_signed() && (is_old || usage.is_some()),
    };
    issuer.require(
        is_ca && usage.is_none_or(|usage| usage.key_cert_sign()),
        "may not sign others: make it with basicConstraints=CA:TRUE, the key usage keyCertSign, \
         and a pathlen that allows those below it",
    )
}
