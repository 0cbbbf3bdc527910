//! The blocking generator.

use std::time::Duration;

use rand::RngExt;
use trueorbit::Generator;
use trueorbit::client::Error;
use trueorbit::client::blocking::Client;
use trueorbit::rand_core::{Rng, TryRng, UnwrapErr};

use crate::support::Server;
use crate::{check, local, options};

#[test]
fn it_gives_the_same_values_as_a_local_generator() {
    fn draw(rng: &mut impl Rng) -> (u32, u64, [u8; 7], f64, i32) {
        let mut bytes = [0; 7];
        rng.fill_bytes(&mut bytes);
        let (word, pair) = (rng.next_u32(), rng.next_u64());
        (word, pair, bytes, rng.random(), rng.random_range(-9..9))
    }
    let server = Server::start(&[]);
    let client = Client::connect(options(&server)).unwrap();
    let job = client.job("pi").unwrap();
    for id in [job.orbit(1).unwrap(), job.chain(1).unwrap()] {
        let (mut remote, mut local) = (UnwrapErr(client.generator(id)), Generator::new(id));
        for _ in 0..2000 {
            assert_eq!(draw(&mut remote), draw(&mut local));
        }
        assert_eq!(remote.0.checkpoint(), local.checkpoint());
    }
}

#[test]
fn it_seeks_both_ways() {
    let server = Server::start(&[]);
    let client = Client::connect(options(&server)).unwrap();
    let id = client.allocate().unwrap().chain(0).unwrap();
    let mut generator = client.generator(id);
    for position in [1 << 50, 3, 0, 4095] {
        generator.seek(position);
        assert_eq!(generator.try_next_u32(), Ok(local(id, position, 1)[0]));
    }
}

#[test]
fn a_failed_fill_leaves_the_position_alone() {
    let server = Server::start(&["--max-orbit-words", "100"]);
    let client = Client::connect(options(&server)).unwrap();
    let job = client.job("pi").unwrap();
    for (id, start) in [(job.orbit(0), 97), (job.chain(0), (1 << 53) - 3)] {
        let id = id.unwrap();
        let mut generator = client.generator(id);
        generator.seek(start);
        let error = generator.fill(&mut [0; 4]);
        assert!(matches!(error, Err(Error::OutOfRange(_))));
        let mut words = [0; 3];
        generator.fill(&mut words).unwrap();
        assert_eq!(words[..], local(id, start, 3));
    }
}

#[test]
fn it_goes_on_exactly_after_an_outage_that_outlasted_its_deadline() {
    let mut server = Server::start(&[]);
    let client = Client::connect(options(&server).with_deadline(Duration::from_secs(1))).unwrap();
    let id = client.job("pi").unwrap().chain(0).unwrap();
    let (mut remote, mut local) = (client.generator(id), Generator::new(id));
    let mut words = vec![0; 10_001];
    let mut step = || remote.fill(&mut words).map(|()| check(&mut local, &words));
    step().unwrap();
    server.kill();
    let error = (0..10_000).find_map(|_| step().err());
    assert!(matches!(error, Some(Error::Unavailable(_))));
    server.restart();
    step().unwrap();
}
