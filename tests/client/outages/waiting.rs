//! Every wait ends. These take real time, so each test runs its cases at once.

use std::net::SocketAddr;
use std::time::Duration;

use futures_util::future::join_all;
use rustix::process::Signal;
use tokio::time::timeout;
use trueorbit::client::{Client, Error, Options, Reader};

use super::links::{Link, Nginx, relay};
use crate::support::{Certificates, PATIENCE, Server};
use crate::{LONG, assert_says, check, check_rest, replica_of};

/// A server behind this is never asked for heartbeats, and so is like one from before them.
const NO_HEARTBEAT: &str = r#"grpc_set_header trueorbit-heartbeat "";"#;

/// With a deadline of zero a silence may last 4 s, and is not tried again. This outlasts two.
const LONG_SILENCE: Duration = Duration::from_secs(10);

/// A read that has begun, and needs its server to finish.
async fn begun(options: Options) -> (Client, Reader) {
    let client = Client::connect(options).await.unwrap();
    let mut reader = client.read(client.allocate().await.unwrap().chain(0).unwrap(), 0..LONG);
    reader.chunk().await.unwrap();
    (client, reader)
}

async fn finish(mut reader: Reader) {
    let outcome = timeout(PATIENCE, check_rest(&mut reader)).await;
    assert_eq!((outcome, reader.position()), (Ok(Ok(())), LONG));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs nginx"]
async fn behind_a_proxy_a_silent_server_is_left_and_a_busy_one_is_not() {
    let first = Server::start(&[]);
    let (second, busy) = (replica_of(&first), Server::start(&["--threads", "1"]));
    let behind =
        |server: &Server| ["", NO_HEARTBEAT].map(|own| Nginx::start(server.address(), "", own));
    let (to_first, to_busy) = (behind(&first), behind(&busy));
    let both = |nginx: &Nginx| Options::new(format!("{},{}", nginx.address(), second.address()));
    let reads = join_all(to_first.iter().map(|nginx| begun(both(nginx)))).await;
    let (caller, _) = begun(both(&to_first[0])).await;
    first.signal(Signal::STOP);

    tokio::join!(
        join_all(reads.into_iter().map(|(_, reader)| finish(reader))),
        async { caller.job("pi").await.unwrap() },
        one_call_goes_silent_past_the_proxy(second.address()),
        join_all(to_busy.iter().map(a_long_orbit_is_waited_for)),
    );
}

/// The server answers checks of its health, so only the missing heartbeats tell.
async fn one_call_goes_silent_past_the_proxy(server: SocketAddr) {
    // nginx makes a connection for each call: the greeting, the allocation, and then the read.
    let link = |index| match index {
        2 => Link::Silent(100_000),
        _ => Link::Whole,
    };
    let nginx = Nginx::start(relay(server, link).await, "", "");
    finish(begun(Options::new(nginx.address().to_string())).await.1).await;
}

async fn a_long_orbit_is_waited_for(nginx: &Nginx) {
    let client = Client::connect(nginx.options()).await.unwrap();
    let id = client.allocate().await.unwrap().orbit(0).unwrap();
    let outcome = timeout(LONG_SILENCE, client.read(id, (1 << 25) - 1..).chunk()).await;
    // Only an optimised server has the word by now.
    assert!(!matches!(outcome, Ok(Err(_))), "{outcome:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_link_that_fails_at_any_step_is_replaced_or_named_and_a_slow_one_is_kept() {
    let certificates = Certificates::generate();
    let (secure, plain) = (
        Server::start(&certificates.serve_flags()),
        Server::start(&[]),
    );
    let at = |bytes| [Link::Cut(bytes), Link::Silent(bytes)];
    // Through the greeting and the allocation, into the read's words; and in TLS's handshake.
    let calls = (0..500)
        .step_by(23)
        .flat_map(at)
        .map(|link| is_replaced(plain.address(), None, link));
    let ca = Some(&certificates.ca[..]);
    let handshakes = [0, 300]
        .into_iter()
        .flat_map(at)
        .map(|link| is_replaced(secure.address(), ca, link));
    tokio::join!(
        join_all(calls.chain(handshakes)),
        a_frozen_server_is_named(),
        a_slow_link_is_kept(plain.address())
    );
}

async fn is_replaced(server: SocketAddr, ca: Option<&str>, first: Link) {
    let address = relay(
        server,
        move |index| if index == 0 { first } else { Link::Whole },
    )
    .await;
    let options = Options::new(address.to_string()).with_deadline(PATIENCE);
    let options = ca.into_iter().fold(options, Options::with_ca);
    let read = async {
        let client = Client::connect(options).await?;
        let id = client.allocate().await?.chain(0).unwrap();
        // With no end, so that the server goes on counting a broken call as the stream's reader.
        let words = client.read(id, ..).chunk().await?.unwrap();
        check(&mut trueorbit::Generator::new(id), &words);
        Ok::<_, Error>(())
    };
    assert_eq!(timeout(PATIENCE, read).await, Ok(Ok(())), "{first:?}");
}

async fn a_frozen_server_is_named() {
    let server = Server::start(&[]);
    let options = Options::new(server.address().to_string());
    let (client, mut reader) = begun(options.with_deadline(Duration::from_secs(10))).await;
    server.signal(Signal::STOP);
    let calls = async { tokio::join!(check_rest(&mut reader), client.job("pi")) };
    let (read, job) = timeout(PATIENCE, calls).await.unwrap();
    for error in [read.unwrap_err(), job.unwrap_err()] {
        assert!(matches!(error, Error::Unavailable(_)));
        assert_says(error, &["after 10s", "no answer"]);
    }
}

/// One read fills the link, so the answer to another call waits behind its words.
async fn a_slow_link_is_kept(server: SocketAddr) {
    let address = relay(server, |_| Link::Slow(20_000)).await;
    let options = Options::new(address.to_string()).with_deadline(Duration::ZERO);
    let (client, reader) = begun(options).await;
    let mut other = client.read(reader.id().family().chain(1).unwrap(), ..);
    let outcome = timeout(LONG_SILENCE, check_rest(&mut other)).await;
    assert!(outcome.is_err(), "it should still be reading: {outcome:?}");
}
