//! What only a ledger in a file can meet: damage, other files, old schemas and a full disk.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;

use rusqlite::Connection;
use rustix::process::Resource;
use tonic::Code;

use crate::caller::{Caller, chain};
use crate::support::Server;
use crate::transfer::{EXPORT, export};

/// Written by release 0.1. Never make it again: every later release must open these bytes.
const SCHEMA_1: &[u8] = include_bytes!("../fixtures/ledger-schema-1.db");

fn server_on(ledger: &[u8]) -> Server {
    let server = Server::stopped(&[]);
    fs::write(server.path("trueorbit.db"), ledger).unwrap();
    server
}

#[track_caller]
fn is_refused_and_untouched(mut server: Server, words: &str) {
    let files = |server: &Server| -> BTreeMap<OsString, Vec<u8>> {
        let entries = fs::read_dir(server.path("")).unwrap().map(Result::unwrap);
        // SQLite rebuilds this index of the WAL whenever it looks at one.
        let kept = entries.filter(|entry| !entry.file_name().to_string_lossy().ends_with("-shm"));
        kept.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap()))
            .collect()
    };
    let before = files(&server);
    let failure = server.try_restart().unwrap_err();
    let name = server.path("trueorbit.db").display().to_string();
    assert!(
        failure.contains(&name) && failure.contains(words),
        "{failure}"
    );
    assert!(files(&server) == before, "the files changed");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_ledger_of_schema_1_opens_with_all_that_it_held() {
    let mut server = server_on(SCHEMA_1);
    server.restart();
    assert_eq!(
        export(server.path("trueorbit.db").to_str().unwrap()),
        EXPORT
    );
    let caller = Caller::of(&server);
    let family = caller.find("pi").await.unwrap();
    assert_eq!(family, "c487b7a416fb68039b8b431d");
    caller.read(chain(&family, 17, 4)).await.unwrap();
    assert!(caller.allocate("e").await.unwrap().created);
}

#[test]
fn some_other_file_is_refused() {
    for contents in [
        &b"x"[..],
        b"physics p\n",
        &[0; 8192],
        &b"a,b\n".repeat(5000),
    ] {
        is_refused_and_untouched(server_on(contents), "not a trueorbit ledger");
    }
    for mode in ["DELETE", "WAL"] {
        let server = server_on(b"");
        let sql = format!("PRAGMA journal_mode = {mode}; CREATE TABLE allocations (budget)");
        Connection::open(server.path("trueorbit.db"))
            .unwrap()
            .execute_batch(&sql)
            .unwrap();
        is_refused_and_untouched(server, "not a trueorbit ledger");
    }
}

#[test]
fn a_damaged_ledger_is_refused() {
    let cut_short = &SCHEMA_1[..SCHEMA_1.len() / 2];
    let mut page_lost = SCHEMA_1.to_vec();
    page_lost[4096..8192].fill(0);
    let mut digit_changed = SCHEMA_1.to_vec();
    digit_changed[SCHEMA_1
        .windows(8)
        .position(|text| text == b"c487b7a4")
        .unwrap()] = b'd';
    for contents in [cut_short, &page_lost, &digit_changed] {
        is_refused_and_untouched(server_on(contents), "damaged");
    }
}

#[test]
fn a_newer_schema_is_refused_even_when_only_its_wal_says_so() {
    let (newer, crashed) = (server_on(SCHEMA_1), server_on(SCHEMA_1));
    let db = Connection::open(newer.path("trueorbit.db")).unwrap();
    db.pragma_update(None, "user_version", 99).unwrap();
    fs::copy(
        newer.path("trueorbit.db-wal"),
        crashed.path("trueorbit.db-wal"),
    )
    .unwrap();
    drop(db);
    is_refused_and_untouched(newer, "schema 99");
    is_refused_and_untouched(crashed, "schema 99");
}

#[test]
fn a_new_ledger_is_private_and_its_folder_must_exist() {
    let server = Server::start(&[]);
    for name in ["trueorbit.db", "trueorbit.db-wal"] {
        assert_eq!(
            server.path(name).metadata().unwrap().permissions().mode() & 0o077,
            0
        );
    }
    let failure = Server::stopped(&["--ledger", "unmounted/ledger.db"])
        .try_restart()
        .unwrap_err();
    assert!(
        failure.contains("unmounted/ledger.db") && failure.contains("folder"),
        "{failure}"
    );
}

/// A limit on file size stands in for the disk, as filling a real one takes privileges.
#[tokio::test(flavor = "multi_thread")]
async fn a_full_disk_refuses_allocations_and_loses_none() {
    let mut server = Server::start(&[]);
    let caller = Caller::of(&server);
    server.limit(Resource::Fsize, Some(256 << 10));
    let mut families = Vec::new();
    let refusal = loop {
        match caller.allocate("").await {
            Ok(reply) => families.push(reply.family),
            Err(status) => break status,
        }
        assert!(families.len() < 1000, "the disk never filled");
    };
    assert_eq!(refusal.code(), Code::Unavailable);
    caller.allocate("pi").await.unwrap_err();
    caller.read(chain(&families[0], 0, 100)).await.unwrap();

    server.limit(Resource::Fsize, None);
    let job = caller.allocate("pi").await.unwrap();
    assert!(job.created);
    families.push(job.family);
    server.restart();
    let kept = Caller::of(&server).allocations().await;
    assert!(
        kept.into_iter()
            .map(|allocation| allocation.family)
            .eq(families)
    );
}
