//! Connections that have shown no token keep nobody out.

use std::io::Read;
use std::net::TcpStream;

use rustix::process::Signal;
use tonic::Code::{ResourceExhausted, Unauthenticated};

use super::{TOKENS, two_clients};
use crate::caller::{Caller, chain, endpoint, refused};
use crate::support::{PATIENCE, Server, wait_until};

/// More than a server has spare sockets for.
const CROWD: usize = 100;

/// No connection is dropped for its silence while a test runs.
fn server_with_places(places: &str) -> Server {
    Server::with_tokens(TOKENS, &["--max-connections", places, "--keepalive", "600"])
}

#[tokio::test(flavor = "multi_thread")]
async fn strangers_of_every_kind_give_way_to_callers_with_tokens() {
    let server = server_with_places("2");
    let [early, late] = two_clients(&server);
    let mut reading = early.open(chain("", 0, 0)).await.unwrap();

    let (mut silent, mut talking) = (Vec::new(), Vec::new());
    for _ in 0..CROWD / 2 {
        silent.push(TcpStream::connect(server.address()).unwrap());
        let (healthy, wrong) = (Caller::of(&server), Caller::of(&server).with_token("x"));
        healthy.health().await.unwrap();
        refused(wrong.allocate("").await, Unauthenticated, "token");
        talking.push((healthy, wrong));
    }
    late.family().await;
    reading.advance(1 << 17).await;
    wait_until("the sockets are bounded", || {
        server.metric("trueorbit_connections") <= 66.0
    });

    let third = Caller::of(&server).with_token("m");
    refused(
        third.allocate("").await,
        ResourceExhausted,
        "--max-connections",
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_crowd_from_one_host_displaces_only_itself() {
    let server = server_with_places("1");
    let elsewhere = endpoint("http", server.address()).local_address(Some([127, 0, 0, 2].into()));
    let slow = Caller::at(elsewhere);
    slow.health().await.unwrap();

    let mut crowd: Vec<_> = (0..CROWD)
        .map(|_| TcpStream::connect(server.address()).unwrap())
        .collect();
    // Had the oldest of all gone first, this one would be left.
    let last_to_go = &mut crowd[CROWD - 65];
    last_to_go.set_read_timeout(Some(PATIENCE)).unwrap();
    last_to_go.read_to_end(&mut Vec::new()).unwrap();
    slow.with_token("m").family().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_revoked_token_gives_up_its_place() {
    let server = server_with_places("1");
    let [revoked, kept] = two_clients(&server);
    revoked.family().await;
    std::fs::write(server.path("tokens"), "modest m\n").unwrap();
    server.signal(Signal::HUP);
    wait_until("the change is noticed", || {
        server.log().contains("reloaded the tokens")
    });
    refused(revoked.allocate("").await, Unauthenticated, "token");
    kept.family().await;
}

#[test]
fn silent_connections_do_not_hold_up_a_probe() {
    let server = Server::start(&[]);
    // Waiting five seconds for each 64 to time out would outlast the test's patience.
    let _crowd: Vec<_> = (0..900)
        .map(|_| TcpStream::connect(server.http_address()).unwrap())
        .collect();
    assert_eq!(server.get("/healthz").0, 200);
}
