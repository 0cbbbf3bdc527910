//! TLS for the client, the server and the ledger: whom to believe, and how to prove who we are.
//!
//! rustls holds certificates to the web's rules, which those made by plain `openssl` commands
//! break. psql and gRPC's own libraries accept them, and so does this, by the rules in [`chain`].
#![cfg_attr(
    not(feature = "server"),
    allow(dead_code, reason = "the client uses a part")
)]

mod authorities;
mod certificate;
mod chain;
mod identity;
mod names;
mod pem;
mod signature;
mod verifier;

use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::{ClientConfig, ServerConfig};

pub use authorities::Authorities;
pub use identity::Identity;
pub use verifier::{Check, explain};

const HAS_DEFAULT_VERSIONS: &str = "ring has TLS 1.2 and 1.3";

/// For a connection that holds the server to `check`, and shows `identity` if it is asked to.
pub fn client_config(check: Check, identity: Option<Identity>) -> ClientConfig {
    let provider = provider();
    let verifier = verifier::Verifier {
        check,
        algorithms: provider.signature_verification_algorithms,
    };
    let builder = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .expect(HAS_DEFAULT_VERSIONS)
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    match identity {
        Some(identity) => builder.with_client_cert_resolver(identity.into_resolver()),
        None => builder.with_no_client_auth(),
    }
}

/// For a server that shows `identity`, and asks for none.
pub fn server_config(identity: Identity) -> ServerConfig {
    ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .expect(HAS_DEFAULT_VERSIONS)
        .with_no_client_auth()
        .with_cert_resolver(identity.into_resolver())
}

#[allow(
    deprecated,
    reason = "ring, unlike aws-lc, builds with a C compiler alone"
)]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}
