//! `trueorbit ledger find`.

use serde_json::{Value, json};

use crate::caller::Caller;
use crate::support::{Server, failure_of, output_of};
use crate::transfer::{Desk, EXPORT, ledger};

const FAMILY: &str = "a51e9c8e1852180ff45060e1";

on_both_ledgers!(
    an_owner_is_found_by_stream_checkpoint_family_or_job,
    a_name_that_looks_like_an_id_is_found_as_both,
    finding_nothing_is_a_failure_that_says_why,
);

fn find(location: &str, typed: &str) -> Value {
    let output = output_of(ledger("find", location, typed).arg("--json"));
    serde_json::from_str(&output).unwrap()
}

async fn an_owner_is_found_by_stream_checkpoint_family_or_job(location: &str) {
    output_of(&mut Desk::new().import(location, EXPORT));
    let owner = json!({
        "client": "physics", "job": "pi", "family": FAMILY, "created_unix_ms": 1767225600001_i64
    });
    for typed in [
        FAMILY.into(),
        format!(" 0x{}\r\n", FAMILY.to_uppercase()),
        format!("orbit1-{FAMILY}-17"),
        format!("“chain1–{FAMILY}–0”"),
        format!("chain1-{FAMILY}-17@4096"),
    ] {
        assert_eq!(find(location, &typed), json!([owner]), "{typed}");
    }
    let unnamed = find(location, "a8fdfe6398b8da9fb9fad67f");
    assert_eq!(unnamed[0].get("job"), Some(&Value::Null));

    let table = |typed| output_of(&mut ledger("find", location, typed));
    assert_eq!(
        table("pi"),
        "FAMILY                    CREATED               CLIENT     JOB\n\
         c487b7a416fb68039b8b431d  2026-01-01T00:00:00Z  anonymous  \"pi\"\n\
         a51e9c8e1852180ff45060e1  2026-01-01T00:00:00Z  physics    \"pi\"\n"
    );
    assert!(table("円周率 \"2\"\n").ends_with("équipe  \"円周率 \\\"2\\\"\\n\"\n"));
}

async fn a_name_that_looks_like_an_id_is_found_as_both(location: &str) {
    let server = Server::start(&["--ledger", location]);
    let caller = Caller::of(&server);
    let first = caller.family().await;
    let second = caller.allocate(&first).await.unwrap().family;
    let found = find(location, &first);
    let families = found.as_array().unwrap().iter().map(|row| &row["family"]);
    assert!(families.eq([&first, &second]), "{found}");
}

async fn finding_nothing_is_a_failure_that_says_why(location: &str) {
    assert!(failure_of(&mut ledger("find", location, "pi")).contains("does not exist"));
    output_of(&mut Desk::new().import(location, EXPORT));
    for (typed, words) in [
        ("Pi", "no job \"Pi\""),
        ("%", "no job"),
        ("' OR ''='", "no job"),
        ("orbit1-800000000000000000000009-0", "no family 8000"),
        ("chain1-a51e9c8e1852180ff45060e2-17", "mistyped"),
        (&FAMILY[1..], "has 23 digits"),
    ] {
        for (flags, stdout) in [(&[][..], ""), (&["--json"], "[]\n")] {
            let mut command = ledger("find", location, typed);
            let output = command.args(flags).output().unwrap();
            let stderr = String::from_utf8(output.stderr).unwrap();
            assert_eq!(output.status.code(), Some(1));
            assert_eq!(output.stdout, stdout.as_bytes());
            assert!(stderr.contains(words), "{stderr}");
        }
    }
}
