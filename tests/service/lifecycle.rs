//! Starting, stopping, dead peers, and running out of file descriptors.

mod kubernetes;

use std::io::{BufRead, BufReader, Read};
use std::net::{SocketAddr, TcpStream};
use std::process::Stdio;
use std::time::{Duration, Instant};

use rustix::process::{Resource, Signal};
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::caller::{Caller, chain, endpoint, from, orbit, refused};
use crate::relay::Relay;
use crate::support::{Certificates, PATIENCE, Server, failure_of, trueorbit, wait_until};

#[test]
fn settings_come_from_the_environment_and_the_log_gives_the_ports_bound() {
    let folder = tempfile::tempdir().unwrap();
    let mut child = trueorbit()
        .arg("serve")
        .envs([
            ("TRUEORBIT_LISTEN", "127.0.0.1:0"),
            ("TRUEORBIT_HTTP", "127.0.0.1:0"),
        ])
        .envs([
            ("TRUEORBIT_LOG_FORMAT", "json"),
            ("TRUEORBIT_KERNEL", "portable"),
        ])
        .env("TRUEORBIT_LEDGER", folder.path().join("named.db"))
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let log = BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map_while(Result::ok);
    let mut events = log.map(|line| serde_json::from_str(&line).unwrap_or_default());
    let event = events.find(|event: &serde_json::Value| event["message"] == "listening");
    let reached = ["grpc", "http"].map(|name| {
        let address: SocketAddr = event.as_ref()?[name].as_str()?.parse().ok()?;
        TcpStream::connect(address).ok()
    });
    child.kill().unwrap();
    child.wait().unwrap();

    assert!(reached.iter().all(Option::is_some), "{event:?}");
    assert_eq!(event.unwrap()["kernel"], "portable");
    assert!(folder.path().join("named.db").exists());
}

#[test]
fn an_address_in_use_is_named_with_its_flag() {
    let server = Server::start(&[]);
    let taken = server.address().to_string();
    let flags = ["serve", "--listen", "127.0.0.1:0", "--http", &taken];
    let failure = failure_of(trueorbit().args(flags).current_dir(server.path("")));
    assert!(
        failure.contains(&taken) && failure.contains("--http"),
        "{failure}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn sigterm_ends_streams_and_exits_within_ten_seconds_whatever_is_open() {
    let mut server = Server::start(&[]);
    let caller = Caller::of(&server);
    let _silent = TcpStream::connect(server.address()).unwrap();
    let _unread = caller.open(chain("", 0, 0)).await.unwrap();
    let mut computing = caller
        .open(from((1 << 24) - 1, orbit("", 0, 1)))
        .await
        .unwrap();
    let mut reading = caller.open(chain("", 0, 0)).await.unwrap();
    let mut health = HealthClient::new(caller.channel.clone());
    let mut watch = health
        .watch(HealthCheckRequest::default())
        .await
        .unwrap()
        .into_inner();
    assert_eq!(
        watch.message().await.unwrap().unwrap().status(),
        ServingStatus::Serving
    );

    let signalled = Instant::now();
    server.signal(Signal::TERM);
    assert_eq!(
        watch.message().await.unwrap().unwrap().status(),
        ServingStatus::NotServing
    );
    assert_eq!(
        (server.get("/readyz").0, server.get("/healthz").0),
        (503, 200)
    );
    refused(reading.finish().await, Code::Unavailable, "stopping");
    refused(computing.finish().await, Code::Unavailable, "stopping");
    assert!(server.wait().success());
    assert!(signalled.elapsed() < Duration::from_secs(10));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_clean_stop_leaves_the_ledger_in_one_file() {
    let mut server = Server::start(&[]);
    Caller::of(&server).family().await;
    server.signal(Signal::HUP);
    server.signal(Signal::INT);
    assert!(server.wait().success());
    let files = std::fs::read_dir(server.path("")).unwrap();
    assert!(
        files
            .map(|file| file.unwrap().file_name())
            .eq(["trueorbit.db"])
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn keepalive_frees_the_streams_of_dead_peers_and_spares_a_slow_one() {
    let server = Server::start(&["--keepalive", "2"]);
    let relay = Relay::to(server.address()).await;
    let mut slow = Caller::of(&server).open(chain("", 0, 0)).await.unwrap();
    // With the large window, the server's socket fills and it cannot even send a ping.
    let windows = [1 << 16, 1 << 30].map(|window| {
        Caller::at(endpoint("http", relay.address).initial_stream_window_size(window))
    });
    let _dead = [
        windows[0].open(chain("", 0, 0)).await,
        windows[1].open(chain("", 0, 0)).await,
    ];
    assert_eq!(server.metric("trueorbit_live_streams"), 3.0);
    relay.silence();

    wait_until("the dead are dropped", || {
        server.metric("trueorbit_connections") == 1.0
    });
    wait_until("their streams are freed", || {
        server.metric("trueorbit_live_streams") == 1.0
    });
    slow.advance(1 << 19).await;
}

#[test]
fn a_peer_that_never_speaks_is_dropped() {
    let certificates = Certificates::generate();
    for tls in [&[][..], &certificates.serve_flags()] {
        let server = Server::start(&[&["--keepalive", "1"], tls].concat());
        let mut silent = TcpStream::connect(server.address()).unwrap();
        silent.set_read_timeout(Some(PATIENCE)).unwrap();
        silent
            .read_to_end(&mut Vec::new())
            .expect("the server should close the connection");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn running_out_of_file_descriptors_neither_kills_nor_spins() {
    let server = Server::start(&[]);
    let caller = Caller::of(&server);
    caller.health().await.unwrap();
    server.limit(Resource::Nofile, Some(40));
    let crowd: Vec<_> = (0..60)
        .map(|_| TcpStream::connect(server.address()).unwrap())
        .collect();
    wait_until("it runs out", || server.log().contains("cannot accept"));

    let before = server.processor_time();
    tokio::time::sleep(Duration::from_secs(2)).await;
    assert!(server.processor_time() - before < Duration::from_millis(250));
    caller.read(chain("", 0, 100)).await.unwrap();

    drop(crowd);
    Caller::of(&server).family().await;
}
