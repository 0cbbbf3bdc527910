//! Tokens and TLS.

use std::time::Duration;

use trueorbit::client::{Client, Error, Options};

use crate::support::{Certificates, PATIENCE, Server};
use crate::{assert_says, check_rest, options};

pub const TOKENS: &str = "physics token-of-physics-0001\nfinance token-of-finance-0002\n";

#[tokio::test]
async fn a_token_and_a_ca_give_a_client_its_own_streams() {
    let certificates = Certificates::generate();
    let server = Server::with_tokens(TOKENS, &certificates.serve_flags());
    let secure = options(&server).with_ca(&certificates.ca);
    let connect = |token| Client::connect(secure.clone().with_token(token));
    let physics = connect("token-of-physics-0001\n").await.unwrap();
    let finance = connect("token-of-finance-0002").await.unwrap();

    let id = physics.job("pi").await.unwrap().chain(0).unwrap();
    check_rest(&mut physics.read(id, 0..100_000)).await.unwrap();
    assert_ne!(finance.job("pi").await.unwrap().family(), id.family());
    let theirs = finance.read(id, 0..1).chunk().await;
    assert!(matches!(theirs, Err(Error::NotFound(_))));
}

#[tokio::test]
async fn a_missing_or_wrong_token_is_refused_and_never_shown() {
    let server = Server::with_tokens(TOKENS, &[]);
    for options in [options(&server), options(&server).with_token("secret")] {
        let client = Client::connect(options.clone()).await.unwrap();
        let error = client.job("pi").await.unwrap_err();
        assert!(matches!(error, Error::Unauthenticated(_)));
        assert!(!format!("{options:?} {client:?} {error}").contains("secret"));
    }
    let error = Client::connect(options(&server).with_token("physics secret")).await;
    assert!(matches!(error, Err(Error::Invalid(message)) if !message.contains("secret")));
}

#[tokio::test]
async fn each_mistake_with_tls_is_named_on_connecting() {
    let (ours, other) = (Certificates::generate(), Certificates::generate());
    let (secure, plain) = (Server::start(&ours.serve_flags()), Server::start(&[]));
    let system_roots = Options::new(format!("https://{}", secure.address()));
    for (options, advice) in [
        (options(&secure), "uses TLS"),
        (options(&plain).with_ca(&ours.ca), "uses TLS"),
        (options(&secure).with_ca(&other.ca), "the CA that signed"),
        (system_roots, "CA"),
        (options(&secure).with_ca(&ours.key), "no certificate"),
        (options(&secure).with_ca("missing.pem"), "missing.pem"),
    ] {
        // No deadline makes these wait.
        let connecting = Client::connect(options.with_deadline(Duration::MAX));
        let outcome = tokio::time::timeout(PATIENCE, connecting).await.unwrap();
        assert_says(outcome.unwrap_err(), &[advice]);
    }
}
