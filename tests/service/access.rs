//! Tokens and TLS.

use std::fs;

use rustix::process::Signal;
use tonic::Code;
use tonic::transport::{Certificate, ClientTlsConfig};
use tonic_health::pb::health_check_response::ServingStatus;

use crate::caller::{Caller, chain, endpoint, refused};
use crate::support::{Certificates, Server, failure_of, trueorbit, wait_until};

fn trusting(certificates: &Certificates, server: &Server) -> Caller {
    let authority = Certificate::from_pem(fs::read(&certificates.ca).unwrap());
    let tls = ClientTlsConfig::new().ca_certificate(authority);
    Caller::at(endpoint("https", server.address()).tls_config(tls).unwrap())
}

#[tokio::test(flavor = "multi_thread")]
async fn every_call_but_health_needs_a_known_token() {
    let server = Server::with_tokens("physics s3cret\n", &["--log-level", "trace"]);
    let nobody = Caller::of(&server);
    let with = |header| nobody.clone().with_authorization(header);
    for caller in [
        nobody.clone(),
        with("s3cret"),
        with("Basic s3cret"),
        with("Bearer "),
        with("Bearer s3cre"),
        with("Bearer s3crets"),
        with("Bearer S3CRET"),
        with("Bearer physics"),
    ] {
        refused(caller.allocate("").await, Code::Unauthenticated, "token");
        refused(
            caller.read(chain("", 0, 1)).await,
            Code::Unauthenticated,
            "token",
        );
        refused(caller.page(0, "").await, Code::Unauthenticated, "token");
        refused(caller.readers().await, Code::Unauthenticated, "token");
        assert_eq!(caller.health().await.unwrap(), ServingStatus::Serving);
    }
    assert_eq!(with("bearer  s3cret").allocations().await, []);
    assert!(!server.log().contains("s3cre"));
}

#[tokio::test(flavor = "multi_thread")]
async fn tokens_are_reloaded_and_a_revoked_one_ends_only_its_own_reads() {
    let server = Server::with_tokens("physics old\nbiology kept\n", &[]);
    let with = |token| Caller::of(&server).with_token(token);
    let family = with("old").allocate("pi").await.unwrap().family;
    let mut revoked = with("old").open(chain(&family, 0, 0)).await.unwrap();
    let mut kept = with("kept").open(chain("", 0, 0)).await.unwrap();

    fs::write(server.path("tokens"), "physics new\nbiology kept\n").unwrap();
    wait_until("the change is noticed", || {
        server.log().contains("reloaded the tokens")
    });
    assert_eq!(with("new").find("pi").await.unwrap(), family);
    refused(
        with("old").find("pi").await,
        Code::Unauthenticated,
        "does not know",
    );
    refused(revoked.finish().await, Code::Unauthenticated, "revoked");
    kept.advance(1 << 19).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_bad_tokens_file_stops_a_start_but_not_a_running_server() {
    let mut server = Server::with_tokens("physics p\n", &[]);
    let failing = r#"trueorbit_reload_failing{file="tokens"}"#;
    fs::write(server.path("tokens"), "physics q\n\nbiology q\n").unwrap();
    server.signal(Signal::HUP);
    wait_until("the reload fails", || server.log().contains("line 3"));
    assert_eq!(server.metric(failing), 1.0);
    Caller::of(&server).with_token("p").family().await;

    // With no tokens left, nobody gets in.
    fs::write(server.path("tokens"), "# nobody\n").unwrap();
    server.signal(Signal::HUP);
    wait_until("the reload works", || {
        server.log().contains("reloaded the tokens")
    });
    assert_eq!(server.metric(failing), 0.0);
    for caller in [Caller::of(&server), Caller::of(&server).with_token("p")] {
        refused(caller.allocate("").await, Code::Unauthenticated, "token");
    }

    assert!(server.try_restart().unwrap_err().contains("no tokens"));
    fs::write(server.path("tokens"), "physics p\nbiology\n").unwrap();
    assert!(
        server
            .try_restart()
            .unwrap_err()
            .contains("tokens file tokens: line 2")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_token_for_anonymous_keeps_the_jobs_made_without_tokens() {
    let open = Server::start(&[]);
    let family = Caller::of(&open).allocate("pi").await.unwrap().family;
    let ledger = open.path("trueorbit.db");
    let closed = Server::with_tokens("anonymous a\n", &["--ledger", ledger.to_str().unwrap()]);
    assert_eq!(
        Caller::of(&closed)
            .with_token("a")
            .find("pi")
            .await
            .unwrap(),
        family
    );
}

#[test]
fn listening_beyond_loopback_takes_tokens_or_a_flag() {
    // The missing certificate stops a start that passes the guard, before it listens.
    let serve = |flags: &[&str]| {
        let no_certificate = ["--tls-cert", "missing.pem", "--tls-key", "missing.pem"];
        failure_of(trueorbit().arg("serve").args(no_certificate).args(flags))
    };
    for address in ["0.0.0.0:0", "[::]:0"] {
        assert!(serve(&["--listen", address]).contains("--allow-anonymous"));
        assert!(serve(&["--listen", address, "--allow-anonymous"]).contains("missing.pem"));
    }
    assert!(serve(&["--listen", "localhost:0"]).contains("missing.pem"));
}

#[tokio::test(flavor = "multi_thread")]
async fn tls_is_served_and_its_certificate_renewed_without_a_restart() {
    let (first, second) = (Certificates::generate(), Certificates::generate());
    let server = Server::with_tokens("physics p\n", &first.serve_flags());
    let mut reading = trusting(&first, &server)
        .with_token("p")
        .open(chain("", 0, 0))
        .await
        .unwrap();
    reading.advance(1).await;
    trusting(&second, &server).health().await.unwrap_err();
    Caller::of(&server).health().await.unwrap_err();

    fs::copy(&second.cert, &first.cert).unwrap();
    wait_until("half a renewal is refused", || {
        server.log().contains("cannot use the key")
    });
    trusting(&first, &server).health().await.unwrap();

    fs::copy(&second.key, &first.key).unwrap();
    wait_until("the renewal is noticed", || {
        server.log().contains("reloaded the certificate")
    });
    trusting(&second, &server).health().await.unwrap();
    reading.advance(1 << 19).await;
}

#[test]
fn a_wrong_certificate_or_key_is_refused_by_name_and_leaves_no_ledger() {
    let Certificates { cert, key, .. } = &Certificates::generate();
    for (cert, key, words) in [
        (key, key, format!("{key} holds no certificate")),
        (cert, cert, format!("{cert} holds no private key")),
    ] {
        let mut server = Server::stopped(&["--tls-cert", cert, "--tls-key", key]);
        assert!(server.try_restart().unwrap_err().contains(&words));
        assert!(!server.path("trueorbit.db").exists());
    }
}
