//! Connecting, and taking a job.

use std::net::TcpListener;

use trueorbit::client::{Client, Error};

use crate::support::{Port, Server};
use crate::{assert_says, connect};

#[tokio::test]
async fn a_name_always_gives_the_same_family() {
    let mut server = Server::start(&[]);
    let client = connect(&server).await;
    let first = client.job("π 计算").await.unwrap();
    server.restart();
    let again = client.existing_job("π 计算").await.unwrap();
    assert_eq!(first.family(), again.family());
    assert!(first.created() && !again.created());
    assert_ne!(client.job("other").await.unwrap().family(), first.family());
}

#[tokio::test]
async fn unnamed_families_differ() {
    let server = Server::start(&[]);
    let client = connect(&server).await;
    let (one, other) = tokio::try_join!(client.allocate(), client.allocate()).unwrap();
    assert_ne!(one.family(), other.family());
}

#[tokio::test]
async fn a_mistyped_or_empty_job_is_refused() {
    let server = Server::start(&[]);
    let client = connect(&server).await;
    let error = client.existing_job("pie").await.unwrap_err();
    assert!(matches!(error, Error::NotFound(_)));
    assert_says(error, &["\"pie\""]);
    assert!(matches!(client.job("").await, Err(Error::Invalid(_))));
}

#[tokio::test]
async fn a_server_that_is_down_is_named() {
    let port = Port::reserve();
    let address = port.address().to_string();
    let error = Client::connect(address.as_str()).await.unwrap_err();
    assert!(matches!(error, Error::Unavailable(_)));
    assert_says(error, &["cannot reach", &address, "trueorbit serve"]);
}

#[tokio::test]
async fn a_port_that_never_answers_is_named() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = silent.local_addr().unwrap().to_string();
    let error = Client::connect(address.as_str()).await.unwrap_err();
    assert_says(error, &[&address, "no answer"]);
}

#[tokio::test]
async fn a_replica_that_is_down_is_passed_over() {
    let (down, server) = (Port::reserve(), Server::start(&[]));
    let replicas = format!("{}, {}", down.address(), server.address());
    let client = Client::connect(replicas).await.unwrap();
    assert!(client.job("pi").await.unwrap().created());
}
