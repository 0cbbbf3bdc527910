//! The Rust client and the commands built on it, tested against the real server on loopback.
#![cfg(all(feature = "cli", target_os = "linux"))]

#[path = "../support/mod.rs"]
mod support;

mod access;
mod blocking;
mod certificates;
mod commands;
mod jobs;
mod outages;
mod reading;
mod replies;

use trueorbit::client::{Client, Error, Options, Reader};
use trueorbit::{Generator, StreamId};

use support::{PATIENCE, Server};

/// More words than the client and the sockets can hold, so a server is needed to finish them.
const LONG: u64 = 1 << 22;

/// Patient enough for a restart on a loaded machine.
fn options(server: &Server) -> Options {
    Options::new(server.address().to_string()).with_deadline(PATIENCE)
}

async fn connect(server: &Server) -> Client {
    Client::connect(options(server)).await.unwrap()
}

/// Another server on the same ledger.
fn replica_of(first: &Server) -> Server {
    Server::start(&["--ledger", first.path("trueorbit.db").to_str().unwrap()])
}

/// The words as they are computed with no server.
fn local(id: StreamId, start: u64, count: usize) -> Vec<u32> {
    let mut generator = Generator::new(id);
    generator.seek(start).unwrap();
    let mut words = vec![0; count];
    generator.fill(&mut words).unwrap();
    words
}

/// Reads on to the end or an error, and checks every word against a local generator.
async fn check_rest(reader: &mut Reader) -> Result<(), Error> {
    let mut generator = Generator::new(reader.id());
    generator.seek(reader.position()).unwrap();
    while let Some(words) = reader.chunk().await? {
        check(&mut generator, &words);
    }
    assert_eq!(reader.position(), generator.position());
    Ok(())
}

/// Checks that `words` are the generator's next.
#[track_caller]
fn check(generator: &mut Generator, words: &[u32]) {
    let start = generator.checkpoint();
    let mut expected = vec![0; words.len()];
    generator.fill(&mut expected).unwrap();
    assert!(words == expected, "wrong words from {start}");
}

#[track_caller]
fn assert_says(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    for part in parts {
        assert!(message.contains(part), "no {part:?} in {message:?}");
    }
}
