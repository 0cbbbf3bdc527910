//! Why a server's certificate was refused, and how to make one that passes.

use std::collections::BTreeSet;
use std::error::Error;
use std::io;
use std::sync::Arc;

use rustls::{AlertDescription, CertificateError, OtherError};

use crate::text::quote;

const MAKE_ONE: &str = "`openssl req -x509 -newkey rsa:2048 -nodes -days 365 -subj /CN=HOST \
    -addext subjectAltName=DNS:HOST -keyout key.pem -out cert.pem` makes a good one, \
    which is its own CA";

/// A cause that rustls has no name for, with its remedy.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Refusal(String);

fn refusal(words: impl Into<String>) -> CertificateError {
    CertificateError::Other(OtherError(Arc::new(Refusal(words.into()))))
}

pub fn needs_named_authority() -> CertificateError {
    refusal(
        "is self-signed, is of version 1 or lacks a subjectAltName, so the system's authorities \
         cannot vouch for it: give its CA as a file",
    )
}

pub fn may_not_sign() -> CertificateError {
    refusal(
        "comes from an issuer that may not sign it: make each CA with \
         basicConstraints=CA:TRUE, the key usage keyCertSign, and a pathlen that allows it",
    )
}

pub fn constrained_names() -> CertificateError {
    refusal(
        "comes from a CA with name constraints, so it must list its hosts and be no CA itself: \
         make its request with `openssl req -addext subjectAltName=DNS:HOST`, \
         and sign that with `openssl x509 -req -copy_extensions copy`",
    )
}

pub fn unknown_algorithm() -> CertificateError {
    refusal(unknown_algorithm_words())
}

fn unknown_algorithm_words() -> String {
    format!(
        "uses a signature or key that is too weak or not supported, such as SHA-1 or P-521: \
         {MAKE_ONE}"
    )
}

/// Words for a handshake that failed over the server's certificate, if `error` comes from one.
pub fn explain(error: &(dyn Error + 'static)) -> Option<String> {
    match error.downcast_ref() {
        Some(rustls::Error::InvalidCertificate(fault)) => {
            return Some(format!("the server's certificate {}", describe(fault)));
        }
        Some(rustls::Error::AlertReceived(AlertDescription::HandshakeFailure)) => {
            return Some(format!(
                "the server ended the TLS handshake, perhaps as it wants a client's certificate, \
                 or as its own is for a key that is not RSA, P-256, P-384 or Ed25519: {MAKE_ONE}"
            ));
        }
        _ => {}
    }
    // An I/O error's `source` skips the error that it wraps.
    match error.downcast_ref().and_then(io::Error::get_ref) {
        Some(wrapped) => explain(wrapped),
        None => explain(error.source()?),
    }
}

fn describe(fault: &CertificateError) -> String {
    use CertificateError as Fault;
    const GIVE_THE_CA: &str =
        "give the CA that signed it, and have the server send any intermediate ones";
    match fault {
        Fault::UnknownIssuer => format!("is from an unknown authority: {GIVE_THE_CA}"),
        Fault::BadSignature => format!(
            "has a signature that does not fit its CA or key, or is by RSA of under 2048 bits: \
             {GIVE_THE_CA}"
        ),
        Fault::Expired | Fault::ExpiredContext { .. } => {
            "has expired, or its CA has: renew it, or check this machine's clock".into()
        }
        Fault::NotValidYet | Fault::NotValidYetContext { .. } => {
            "is not valid yet, or its CA is not: check both machines' clocks".into()
        }
        Fault::NotValidForNameContext {
            expected,
            presented,
        } => {
            let kind = match expected {
                rustls::pki_types::ServerName::IpAddress(_) => "IP",
                _ => "DNS",
            };
            // rustls gives names in its debug form, such as DnsName("localhost").
            let names = presented.iter().map(|name| {
                let inner = name.split_once('(').map_or(&name[..], |(_, inner)| inner);
                inner.trim_matches(['"', ')'])
            });
            let (host, names) = (
                expected.to_str(),
                Vec::from_iter(BTreeSet::from_iter(names)),
            );
            format!(
                "is for {}, not {host}: connect by a name that it has, \
                 or make one with `openssl req -addext subjectAltName={kind}:{host}`",
                quote(&names.join(", "))
            )
        }
        Fault::InvalidPurpose | Fault::InvalidPurposeContext { .. } => {
            format!("has key usages that rule out a server: {MAKE_ONE}")
        }
        Fault::UnsupportedSignatureAlgorithmContext { .. }
        | Fault::UnsupportedSignatureAlgorithmForPublicKeyContext { .. } => {
            unknown_algorithm_words()
        }
        Fault::Other(OtherError(own)) if own.is::<Refusal>() => own.to_string(),
        other => format!("cannot be accepted ({other}): {MAKE_ONE}"),
    }
}
