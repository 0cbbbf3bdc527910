//! Reading across restarts and dropped connections.

use std::time::Duration;

use trueorbit::client::{Client, Error, Options};

use super::links::{Link, relay};
use crate::support::{PATIENCE, Server};
use crate::{LONG, assert_says, check_rest, connect, options, replica_of};

#[tokio::test(flavor = "multi_thread")]
async fn a_read_waits_for_a_killed_server() {
    let mut server = Server::start(&[]);
    let client = connect(&server).await;
    let mut reader = client.read(client.job("pi").await.unwrap().chain(3).unwrap(), 7..LONG);
    reader.chunk().await.unwrap();
    server.kill();
    let reading = tokio::spawn(async move { (check_rest(&mut reader).await, reader.position()) });
    tokio::time::sleep(Duration::from_millis(300)).await;
    server.restart();
    assert_eq!(reading.await.unwrap(), (Ok(()), LONG));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_read_moves_to_another_replica_when_its_own_stops() {
    let mut first = Server::start(&[]);
    let second = replica_of(&first);
    let replicas = Options::new(format!("{},{}", first.address(), second.address()));
    let client = Client::connect(replicas).await.unwrap();
    let mut reader = client.read(client.job("pi").await.unwrap().chain(3).unwrap(), 0..LONG);
    reader.chunk().await.unwrap();
    assert!(first.terminate().success());
    check_rest(&mut reader).await.unwrap();
    assert_eq!(reader.position(), LONG);
    assert!(second.metric("trueorbit_words_served_total{layout=\"chain\"}") > 0.0);
}

/// The server's side of each cut connection stays open, so only taking over can resume the read.
#[tokio::test(flavor = "multi_thread")]
async fn a_read_resumes_after_connections_are_cut_inside_messages() {
    let server = Server::start(&[]);
    let proxy = relay(server.address(), |index| Link::Cut(50_001 + 1237 * index)).await;
    let through_proxy = Options::new(proxy.to_string());
    let client = Client::connect(through_proxy.with_deadline(PATIENCE));
    let client = client.await.unwrap();
    let job = client.job("pi").await.unwrap();
    for (id, end) in [(job.chain(0), 200_000), (job.orbit(0), 30_000)] {
        let mut reader = client.read(id.unwrap(), 0..end);
        check_rest(&mut reader).await.unwrap();
        assert_eq!(reader.position(), end);
    }
    assert!(server.metric("trueorbit_connections") > 5.0);
}

#[tokio::test]
async fn an_outage_past_the_deadline_names_the_server() {
    let mut server = Server::start(&[]);
    let impatient = options(&server).with_deadline(Duration::from_millis(200));
    let client = Client::connect(impatient).await.unwrap();
    let mut reader = client.read(client.job("pi").await.unwrap().chain(0).unwrap(), ..);
    reader.chunk().await.unwrap();
    server.kill();

    let error = check_rest(&mut reader).await.unwrap_err();
    assert!(matches!(error, Error::Unavailable(_)));
    assert_says(error, &[&server.address().to_string(), "200ms", "deadline"]);
    assert!(matches!(client.job("pi").await, Err(Error::Unavailable(_))));
}
