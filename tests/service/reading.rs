//! `Read`: exact words, the ends of every range, and one reader a stream.

mod variates;

use tonic::Code;
use trueorbit::proto::ReadRequest;

use crate::caller::{Caller, chain, from, orbit, refused, taking_over};
use crate::support::{Server, wait_until};

const CHAIN_WORDS: u64 = 1 << 53;

#[tokio::test(flavor = "multi_thread")]
async fn served_words_equal_the_librarys_for_any_range() {
    use rand::{RngExt, SeedableRng};
    let server = Server::start(&[]);
    let caller = Caller::of(&server);
    let family = caller.family().await;
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    for _ in 0..40 {
        let mut below_a_power = |most: u32| {
            let bits = rng.random_range(0..=most);
            rng.random_range(0..1u64 << bits)
        };
        let task = below_a_power(48);
        for request in [
            from(
                below_a_power(52),
                chain(&family, task, 1 + below_a_power(18)),
            ),
            from(
                below_a_power(14),
                orbit(&family, task, 1 + below_a_power(16)),
            ),
        ] {
            let end = request.offset + request.words;
            assert_eq!(caller.read(request).await.unwrap(), end);
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_default_request_reads_an_orbit_of_a_new_family() {
    let server = Server::start(&[]);
    let caller = Caller::of(&server);
    let mut ids = Vec::new();
    for _ in 0..2 {
        let mut reading = caller.open(ReadRequest::default()).await.unwrap();
        ids.push(reading.next().await.unwrap().unwrap().stream_id);
    }
    let allocations = caller.allocations().await;
    let recorded: Vec<_> = allocations
        .iter()
        .map(|a| format!("orbit1-{}-0", a.family))
        .collect();
    assert_eq!(ids, recorded);
    assert_ne!(ids[0], ids[1]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_chain_is_read_to_its_last_word_and_no_further() {
    let server = Server::start(&[]);
    let caller = Caller::of(&server);
    let family = caller.family().await;
    let last_task = (1 << 48) - 1;
    let read = |offset, words| caller.read(from(offset, chain(&family, last_task, words)));

    assert_eq!(read(CHAIN_WORDS - 5000, 0).await.unwrap(), CHAIN_WORDS);
    assert_eq!(read(CHAIN_WORDS - 1, 1).await.unwrap(), CHAIN_WORDS);
    for (offset, words) in [(CHAIN_WORDS - 1, 2), (CHAIN_WORDS, 0), (u64::MAX, u64::MAX)] {
        refused(
            read(offset, words).await,
            Code::OutOfRange,
            "end of a chain",
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_orbit_is_read_to_the_limit_and_no_further() {
    let server = Server::start(&["--max-orbit-words", "10000"]);
    let caller = Caller::of(&server);
    let family = caller.family().await;

    assert_eq!(
        caller.read(orbit(&family, 0, 10_000)).await.unwrap(),
        10_000
    );
    for (offset, words) in [(0, 10_001), (9_999, 2), (10_000, 0), (1, u64::MAX)] {
        let outcome = caller.open(from(offset, orbit(&family, 0, words))).await;
        refused(outcome, Code::OutOfRange, "chain layout");
    }
    let mut open_ended = caller.open(orbit(&family, 0, 0)).await.unwrap();
    refused(
        open_ended.finish().await,
        Code::OutOfRange,
        "limit of 10000 words",
    );
    assert_eq!(open_ended.position, 10_000);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_bad_request_names_its_fault_and_allocates_nothing() {
    let server = Server::start(&[]);
    let caller = Caller::of(&server);
    let unknown_layout = ReadRequest {
        layout: 7,
        ..Default::default()
    };
    for (request, code, words) in [
        (unknown_layout, Code::InvalidArgument, "layout 7"),
        (
            chain("", 1 << 48, 1),
            Code::InvalidArgument,
            "task 281474976710656",
        ),
        (
            orbit("", 0, (1 << 25) + 1),
            Code::OutOfRange,
            "limit of 33554432",
        ),
        (chain("pi", 0, 1), Code::InvalidArgument, "24 hex digits"),
        (
            chain("c487b7a416fb68039b8b431e", 0, 1),
            Code::InvalidArgument,
            "mistyped",
        ),
        (
            chain("c487b7a416fb68039b8b431d", 0, 1),
            Code::NotFound,
            "not allocated",
        ),
    ] {
        refused(caller.read(request).await, code, words);
    }
    assert_eq!(caller.allocations().await, []);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stream_has_one_reader_unless_it_is_taken_over() {
    let server = Server::start(&[]);
    let caller = Caller::of(&server);
    let family = caller.family().await;
    let mut first = caller.open(chain(&family, 7, 0)).await.unwrap();
    first.advance(1).await;

    let same_stream = chain(&family.to_uppercase(), 7, 1);
    refused(
        caller.read(same_stream.clone()).await,
        Code::AlreadyExists,
        "take_over",
    );
    caller.read(chain(&family, 8, 1)).await.unwrap();
    caller.read(orbit(&family, 7, 1)).await.unwrap();

    let mut second = caller
        .open(taking_over(from(99, chain(&family, 7, 0))))
        .await
        .unwrap();
    refused(first.finish().await, Code::Aborted, "took over");
    // The end of the first reader must not free the second's stream.
    second.advance(100_000).await;
    refused(
        caller.read(same_stream).await,
        Code::AlreadyExists,
        "take_over",
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn of_readers_that_race_for_a_stream_exactly_one_wins() {
    let server = Server::start(&[]);
    let family = Caller::of(&server).family().await;
    let callers: Vec<_> = (0..32).map(|_| Caller::of(&server)).collect();
    let race = callers
        .iter()
        .map(|caller| caller.open(chain(&family, 0, 0)));
    let outcomes = futures_util::future::join_all(race).await;
    let (won, lost): (Vec<_>, Vec<_>) = outcomes.into_iter().partition(Result::is_ok);
    assert_eq!(won.len(), 1);
    lost.into_iter()
        .for_each(|outcome| refused(outcome, Code::AlreadyExists, "has a reader"));
}

#[tokio::test(flavor = "multi_thread")]
async fn reading_again_straight_after_a_finished_read_is_never_refused() {
    let server = Server::start(&["--max-streams-per-client", "1"]);
    let callers = [Caller::of(&server), Caller::of(&server)];
    let family = callers[0].family().await;
    for (round, caller) in callers.iter().cycle().take(300).enumerate() {
        let layout = [chain, chain, orbit][round % 3];
        // Having every word is finishing: this does not wait for the status.
        caller
            .open(layout(&family, 0, 16))
            .await
            .unwrap()
            .advance(16)
            .await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_reader_that_leaves_frees_its_stream_and_stops_its_work() {
    let server = Server::start(&["--threads", "1"]);
    let caller = Caller::of(&server);
    let family = caller.family().await;
    let far = caller
        .open(from((1 << 25) - 1, orbit(&family, 0, 1)))
        .await
        .unwrap();
    assert!(server.metric("trueorbit_orbit_memory_bytes") > 0.0);

    drop(far);
    // Memory comes back only when the kernel thread has stopped.
    wait_until("the work stops", || {
        server.metric("trueorbit_orbit_memory_bytes") == 0.0
    });
    assert_eq!(server.metric("trueorbit_live_streams"), 0.0);
    assert_eq!(caller.read(orbit(&family, 0, 4)).await.unwrap(), 4);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_slow_reader_holds_back_only_itself() {
    let server = Server::start(&["--threads", "1"]);
    let caller = Caller::of(&server);
    let family = caller.family().await;
    let mut slow = caller.open(chain(&family, 0, 0)).await.unwrap();
    assert_eq!(
        caller.read(chain(&family, 1, 1 << 21)).await.unwrap(),
        1 << 21
    );

    let readers = caller.readers().await.unwrap();
    let [reader] = &readers[..] else {
        panic!("{readers:?}")
    };
    assert_eq!(reader.stream_id, format!("chain1-{family}-0"));
    assert!(reader.peer.starts_with("127.0.0.1:") && reader.started_unix_ms > 0);
    assert!(
        (1..1 << 18).contains(&reader.offset),
        "the server ran on to {}",
        reader.offset
    );
    slow.advance(1 << 19).await;
}
