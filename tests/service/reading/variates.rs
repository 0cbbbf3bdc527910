//! Variates by gRPC: the known answers, and whole values at every offset and end.

use std::collections::BTreeSet;

use serde_json::json;
use tonic::Code;
use trueorbit::proto::{ReadRequest, Variate};
use trueorbit::{Layout, StreamId};

use super::CHAIN_WORDS;
use crate::caller::{Caller, chain, from, orbit, refused};
use crate::support::{Server, output_of, trueorbit};

const VECTORS: &str = include_str!("../../vectors/format1.txt");

fn of(variate: Variate, request: ReadRequest) -> ReadRequest {
    ReadRequest {
        variate: variate.into(),
        ..request
    }
}

/// A server that has allocated the families of these streams.
fn owning(streams: impl Iterator<Item = StreamId>) -> Server {
    let families: BTreeSet<_> = streams.map(|id| id.family().to_string()).collect();
    let mut export = String::from("{\"trueorbit_export\":1}\n");
    for family in &families {
        let row = json!({"family": family, "client": "anonymous", "job": family, "created_ms": 1});
        export += &format!("{row}\n");
    }
    export += &format!("{{\"allocations\":{}}}\n", families.len());
    let mut server = Server::stopped(&[]);
    std::fs::write(server.path("export"), export).unwrap();
    output_of(
        trueorbit()
            .args(["ledger", "import", "export"])
            .current_dir(server.path("")),
    );
    server.restart();
    server
}

#[tokio::test(flavor = "multi_thread")]
async fn every_variate_has_its_known_answers() {
    let known = |line: &'static str| {
        let fields: Vec<_> = line.split(' ').collect();
        let (name, bits) = fields[0].split_at(fields[0].len().checked_sub(2)?);
        let variate = Variate::from_str_name(&format!("VARIATE_{}_F{bits}", name.to_uppercase()))?;
        let id: StreamId = fields[1].parse().ok()?;
        // The file has the high byte first.
        let bytes = |hex: &&str| {
            u64::from_str_radix(hex, 16).unwrap().to_le_bytes()[..hex.len() / 2].to_vec()
        };
        let data: Vec<u8> = fields[3..].iter().flat_map(bytes).collect();
        Some((variate, id, fields[2].parse().unwrap(), data))
    };
    let answers: Vec<_> = VECTORS.lines().filter_map(known).collect();
    let variates: BTreeSet<_> = answers.iter().map(|answer| answer.0).collect();
    assert_eq!(variates.len(), 8);

    let server = owning(answers.iter().map(|answer| answer.1));
    let caller = Caller::of(&server);
    for (variate, id, offset, data) in answers {
        let layout = if id.layout() == Layout::Chain {
            chain
        } else {
            orbit
        };
        let request = layout(&id.family().to_string(), id.task(), data.len() as u64 / 4);
        let mut reading = caller
            .open(of(variate, from(offset, request)))
            .await
            .unwrap();
        let mut served = Vec::new();
        while let Some(message) = reading.next().await.unwrap() {
            served.extend(message.data);
        }
        assert_eq!(served, data, "{variate:?} of {id} at {offset}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn no_message_splits_a_value_at_any_offset_or_size() {
    // The small budget makes messages of other sizes.
    for flags in [&[][..], &["--chain-memory", "1MiB"]] {
        let server = Server::start(flags);
        let caller = Caller::of(&server);
        let family = caller.family().await;
        for (code, offset) in (1..=8)
            .chain([3; 4])
            .zip([1, 0, 4095, 127, 1, 0, 4095, 127, 0, 1023, 4094, 4097])
        {
            for request in [chain(&family, 0, 50_002), orbit(&family, 0, 12_002)] {
                let end = offset + request.words;
                let request = of(code.try_into().unwrap(), from(offset, request));
                assert_eq!(caller.read(request).await.unwrap(), end);
            }
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_read_with_no_end_stops_after_the_last_whole_value() {
    let server = Server::start(&["--max-orbit-words", "5001"]);
    let caller = Caller::of(&server);
    let family = caller.family().await;
    let doubles = |offset, request| caller.open(of(Variate::NormalF64, from(offset, request)));

    for (left, unsent) in [(2, 0), (3, 1), (5000, 0), (5001, 1)] {
        let mut reading = doubles(CHAIN_WORDS - left, chain(&family, 0, 0))
            .await
            .unwrap();
        assert_eq!(reading.finish().await.unwrap(), CHAIN_WORDS - unsent);
        let mut reading = doubles(5001 - left, orbit(&family, 0, 0)).await.unwrap();
        refused(
            reading.finish().await,
            Code::OutOfRange,
            "limit of 5001 words",
        );
        assert_eq!(reading.position, 5001 - unsent);
    }
    for words in [0, 2] {
        let past = doubles(CHAIN_WORDS - 1, chain(&family, 0, words)).await;
        refused(past, Code::OutOfRange, "end of a chain");
        refused(
            doubles(5000, orbit(&family, 0, words)).await,
            Code::OutOfRange,
            "word 5001",
        );
    }
    let last = of(
        Variate::NormalF32,
        from(CHAIN_WORDS - 1, chain(&family, 0, 0)),
    );
    assert_eq!(caller.read(last).await.unwrap(), CHAIN_WORDS);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_unknown_variate_or_an_odd_count_is_refused_and_allocates_nothing() {
    let server = Server::start(&[]);
    let caller = Caller::of(&server);
    for (variate, words, cause) in [
        (9, 2, "no variate 9"),
        (-1, 2, "no variate -1"),
        (3, 7, "7 words"),
    ] {
        let request = ReadRequest {
            variate,
            ..chain("", 0, words)
        };
        refused(caller.read(request).await, Code::InvalidArgument, cause);
    }
    assert_eq!(caller.allocations().await, []);
}
