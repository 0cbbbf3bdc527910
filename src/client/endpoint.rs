//! From an address as typed to the settings of a connection.

use std::sync::Arc;

use hyper::Uri;
use hyper::header::HeaderValue;
use rustls::pki_types::ServerName;
use tokio_rustls::TlsConnector;

use super::Options;
use super::error::{Error, Result};
use super::socket::Watcher;
use crate::text::quote;
use crate::trust::{self, Authorities, Check};

/// All that it takes to connect to one replica.
#[derive(Clone)]
pub(super) struct Endpoint {
    pub(super) uri: Uri,
    pub(super) tls: Option<(TlsConnector, ServerName<'static>)>,
    pub(super) bearer: Option<HeaderValue>,
    pub(super) watcher: Option<Watcher>,
}

impl Endpoint {
    pub(super) fn host(&self) -> &str {
        host(&self.uri)
    }

    pub(super) fn port(&self) -> u16 {
        self.uri.port_u16().expect("it was checked")
    }
}

/// One endpoint for each address.
pub(super) fn parse_all(options: &Options) -> Result<Vec<Endpoint>> {
    let ca = (options
        .ca
        .as_deref()
        .map(Authorities::from_file)
        .transpose())
    .map_err(|why| Error::Invalid(format!("cannot use the CA file: {why}")))?;
    let bearer = options.token.as_deref().map(bearer).transpose()?;
    let endpoint = |address: &str| {
        let uri = parse(address.trim(), ca.is_some())?;
        let is_secure = uri.scheme_str() == Some("https");
        Ok(Endpoint {
            tls: is_secure.then(|| tls(host(&uri), ca.clone())).transpose()?,
            uri,
            bearer: bearer.clone(),
            watcher: options.watcher,
        })
    };
    options.server.split(',').map(endpoint).collect()
}

fn parse(address: &str, has_ca: bool) -> Result<Uri> {
    // It is not quoted, as what comes before the @ may be a secret.
    if address.contains('@') {
        return Err(Error::Invalid(
            "the server's address has an @ in it: write HOST:PORT, and give a token apart".into(),
        ));
    }
    let refuse = |fault| Error::Invalid(format!("server address {} {fault}", quote(address)));
    let lower = address.to_ascii_lowercase();
    let (scheme, rest) = match lower.split_once("://") {
        None if has_ca => ("https", &lower[..]),
        None => ("http", &lower[..]),
        Some(("http", _)) if has_ca => {
            return Err(refuse("is plain text, yet a CA is given: remove http://"));
        }
        Some(parts @ ("http" | "https", _)) => parts,
        Some(_) => return Err(refuse("has an unknown scheme: use https:// or none")),
    };
    let is_whole = |uri: &Uri| {
        let has_host = uri.host().is_some_and(|host| !host.is_empty());
        has_host && uri.port_u16().is_some() && uri.path() == "/" && uri.query().is_none()
    };
    (format!("{scheme}://{rest}").parse().ok())
        .filter(is_whole)
        .ok_or_else(|| refuse("is not HOST:PORT, such as localhost:50051 or [::1]:50051"))
}

/// An IPv6 address loses its brackets.
fn host(uri: &Uri) -> &str {
    uri.host().unwrap_or_default().trim_matches(['[', ']'])
}

fn tls(host: &str, ca: Option<Authorities>) -> Result<(TlsConnector, ServerName<'static>)> {
    let name = ServerName::try_from(host.to_owned()).map_err(|_| {
        Error::Invalid(format!(
            "no certificate can name the host {}: use its DNS name or its address",
            quote(host)
        ))
    })?;
    let authorities = ca
        .map_or_else(Authorities::system, Ok)
        .map_err(Error::Invalid)?;
    let mut config = trust::client_config(Check::ChainAndName(authorities), None);
    config.alpn_protocols = vec![b"h2".to_vec()];
    Ok((Arc::new(config).into(), name))
}

fn bearer(token: &str) -> Result<HeaderValue> {
    // A token that was read from a file ends in a newline.
    let token = token.trim();
    if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(Error::Invalid(
            "the token is not one word of visible ASCII: give it without the client's name".into(),
        ));
    }
    let mut header: HeaderValue =
        (format!("Bearer {token}").parse()).expect("visible ASCII fits a header");
    header.set_sensitive(true);
    Ok(header)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_read_as_typed() {
        for (typed, has_ca, uri) in [
            ("localhost:50051", false, "http://localhost:50051/"),
            ("localhost:50051", true, "https://localhost:50051/"),
            ("HTTPS://LocalHost:443/", false, "https://localhost:443/"),
            ("http://[::1]:7", false, "http://[::1]:7/"),
        ] {
            assert_eq!(parse(typed, has_ca).unwrap().to_string(), uri);
        }
    }

    #[test]
    fn a_bad_address_is_named_with_its_fault() {
        for (typed, fault) in [
            ("", "is not HOST:PORT"),
            ("localhost", "is not HOST:PORT"),
            (":50051", "is not HOST:PORT"),
            ("localhost:99999", "is not HOST:PORT"),
            ("localhost:1/path", "is not HOST:PORT"),
            ("::1:50051", "is not HOST:PORT"),
            ("grpc://localhost:1", "has an unknown scheme"),
            ("http://localhost:1", "is plain text"),
        ] {
            let message = parse(typed, true).unwrap_err().to_string();
            assert!(message.contains(&format!("{typed:?} {fault}")), "{message}");
        }
    }

    #[test]
    fn a_secret_in_an_address_is_not_repeated() {
        let message = parse("me:secret@localhost:1", false).unwrap_err();
        assert!(!message.to_string().contains("secret"));
    }
}
