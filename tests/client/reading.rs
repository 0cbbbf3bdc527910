//! Reading from a server that stays up.

use std::time::Duration;

use futures_util::{FutureExt, TryStreamExt};
use rand::{RngExt, SeedableRng};
use trueorbit::client::Error;

use crate::support::Server;
use crate::{assert_says, check_rest, connect, local};

const CHAIN_END: u64 = 1 << 53;

#[tokio::test]
async fn any_range_of_either_layout_has_the_local_words() {
    let server = Server::start(&[]);
    let client = connect(&server).await;
    let job = client.job("pi").await.unwrap();
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    for _ in 0..20 {
        let task = rng.random_range(0..1 << 48);
        for (id, reach) in [(job.orbit(task), 5000), (job.chain(task), 1 << 52)] {
            let (id, start) = (id.unwrap(), rng.random_range(0..reach));
            let count = rng.random_range(0..10_000);
            let reader = client.read(id, start..start + count);
            let words = reader.try_concat().await.unwrap();
            assert!(words == local(id, start, count as usize), "{id}@{start}");
        }
    }
}

#[tokio::test]
async fn a_chain_ends_at_its_last_word() {
    let server = Server::start(&[]);
    let client = connect(&server).await;
    let id = client.job("pi").await.unwrap().chain(0).unwrap();
    let mut reader = client.read(id, CHAIN_END - 5..);
    check_rest(&mut reader).await.unwrap();
    assert_eq!(reader.position(), CHAIN_END);
    assert_eq!(reader.chunk().await, Ok(None));

    let past = client.read(id, CHAIN_END - 5..=CHAIN_END).chunk().await;
    assert!(matches!(past, Err(Error::OutOfRange(_))));
}

#[tokio::test]
async fn an_orbit_gives_every_word_up_to_the_limit_and_then_fails() {
    let server = Server::start(&["--max-orbit-words", "3000"]);
    let client = connect(&server).await;
    let mut reader = client.read(client.job("pi").await.unwrap().orbit(0).unwrap(), ..);
    let error = check_rest(&mut reader).await.unwrap_err();
    assert!(matches!(error, Error::OutOfRange(_)));
    assert_says(error, &["3000", "chain"]);
    assert_eq!(reader.position(), 3000);
}

#[tokio::test]
async fn a_second_reader_is_refused_unless_it_takes_over() {
    let server = Server::start(&[]);
    let client = connect(&server).await;
    let id = client.job("pi").await.unwrap().chain(0).unwrap();
    let mut first = client.read(id, ..);
    first.chunk().await.unwrap();

    let refused = client.read(id, 0..4).chunk().await.unwrap_err();
    assert!(matches!(refused, Error::InUse(_)));
    assert_says(refused, &[&id.to_string(), "its own task"]);

    check_rest(&mut client.take_over(id, 0..4)).await.unwrap();
    assert_says(check_rest(&mut first).await.unwrap_err(), &["took over"]);
}

#[tokio::test]
async fn cancelling_a_wait_loses_no_words() {
    let server = Server::start(&[]);
    let client = connect(&server).await;
    let id = client.job("pi").await.unwrap().chain(0).unwrap();
    let (mut reader, mut words) = (client.read(id, 0..100_000), Vec::new());
    while words.len() < 100_000 {
        match reader.chunk().now_or_never() {
            Some(chunk) => words.extend(chunk.unwrap().unwrap()),
            None => tokio::time::sleep(Duration::from_millis(1)).await,
        }
    }
    assert!(words == local(id, 0, 100_000));
}

#[tokio::test]
async fn unread_streams_do_not_stall_another() {
    let server = Server::start(&[]);
    let client = connect(&server).await;
    let job = client.job("pi").await.unwrap();
    let mut unread = Vec::new();
    for task in 1..=8 {
        let mut reader = client.read(job.chain(task).unwrap(), ..);
        reader.chunk().await.unwrap();
        unread.push(reader);
    }
    let mut reader = client.read(job.chain(0).unwrap(), 0..1 << 21);
    check_rest(&mut reader).await.unwrap();
}

#[tokio::test]
async fn many_readers_are_spread_over_connections() {
    let server = Server::start(&[]);
    let client = connect(&server).await;
    let job = client.job("pi").await.unwrap();
    let mut readers = Vec::new();
    for task in 0..600 {
        let mut reader = client.read(job.chain(task).unwrap(), 0..1);
        reader.chunk().await.unwrap();
        readers.push(reader);
    }
    assert_eq!(server.metric("trueorbit_connections"), 2.0);
}
