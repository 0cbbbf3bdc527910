//! From an address as typed to the settings of a connection.

use std::sync::Arc;
use std::time::Duration;

use hyper::Uri;
use rustls::pki_types::ServerName;
use tokio_rustls::TlsConnector;

use super::credentials::{Renewable, Token};
use super::socket::Watcher;
use crate::client::Options;
use crate::client::error::{Error, Result};
use crate::text::quote;
use crate::trust::{self, Authorities, Check};

const DEFAULT_DEADLINE: Duration = Duration::from_secs(30);

/// All that it takes to connect to one replica.
pub struct Endpoint {
    pub uri: Uri,
    tls: Option<(Arc<Renewable<Authorities>>, ServerName<'static>)>,
    pub token: Option<Arc<Token>>,
    pub deadline: Duration,
    pub watcher: Option<Watcher>,
}

/// The way to start TLS, and the name that the server's certificate must have.
pub type Tls = (TlsConnector, ServerName<'static>);

impl Endpoint {
    pub fn host(&self) -> &str {
        host(&self.uri)
    }

    pub fn port(&self) -> u16 {
        self.uri.port_u16().expect("it was checked")
    }

    /// With the authorities as they are now.
    pub async fn tls(&self) -> Option<Tls> {
        let (authorities, name) = self.tls.as_ref()?;
        authorities.renew().await;
        let mut config = trust::client_config(Check::ChainAndName(authorities.get()), None);
        config.alpn_protocols = vec![b"h2".to_vec()];
        Some((Arc::new(config).into(), name.clone()))
    }
}

/// One endpoint for each address. They share their token and their authorities.
pub async fn parse_all(options: &Options) -> Result<Vec<Arc<Endpoint>>> {
    let uris = (options.server.split(','))
        .map(|address| parse(address.trim(), options.ca.is_some()))
        .collect::<Result<Vec<_>>>()?;
    let is_secure = |uri: &Uri| uri.scheme_str() == Some("https");
    let authorities = match uris.iter().any(is_secure) {
        true => Some(Arc::new(
            Renewable::authorities(options.ca.as_deref()).await?,
        )),
        false => None,
    };
    let token = match &options.token {
        Some(source) => Some(Arc::new(Token::open(source).await?)),
        None => None,
    };
    let endpoint = |uri: Uri| {
        let name = is_secure(&uri).then(|| server_name(host(&uri)));
        Ok(Arc::new(Endpoint {
            tls: authorities.clone().zip(name.transpose()?),
            uri,
            token: token.clone(),
            deadline: options.deadline.unwrap_or(DEFAULT_DEADLINE),
            watcher: options.watcher,
        }))
    };
    uris.into_iter().map(endpoint).collect()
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

fn server_name(host: &str) -> Result<ServerName<'static>> {
    ServerName::try_from(host.to_owned()).map_err(|_| {
        Error::Invalid(format!(
            "no certificate can name the host {}: use its DNS name or its address",
            quote(host)
        ))
    })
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
