//! Each limit gives a clear status, and one client cannot starve another.

mod chains;
mod strangers;

use std::time::Duration;

use futures_util::future::join_all;
use tonic::Code::ResourceExhausted;
use tonic_health::pb::health_check_response::ServingStatus;
use trueorbit::{Generator, Layout};

use crate::caller::{Caller, chain, endpoint, from, orbit, refused, taking_over};
use crate::support::{Server, wait_until};

const TOKENS: &str = "greedy g\nmodest m\n";

fn two_clients(server: &Server) -> [Caller; 2] {
    ["g", "m"].map(|token| Caller::of(server).with_token(token))
}

/// All that a client might need: health, a job, a chain, and an orbit past its first steps.
async fn is_served(caller: &Caller) {
    assert_eq!(caller.health().await.unwrap(), ServingStatus::Serving);
    let family = caller.family().await;
    caller.read(chain(&family, 0, 1 << 18)).await.unwrap();
    caller.read(orbit(&family, 0, 1 << 16)).await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn connections() {
    let server = Server::start(&["--max-connections", "1"]);
    let first = Caller::of(&server);
    first.family().await;
    refused(
        Caller::of(&server).allocate("").await,
        ResourceExhausted,
        "--max-connections",
    );
    assert_eq!(
        Caller::of(&server).health().await.unwrap(),
        ServingStatus::Serving
    );
    assert_eq!(server.metric("trueorbit_connections_refused_total"), 2.0);

    drop(first);
    wait_until("the connections close", || {
        server.metric("trueorbit_connections") == 0.0
    });
    Caller::of(&server).family().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn streams_per_client() {
    let server = Server::with_tokens(TOKENS, &["--max-streams-per-client", "2"]);
    let [greedy, modest] = two_clients(&server);
    let family = greedy.family().await;
    let _first = greedy.open(chain(&family, 0, 0)).await.unwrap();
    let second = greedy.open(chain(&family, 1, 0)).await.unwrap();
    refused(
        greedy.open(chain("", 0, 0)).await,
        ResourceExhausted,
        "--max-streams-per-client",
    );
    assert_eq!(greedy.allocations().await.len(), 1);
    is_served(&modest).await;

    drop(second);
    wait_until("the stream is freed", || {
        server.metric("trueorbit_live_streams") == 1.0
    });
    greedy.read(chain(&family, 2, 1)).await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_client_at_its_limit_can_resume_a_stream_whose_connection_died() {
    let server = Server::start(&["--max-streams-per-client", "1"]);
    let relay = crate::relay::Relay::to(server.address()).await;
    let lost = Caller::at(endpoint("http", relay.address));
    let family = lost.family().await;
    let mut reading = lost.open(chain(&family, 0, 0)).await.unwrap();
    reading.advance(1).await;
    relay.silence();

    let rest = taking_over(from(reading.position, chain(&family, 0, 100)));
    Caller::of(&server).read(rest).await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn allocation_rate() {
    let server = Server::with_tokens(TOKENS, &["--max-allocation-rate", "2"]);
    let [greedy, modest] = two_clients(&server);
    let family = greedy.allocate("pi").await.unwrap().family;
    let burst = join_all((0..200).map(|_| greedy.allocate(""))).await;
    let (granted, denied): (Vec<_>, Vec<_>) = burst.into_iter().partition(Result::is_ok);
    assert!(
        !granted.is_empty() && denied.len() > 100,
        "{} were granted",
        granted.len()
    );
    denied
        .into_iter()
        .for_each(|reply| refused(reply, ResourceExhausted, "--max-allocation-rate"));

    // Asking for a job that exists is free, and another client has a rate of its own.
    assert_eq!(greedy.allocate("pi").await.unwrap().family, family);
    modest.family().await;
    tokio::time::sleep(Duration::from_secs(1)).await;
    greedy.family().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn request_and_name_size() {
    let server = Server::start(&[]);
    let caller = Caller::of(&server);
    caller.allocate(&"é".repeat(512)).await.unwrap();
    refused(
        caller.allocate(&"é".repeat(513)).await,
        ResourceExhausted,
        "1026 bytes",
    );
    refused(
        caller.allocate(&"x".repeat(20_000)).await,
        ResourceExhausted,
        "--max-request-bytes",
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn orbit_memory() {
    // A client's half has room for one such orbit, and not for two.
    let words = 1 << 18;
    let needed = Generator::peak_memory(Layout::Orbit, words) + 4 * words;
    let server = Server::with_tokens(TOKENS, &["--orbit-memory", &(3 * needed).to_string()]);
    let [greedy, modest] = two_clients(&server);

    refused(
        greedy.open(orbit("", 0, 1 << 25)).await,
        ResourceExhausted,
        "chain layout",
    );
    let mut unread = greedy.open(orbit("", 0, words)).await.unwrap();
    refused(
        greedy.open(orbit("", 0, words)).await,
        ResourceExhausted,
        "--orbit-memory-per-client",
    );
    greedy.read(chain("", 0, words)).await.unwrap();
    modest.read(orbit("", 0, words)).await.unwrap();

    // A read with no end takes memory as it goes, and is right as far as it gets.
    unread.finish().await.unwrap();
    let mut open_ended = greedy.open(orbit("", 0, 0)).await.unwrap();
    refused(open_ended.finish().await, ResourceExhausted, "memory");
    assert!(open_ended.position >= words / 2);
    wait_until("all is given back", || {
        server.metric("trueorbit_orbit_memory_bytes") == 0.0
    });
}

#[test]
fn orbit_memory_cannot_be_more_than_there_is() {
    let failure = Server::stopped(&["--orbit-memory", "1PiB"])
        .try_restart()
        .unwrap_err();
    assert!(
        failure.contains("the cgroup or the machine has"),
        "{failure}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn long_orbits_starve_nobody() {
    let server = Server::with_tokens(TOKENS, &["--threads", "1"]);
    let [greedy, modest] = two_clients(&server);
    let far = || greedy.open(from(1 << 20, orbit("", 0, 1)));
    let _queued: Vec<_> = join_all((0..32).map(|_| far()))
        .await
        .into_iter()
        .map(Result::unwrap)
        .collect();
    is_served(&modest).await;
    // Had they gone first, none would be left.
    assert!(greedy.readers().await.unwrap().len() > 8);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_open_and_cancel_loop_starves_nobody_and_leaves_nothing() {
    let server = Server::with_tokens(TOKENS, &["--threads", "1"]);
    let [greedy, modest] = two_clients(&server);
    let family = greedy.family().await;
    let churn = async |task| {
        for _ in 0..100 {
            drop(
                greedy
                    .open(taking_over(from(1 << 17, orbit(&family, task, 1))))
                    .await
                    .unwrap(),
            );
        }
    };
    tokio::join!(join_all((0..8).map(churn)), is_served(&modest));
    wait_until("the work stops", || {
        server.metric("trueorbit_orbit_memory_bytes") == 0.0
    });
    assert_eq!(greedy.readers().await.unwrap(), []);
}
