//! Through a real nginx, and among replicas that are full.

use std::time::Duration;

use futures_util::future::join_all;
use trueorbit::client::{Client, Error, Options};

use super::links::Nginx;
use crate::certificates::Maker;
use crate::support::{PATIENCE, Server};
use crate::{assert_says, check_rest, connect, options, replica_of};

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs nginx"]
async fn streams_past_a_proxys_limit_go_on_more_connections() {
    for (settings, count) in [("", 140), ("http2_max_concurrent_streams 3;", 20)] {
        let server = Server::start(&[]);
        let nginx = Nginx::start(server.address(), "", settings);
        let client = Client::connect(nginx.options()).await.unwrap();
        let job = client.job("pi").await.unwrap();
        // Each is longer than its window, so it stays open.
        let mut readers: Vec<_> = (0..count)
            .map(|task| client.read(job.chain(task).unwrap(), 0..600_000))
            .collect();
        for first in join_all(readers.iter_mut().map(|reader| reader.chunk())).await {
            first.unwrap();
        }
        client.job("e").await.unwrap();
        check_rest(&mut readers[0]).await.unwrap();
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs nginx and openssl"]
async fn a_proxy_may_end_tls_and_close_connections_and_its_server_may_restart() {
    let maker = Maker::new();
    maker.signed("leaf", "localhost", "ca", &[]);
    let [cert, key, ca] = ["leaf.pem", "leaf.key", "ca.pem"].map(|name| maker.0.path(name));
    let settings = format!(
        "ssl_certificate {cert}; ssl_certificate_key {key}; ssl_protocols TLSv1.2; \
         keepalive_requests 5;"
    );
    let mut server = Server::start(&[]);
    let nginx = Nginx::start(server.address(), "ssl", &settings);
    let client = Client::connect(nginx.options().with_ca(ca).with_deadline(PATIENCE));
    let client = client.await.unwrap();
    for job in join_all((0..20).map(|_| client.job("pi"))).await {
        job.unwrap();
    }
    let mut reader = client.read(
        client.job("pi").await.unwrap().chain(0).unwrap(),
        0..1 << 23,
    );
    reader.chunk().await.unwrap();
    server.restart();
    check_rest(&mut reader).await.unwrap();
}

/// A replica with these flags, an idle one, and a client that lists them in that order.
async fn beside_an_idle_replica(flags: &[&str]) -> ([Server; 2], Client, Options) {
    let first = Server::start(flags);
    let second = replica_of(&first);
    let both = Options::new(format!("{},{}", first.address(), second.address()));
    let earlier = connect(&first).await;
    ([first, second], earlier, both)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_client_moves_on_from_a_replica_at_any_limit() {
    for flags in [
        ["--max-connections", "1"],
        ["--max-streams-per-client", "1"],
        ["--orbit-memory", "4KiB"],
    ] {
        let (replicas, earlier, both) = beside_an_idle_replica(&flags).await;
        let job = earlier.job("pi").await.unwrap();
        let mut held = earlier.read(job.chain(0).unwrap(), ..);
        held.chunk().await.unwrap();

        let client = Client::connect(both).await.unwrap();
        let mut reader = client.read(job.orbit(1).unwrap(), 0..1000);
        check_rest(&mut reader).await.unwrap();
        let served = replicas[1].metric(r#"trueorbit_words_served_total{layout="orbit"}"#);
        assert_eq!(served, 1000.0, "{flags:?}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_request_that_no_replica_takes_is_refused_without_waiting_for_one_that_is_down() {
    let (mut replicas, _, both) = beside_an_idle_replica(&[]).await;
    let client = Client::connect(both.with_deadline(Duration::MAX))
        .await
        .unwrap();
    for _ in 0..2 {
        let name = "x".repeat(2000);
        let refused = tokio::time::timeout(PATIENCE, client.job(&name)).await;
        assert!(matches!(refused, Ok(Err(Error::Limit(_)))), "{refused:?}");
        replicas[1].kill();
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_client_waits_for_a_place_until_its_deadline() {
    let server = Server::start(&["--max-connections", "1"]);
    let earlier = connect(&server).await;
    let impatient = Client::connect(options(&server).with_deadline(Duration::from_millis(100)));
    let error = impatient.await.unwrap().job("pi").await.unwrap_err();
    assert!(matches!(error, Error::Limit(_)));
    assert_says(error, &["--max-connections"]);

    let patient = connect(&server).await;
    let leave = async {
        tokio::time::sleep(Duration::from_millis(300)).await;
        drop(earlier);
    };
    tokio::join!(patient.job("pi"), leave).0.unwrap();
}
