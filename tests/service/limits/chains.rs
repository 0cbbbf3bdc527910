//! `--chain-memory`, and what streams hold while nobody reads them.

use futures_util::future::join_all;
use tonic::Code::ResourceExhausted;

use super::{TOKENS, is_served, two_clients};
use crate::caller::{Caller, Reading, chain, endpoint, refused};
use crate::relay::Relay;
use crate::support::{Server, wait_until};

const HELD: &str = "trueorbit_chain_memory_bytes";
const LARGEST_MESSAGE: usize = 512 << 10;

/// With a window that the largest messages fit.
fn wide(server: &Server, token: &str) -> Caller {
    let endpoint = endpoint("http", server.address()).initial_stream_window_size(2 << 20);
    Caller::at(endpoint).with_token(token)
}

async fn reaches_the_largest_message(reading: &mut Reading) {
    while reading.next().await.unwrap().unwrap().data.len() < LARGEST_MESSAGE {
        assert!(reading.position < 1 << 23, "its messages stay small");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn with_memory_to_spare_a_small_window_gets_the_largest_messages() {
    let server = Server::start(&["--chain-memory", "256MiB"]);
    let mut reading = Caller::of(&server).open(chain("", 0, 0)).await.unwrap();
    reaches_the_largest_message(&mut reading).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn with_none_to_spare_a_stream_that_stalls_at_full_speed_keeps_only_a_small_message() {
    let server = Server::with_tokens(TOKENS, &["--chain-memory", "96MiB"]);
    let caller = wide(&server, "g");
    let mut stalled = Vec::new();
    for _ in 0..5 {
        let mut reading = caller.open(chain("", 0, 0)).await.unwrap();
        reaches_the_largest_message(&mut reading).await;
        stalled.push(reading);
    }
    wait_until("they hold little", || server.metric(HELD) <= 5.0 * 40_000.0);
    drop(stalled);
    wait_until("all is given back", || server.metric(HELD) == 0.0);
}

#[tokio::test(flavor = "multi_thread")]
async fn unread_streams_starve_nobody_and_shrink_nobodys_messages() {
    let server = Server::with_tokens(TOKENS, &["--threads", "1", "--chain-memory", "128MiB"]);
    let [greedy, modest] = two_clients(&server);
    let family = greedy.family().await;
    let unread = join_all((0..1000).map(|task| greedy.open(chain(&family, task, 0)))).await;
    assert!(unread.iter().all(Result::is_ok));
    is_served(&modest).await;
    is_served(&greedy).await;
    // Each has filled its window of 2^14 words.
    while (greedy.readers().await.unwrap().iter()).any(|reader| reader.offset < 1 << 14) {
        tokio::time::sleep(std::time::Duration::from_millis(100)).await;
    }
    let mut own = wide(&server, "g").open(chain("", 0, 0)).await.unwrap();
    reaches_the_largest_message(&mut own).await;
    assert!(server.peak_memory() < 128 << 20);
}

/// Their windows are open, so only the budget bounds what waits for the sockets.
#[tokio::test(flavor = "multi_thread")]
async fn clients_whose_sockets_are_full_stay_within_the_budget_and_leave_room_for_another() {
    let tokens: String = (0..9).map(|n| format!("client{n} token{n}\n")).collect();
    let server = Server::with_tokens(&tokens, &["--chain-memory", "16MiB"]);
    let relay = Relay::to(server.address()).await;
    let mut stalled = Vec::new();
    for n in 0..8 {
        let endpoint = endpoint("http", relay.address).initial_stream_window_size(1 << 30);
        let caller = Caller::at(endpoint).with_token(&format!("token{n}"));
        let family = caller.family().await;
        stalled.push(join_all((0..40).map(|task| caller.open(chain(&family, task, 0)))).await);
        relay.silence();
    }
    assert!(stalled.iter().flatten().all(Result::is_ok));
    is_served(&wide(&server, "token8")).await;
    assert!(server.metric(HELD) <= f64::from(16 << 20));
    assert!(server.peak_memory() < (16 + 96) << 20);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_client_with_half_of_the_budget_gets_no_more_streams_and_another_does() {
    let server = Server::with_tokens(TOKENS, &["--chain-memory", "1MiB"]);
    let [greedy, modest] = two_clients(&server);
    let family = greedy.family().await;
    let all = join_all((0..200).map(|task| greedy.open(chain(&family, task, 0)))).await;
    let (mut open, denied): (Vec<_>, Vec<_>) = all.into_iter().partition(Result::is_ok);
    assert!((50..=128).contains(&open.len()), "{}", open.len());
    for reply in denied {
        refused(reply, ResourceExhausted, "--chain-memory");
    }
    is_served(&modest).await;
    open[0].as_mut().unwrap().advance(1 << 17).await;
}

#[test]
fn the_budget_must_be_there_and_have_its_unit() {
    for (size, words) in [("1PiB", "the machine has"), ("128", "with its unit")] {
        let failure = Server::stopped(&["--chain-memory", size])
            .try_restart()
            .unwrap_err();
        assert!(
            failure.contains("--chain-memory") && failure.contains(words),
            "{failure}"
        );
    }
}
