//! What only a ledger in a file can meet: damage, other files, old schemas, a full disk, and being
//! deleted, replaced or read-only.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use rusqlite::Connection;
use rustix::process::Resource;
use tonic::Code;

use crate::caller::{Caller, chain, refused};
use crate::support::{Server, failure_of, output_of, unprivileged, wait_until};
use crate::transfer::{Desk, EXPORT, export, export_of, ledger};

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
    wait_until("it logs the cause", || server.log().contains("ulimit -f"));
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

/// Runs `trueorbit` on a ledger of schema 1, `disk/old.db`, after `fill` has used up that disk.
fn on_a_full_tmpfs(desk: &Desk, fill: &str, arguments: &str) -> Command {
    fs::create_dir_all(desk.path("disk")).unwrap();
    fs::write(desk.path("old.db"), SCHEMA_1).unwrap();
    let script = format!(
        "mount -t tmpfs -o size=1m,nr_inodes=16 tmpfs disk && cp old.db disk || exit
         {{ {fill}; }} 2>/dev/null
         exec timeout 60 \"$0\" {arguments}"
    );
    let mut command = Command::new("unshare");
    command.args(["-rm", "sh", "-c", &script, env!("CARGO_BIN_EXE_trueorbit")]);
    command.current_dir(desk.path(""));
    command
}

#[test]
#[ignore = "needs to mount a tmpfs, with unshare"]
fn a_full_tmpfs_is_named_by_all_that_write_and_can_still_be_read() {
    let desk = Desk::new();
    fs::write(desk.path("rows"), EXPORT).unwrap();
    let serve = "serve --listen 127.0.0.1:0 --http 127.0.0.1:0 --ledger";
    for fill in [
        "cat /dev/zero >disk/filler",
        "cat /dev/zero >disk/filler; truncate -s -16K disk/filler",
        "for name in $(seq 16); do touch disk/$name; done",
    ] {
        for (action, file) in [
            (serve, "disk/old.db"),
            (serve, "disk/new.db"),
            ("ledger import rows --ledger", "disk/new.db"),
            ("ledger backup --ledger old.db", "disk/new.db"),
        ] {
            let arguments = format!("{action} {file}");
            let failure = failure_of(&mut on_a_full_tmpfs(&desk, fill, &arguments));
            let names_cause = failure.contains("disk is full") || failure.contains("No space");
            assert!(names_cause && failure.contains(file), "{fill}: {failure}");
            assert!(!failure.contains("waiting"), "{fill}: {failure}");
        }
        let mut export = on_a_full_tmpfs(&desk, fill, "ledger export --ledger disk/old.db");
        assert_eq!(output_of(&mut export), EXPORT);
    }
}

/// Lets `meddle` at the files of a server that has the job `pi`, which must then refuse to answer
/// from them. Gives the server, killed, and the job's family.
async fn meddled_with(cause: &str, meddle: impl FnOnce(&Server)) -> (Server, String) {
    let mut server = Server::start(&[]);
    let caller = Caller::of(&server);
    let family = caller.allocate("pi").await.unwrap().family;
    meddle(&server);
    refused(caller.allocate("e").await, Code::Unavailable, "ledger");
    refused(caller.find("tau").await, Code::Unavailable, "ledger");
    wait_until("it is not ready", || server.get("/readyz").0 == 503);
    wait_until("it logs the cause", || server.log().contains(cause));
    server.kill();
    (server, family)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_ledger_whose_files_are_deleted_refuses_allocations() {
    meddled_with("trueorbit.db was deleted", |server| {
        for name in ["trueorbit.db", "trueorbit.db-wal", "trueorbit.db-shm"] {
            fs::remove_file(server.path(name)).unwrap();
        }
    })
    .await;

    for name in ["trueorbit.db-wal", "trueorbit.db-shm"] {
        let delete = |server: &Server| fs::remove_file(server.path(name)).unwrap();
        let (mut server, family) = meddled_with(&format!("{name} was deleted"), delete).await;
        server.restart();
        assert_eq!(Caller::of(&server).find("pi").await.unwrap(), family);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_ledger_that_is_moved_takes_its_jobs_along_and_leaves_its_successor_whole() {
    let (server, family) = meddled_with("trueorbit.db was replaced", |server| {
        fs::hard_link(server.path("trueorbit.db"), server.path("moved.db")).unwrap();
        fs::write(server.path("other.db"), SCHEMA_1).unwrap();
        fs::rename(server.path("other.db"), server.path("trueorbit.db")).unwrap();
    })
    .await;
    let held = |name| export(server.path(name).to_str().unwrap());
    assert!(held("moved.db").contains(&family));
    assert_eq!(held("trueorbit.db"), EXPORT);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_ledger_that_is_overwritten_in_place_refuses_allocations() {
    for contents in [&b""[..], SCHEMA_1] {
        let mut server = Server::start(&[]);
        let caller = Caller::of(&server);
        caller.family().await;
        // Neither an import nor a checkpoint by another program is a fault.
        let path = server.path("trueorbit.db");
        let rows = export_of(&[("800000000000000000000009", "imported")]);
        output_of(&mut Desk::new().import(path.to_str().unwrap(), rows));
        caller.family().await;
        let other = Connection::open(&path).unwrap();
        other.execute_batch("PRAGMA wal_checkpoint").unwrap();
        drop(other);
        caller.family().await;
        server.terminate();

        server.restart();
        let caller = Caller::of(&server);
        fs::write(&path, contents).unwrap();
        refused(caller.allocate("").await, Code::Unavailable, "ledger");
        wait_until("it logs the cause", || server.log().contains("overwritten"));
        server.terminate();
        assert!(fs::read(&path).unwrap() == contents);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_read_only_ledger_is_exported_whole_and_untouched_but_not_served() {
    // After a crash the newest job is only in the WAL.
    let mut crashed = Server::start(&[]);
    let family = Caller::of(&crashed).family().await;
    crashed.kill();

    let (desk, shelf) = (Desk::new(), Desk::new());
    let set_mode = |path: &str, mode| fs::set_permissions(path, Permissions::from_mode(mode));
    // The build folder may be closed to the user that this runs as.
    fs::copy(env!("CARGO_BIN_EXE_trueorbit"), desk.path("trueorbit")).unwrap();
    set_mode(&desk.path(""), 0o777).unwrap();
    fs::write(shelf.path("backup.db"), SCHEMA_1).unwrap();
    fs::copy(crashed.path("trueorbit.db"), shelf.path("cp.db")).unwrap();
    fs::copy(crashed.path("trueorbit.db-wal"), shelf.path("cp.db-wal")).unwrap();
    let command = |action, name, file: &str| {
        let mut command = Command::new(desk.path("trueorbit"));
        unprivileged(command.args(ledger(action, &shelf.path(name), file).get_args()));
        command
    };

    for (folder, files) in [(0o555, 0o444), (0o555, 0o666), (0o777, 0o444)] {
        for name in ["backup.db", "cp.db", "cp.db-wal"] {
            set_mode(&shelf.path(name), files).unwrap();
        }
        set_mode(&shelf.path(""), folder).unwrap();
        assert_eq!(output_of(&mut command("export", "backup.db", "-")), EXPORT);
        assert!(output_of(&mut command("export", "cp.db", "-")).contains(&family));
        let copy = desk.path(&format!("{folder:o}-{files:o}.db"));
        output_of(&mut command("backup", "backup.db", &copy));
        assert_eq!(export(&copy), EXPORT);

        fs::write(desk.path("none.jsonl"), export_of(&[])).unwrap();
        let failure = failure_of(&mut command(
            "import",
            "backup.db",
            &desk.path("none.jsonl"),
        ));
        assert!(failure.contains("must be writable"), "{failure}");
        assert_eq!(fs::read_dir(shelf.path("")).unwrap().count(), 3);
    }
}
