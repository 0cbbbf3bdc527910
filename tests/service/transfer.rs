//! `trueorbit ledger`: backup, export and import.

use std::fs;
use std::path::Path;
use std::process::Command;

use futures_util::future::join_all;

use crate::caller::Caller;
use crate::support::{Postgres, Server, failure_of, output_of, trueorbit};

/// What the ledger of schema 1 holds, in the first export format.
pub const EXPORT: &str = include_str!("../fixtures/ledger-export-1.jsonl");

pub fn ledger(action: &str, location: &str, file: impl AsRef<Path>) -> Command {
    let mut command = trueorbit();
    command
        .args(["ledger", action, "--ledger", location])
        .arg(file.as_ref());
    command
}

pub fn export(location: &str) -> String {
    output_of(&mut ledger("export", location, "-"))
}

/// A folder to work in.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub fn import(&self, location: &str, contents: impl AsRef<[u8]>) -> Command {
        fs::write(self.path("import.jsonl"), contents).unwrap();
        ledger("import", location, self.path("import.jsonl"))
    }
}

/// An export of allocations of the client `physics`, given as family and job.
pub fn export_of(rows: &[(&str, &str)]) -> String {
    let mut text = String::from("{\"trueorbit_export\":1}\n");
    for (family, job) in rows {
        let row =
            serde_json::json!({"family": family, "client": "physics", "job": job, "created_ms": 1});
        text += &format!("{row}\n");
    }
    text + &format!("{{\"allocations\":{}}}\n", rows.len())
}

on_both_ledgers!(
    a_backup_made_under_load_has_all_that_was_acknowledged,
    an_import_can_be_repeated_and_refuses_conflicts_whole,
);

async fn a_backup_made_under_load_has_all_that_was_acknowledged(location: &str) {
    let server = Server::start(&["--ledger", location]);
    let caller = Caller::of(&server);
    let allocate = async |count| {
        let each = async |_| {
            for _ in 0..count / 50 {
                caller.family().await;
            }
        };
        join_all((0..50).map(each)).await
    };
    // More than the 4,096 that are copied at a time.
    allocate(4200).await;
    let acknowledged = caller.allocations().await;

    let copy = Desk::new();
    let mut backup = ledger("backup", location, copy.path("copy.db"));
    let backup = tokio::task::spawn_blocking(move || output_of(&mut backup));
    tokio::join!(backup, allocate(500)).0.unwrap();
    assert_eq!(fs::read_dir(&copy.0).unwrap().count(), 1);

    let restored = Server::start(&["--ledger", &copy.path("copy.db")]);
    assert!(
        Caller::of(&restored)
            .allocations()
            .await
            .starts_with(&acknowledged)
    );
}

async fn an_import_can_be_repeated_and_refuses_conflicts_whole(location: &str) {
    let desk = Desk::new();
    for _ in 0..2 {
        output_of(&mut desk.import(location, EXPORT));
        assert_eq!(export(location), EXPORT);
    }

    let taken = "c487b7a416fb68039b8b431d";
    let [new, newer] = ["800000000000000000000009", "ffffffffffffffffffffffef"];
    for rows in [
        [(new, "fresh"), (taken, "another client's family")],
        [(new, "fresh"), (newer, "pi")],
        [(new, "fresh"), (new, "the same family")],
        [(new, "fresh"), (newer, "fresh")],
    ] {
        let failure = failure_of(&mut desk.import(location, export_of(&rows)));
        assert!(
            failure.contains("conflicts with") && failure.contains(rows[1].0),
            "{failure}"
        );
        assert_eq!(export(location), EXPORT);
    }

    output_of(&mut desk.import(location, export_of(&[(new, "fresh")])));
    let server = Server::with_tokens("physics p\n", &["--ledger", location]);
    assert_eq!(
        Caller::of(&server)
            .with_token("p")
            .find("fresh")
            .await
            .unwrap(),
        new
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_ledger_moves_to_postgresql_and_back_with_nothing_lost() {
    let (desk, database) = (Desk::new(), Postgres::start(&[]));
    output_of(&mut desk.import(&desk.path("first.db"), EXPORT));
    let stops = [desk.path("first.db"), database.url(), desk.path("last.db")];
    for (leg, name) in stops.windows(2).zip(["out.jsonl", "back.jsonl"]) {
        output_of(&mut ledger("export", &leg[0], desk.path(name)));
        let file = fs::File::open(desk.path(name)).unwrap();
        output_of(ledger("import", &leg[1], "-").stdin(file));
    }
    assert_eq!(export(&desk.path("last.db")), EXPORT);
}

#[test]
fn an_export_that_a_windows_shell_saved_is_read() {
    let desk = Desk::new();
    let text = format!("\u{feff}{}\r\n", EXPORT.replace('\n', "\r\n"));
    let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    output_of(&mut desk.import(&desk.path("ledger.db"), utf16));
    assert_eq!(export(&desk.path("ledger.db")), EXPORT);
}

#[test]
fn a_spoiled_export_is_refused_before_a_ledger_is_made() {
    let desk = Desk::new();
    let second_line = EXPORT.split_inclusive('\n').nth(1).unwrap();
    for (contents, words) in [
        (String::new(), "not an export"),
        (EXPORT.replace("export\":1", "export\":2"), "format 2"),
        (
            EXPORT[..EXPORT.rfind("{\"allocations").unwrap()].into(),
            "cut short",
        ),
        (EXPORT.replace(second_line, ""), "its last line says"),
        (EXPORT.replace("431d", "431e"), "line 2: family"),
        (
            EXPORT.replace("\"job\"", "\"name\""),
            "line 2: unknown field",
        ),
    ] {
        let failure = failure_of(&mut desk.import(&desk.path("ledger.db"), contents));
        assert!(failure.contains(words), "{failure}");
    }
    assert!(!Path::new(&desk.path("ledger.db")).exists());
}

#[test]
fn backup_and_export_need_a_ledger_and_replace_no_file() {
    let desk = Desk::new();
    let (location, file) = (desk.path("ledger.db"), desk.path("file"));
    for action in ["backup", "export"] {
        assert!(failure_of(&mut ledger(action, &location, &file)).contains("does not exist"));
    }
    assert_eq!(fs::read_dir(&desk.0).unwrap().count(), 0);

    output_of(&mut desk.import(&location, EXPORT));
    for action in ["backup", "export"] {
        assert!(failure_of(&mut ledger(action, &location, &location)).contains("already exists"));
    }
    assert_eq!(export(&location), EXPORT);
}
