//! From an address as typed to the settings of a connection.

use std::path::Path;
use std::time::Duration;

use tonic::transport::{Certificate, ClientTlsConfig, Endpoint, Uri};

use super::error::{Error, Result, root_cause};
use crate::text::quote;

pub(super) const TIME_TO_CONNECT: Duration = Duration::from_secs(4);

/// A server is pinged after this much silence, and given up after as much again.
const KEEPALIVE: Duration = Duration::from_secs(10);

/// A whole message fits a frame. At HTTP/2's default of 16 KiB, system calls halve the rate.
const FRAME_BYTES: u32 = 1 << 20;

/// What a reader that nobody polls can hold, and what one stream can have in flight.
const STREAM_WINDOW_BYTES: u32 = 2 << 20;

/// The most that HTTP/2 allows.
const CONNECTION_WINDOW_BYTES: u32 = (1 << 31) - 1;

/// This many unread streams fill half of a connection's window, so they cannot stall the rest.
pub(super) const CALLS_A_CONNECTION: usize =
    (CONNECTION_WINDOW_BYTES / STREAM_WINDOW_BYTES / 2) as usize;

/// One endpoint for each address in `server`.
pub(super) fn parse_all(server: &str, ca: Option<&Path>) -> Result<Vec<Endpoint>> {
    let ca = ca.map(read_ca).transpose()?;
    let endpoint = |address: &str| endpoint(parse(address.trim(), ca.is_some())?, ca.clone());
    server.split(',').map(endpoint).collect()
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

fn endpoint(uri: Uri, ca: Option<Certificate>) -> Result<Endpoint> {
    let endpoint = Endpoint::from(uri.clone())
        .connect_timeout(TIME_TO_CONNECT)
        .http2_keep_alive_interval(KEEPALIVE)
        .keep_alive_timeout(KEEPALIVE)
        .max_frame_size(FRAME_BYTES)
        .initial_stream_window_size(STREAM_WINDOW_BYTES)
        .initial_connection_window_size(CONNECTION_WINDOW_BYTES);
    if uri.scheme_str() == Some("http") {
        return Ok(endpoint);
    }
    // A certificate names an IPv6 address without its brackets.
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    let tls = ClientTlsConfig::new().domain_name(host);
    let tls = match ca {
        Some(ca) => tls.ca_certificate(ca),
        None => tls.with_native_roots(),
    };
    endpoint.tls_config(tls).map_err(|error| {
        let cause = root_cause(&error);
        Error::Invalid(format!(
            "cannot set up TLS for {host} ({cause}): give the server's CA as a PEM file"
        ))
    })
}

fn read_ca(file: &Path) -> Result<Certificate> {
    let refuse = |fault: &dyn std::fmt::Display| {
        Error::Invalid(format!("cannot use the CA file {file:?}: {fault}"))
    };
    let bytes = std::fs::read(file).map_err(|error| refuse(&error))?;
    let text = String::from_utf8_lossy(&bytes);
    // Starting here also skips a byte-order mark.
    match text.find("-----BEGIN CERTIFICATE-----") {
        Some(start) => Ok(Certificate::from_pem(&text[start..])),
        None => Err(refuse(&"it has no certificate in PEM form")),
    }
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
