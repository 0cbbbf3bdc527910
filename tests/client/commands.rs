//! `trueorbit job`, `read`, `allocations` and `readers`.

mod lost_reply;
#[cfg(target_os = "linux")]
mod stdio;

use std::fs;
use std::io::Read;
use std::process::{Child, Command, Stdio};

use futures_util::future::try_join_all;
use serde_json::{Value, json};
use trueorbit::StreamId;

use crate::access::TOKENS;
use crate::support::{Certificates, Server, trueorbit};
use crate::{assert_says, connect, local};

/// The program with these arguments, which have no spaces in them, aimed at `server`.
fn command(server: &Server, arguments: &str) -> Command {
    let mut command = trueorbit();
    command.args(arguments.split(' '));
    command.env("TRUEORBIT_SERVER", server.address().to_string());
    command
}

/// Stdout and stderr of a run that succeeds.
#[track_caller]
fn run(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{stderr}");
    (String::from_utf8(output.stdout).unwrap(), stderr)
}

/// Stderr of a run that fails with nothing on stdout.
#[track_caller]
fn failure(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(!output.status.success() && output.stdout.is_empty());
    String::from_utf8(output.stderr).unwrap()
}

fn list(server: &Server, name: &str) -> Value {
    serde_json::from_str(&run(command(server, name).arg("--json")).0).unwrap()
}

/// Starts a read, and waits for its first word.
fn start_read(server: &Server, arguments: &str) -> (Child, Vec<u8>) {
    let mut read = command(server, arguments);
    let read = read.stdout(Stdio::piped()).stderr(Stdio::piped());
    let (mut child, mut first) = (read.spawn().unwrap(), vec![0; 4]);
    let stdout = child.stdout.as_mut().unwrap();
    stdout.read_exact(&mut first).unwrap();
    (child, first)
}

fn stream_named_in(stderr: &str) -> StreamId {
    let id = stderr.lines().find_map(|line| line.strip_prefix("stream "));
    id.unwrap().parse().unwrap()
}

#[test]
fn generate_repeats_the_stream_that_read_names() {
    let server = Server::start(&[]);
    for (flags, layout) in [("--task 1e12", "orbit1"), ("--layout CHAIN", "chain1")] {
        for format in [
            "hex",
            "decimal",
            "float",
            "bits",
            "open",
            "normal",
            "exponential",
        ] {
            let output = format!("--offset 3 --words 5000 --format {format}");
            let (served, stderr) = run(&mut command(&server, &format!("read {flags} {output}")));
            let id = stream_named_in(&stderr);
            assert!(id.to_string().starts_with(layout));
            for name in ["generate", "read"] {
                let again = format!("{name} --stream {id} {output}");
                assert!(run(&mut command(&server, &again)).0 == served, "{again}");
            }
        }
    }
}

#[test]
fn a_job_repeats_its_words_and_no_job_does_not() {
    let server = Server::start(&[]);
    let read = |arguments| run(&mut command(&server, arguments));
    let (first, again) = (
        read("read --job pi --words 4"),
        read("read --job pi --words 4 --must-exist"),
    );
    assert_eq!(first.0, again.0);
    assert!(first.1.contains("created job") && !again.1.contains("created job"));
    assert_ne!(read("read --words 4").0, read("read --words 4").0);
    assert_eq!(read("read --words 0").0, "");
}

#[test]
fn job_prints_the_family_and_says_apart_whether_it_was_new() {
    let server = Server::start(&[]);
    let say = |arguments| run(&mut command(&server, arguments));
    let unknown = failure(&mut command(&server, "job pi --must-exist"));
    assert_says(unknown, &["\"pi\""]);
    let created = say("job pi");
    let family = stream_named_in(&say("read --job pi --must-exist --words 0").1).family();
    assert_eq!(created.0, format!("{family}\n"));
    assert_eq!(created.1, "created job \"pi\"\n");
    for again in [say("job pi"), say("job pi --must-exist")] {
        assert_eq!(again.0, created.0);
        assert_says(again.1, &["job \"pi\" already exists"]);
    }
    assert_ne!(say("job e").0, created.0);
}

#[test]
fn read_resumes_after_a_restart() {
    let mut server = Server::start(&[]);
    let arguments = "read --layout chain --words 2^22 --format raw --deadline 60";
    let (child, mut bytes) = start_read(&server, arguments);
    server.restart();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    bytes.extend(output.stdout);
    let id = stream_named_in(str::from_utf8(&output.stderr).unwrap());
    let expected = local(id, 0, 1 << 22).into_iter().flat_map(u32::to_le_bytes);
    assert!(bytes.into_iter().eq(expected));
}

#[test]
fn a_deadline_covers_the_first_connection() {
    let mut server = Server::stopped(&[]);
    let late = failure(&mut command(&server, "job pi --deadline 0.2"));
    assert_says(late, &["cannot reach", "200ms"]);
    let mut job = command(&server, "job pi --deadline 60");
    std::thread::scope(|scope| {
        let early = scope.spawn(|| run(&mut job).0);
        std::thread::sleep(std::time::Duration::from_millis(500));
        server.restart();
        let family = early.join().unwrap();
        assert_eq!(family, run(&mut command(&server, "job pi")).0);
    });
}

#[test]
fn a_live_reader_is_listed_and_leaves_quietly_when_its_pipe_closes() {
    let server = Server::start(&[]);
    assert_eq!(list(&server, "readers"), json!([]));
    let (mut child, _) = start_read(&server, "read --job pi --layout chain");
    let (listed, table) = (
        list(&server, "readers"),
        run(&mut command(&server, "readers")),
    );
    let second = "read --job pi --layout chain --words 1";
    assert_says(failure(&mut command(&server, second)), &["has a reader"]);
    run(command(&server, second).arg("--take-over"));

    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && !stderr.contains("error"));
    let id = stream_named_in(&stderr).to_string();
    assert_eq!(listed[0]["stream_id"], id);
    assert_says(table.0, &["STREAM", &id, "127.0.0.1:"]);
}

#[test]
fn each_mistake_is_named() {
    let mut server = Server::start(&[]);
    for (arguments, cause) in [
        ("read --job pie --must-exist", "\"pie\""),
        ("read --job pie --task -1", "from 0 to 2^48 - 1"),
        ("read --job pie --task 2^48", "from 0 to 2^48 - 1"),
        ("read --job pie --layout ring", "orbit or chain"),
        ("read --job pie --format float --words 3", "odd"),
        ("read --job pie --format normal --words 3", "odd"),
        ("read --job pie --deadline -1", "seconds"),
        ("read --job pie --token-file missing", "missing"),
        ("read --job=", "empty"),
        ("read --offset 2^63 --words 2^63", "past the end"),
        ("read --server localhost", "HOST:PORT"),
    ] {
        assert_says(failure(&mut command(&server, arguments)), &[cause]);
    }
    assert_eq!(list(&server, "allocations"), json!([]));
    let too_long = failure(&mut command(&server, "read --words 2^26"));
    assert_says(too_long, &["chain layout"]);

    server.kill();
    for name in ["job pi", "read", "allocations", "readers"] {
        let address = server.address().to_string();
        assert_says(failure(&mut command(&server, name)), &[&address]);
    }
}

#[test]
fn commands_take_a_token_and_a_ca() {
    let certificates = Certificates::generate();
    let server = Server::with_tokens(TOKENS, &certificates.serve_flags());
    let secure = |arguments| {
        let mut command = command(&server, arguments);
        command.env("TRUEORBIT_CA", &certificates.ca);
        command
    };
    assert_says(failure(&mut secure("read")), &["TRUEORBIT_TOKEN"]);
    run(secure("read --job pi --words 1").env("TRUEORBIT_TOKEN", "token-of-physics-0001"));

    let file = server.path("token");
    fs::write(&file, "\u{feff}token-of-physics-0001\r\n").unwrap();
    assert_says(run(secure("allocations --token-file").arg(file)).0, &["pi"]);
    let others = run(&mut secure("allocations --token token-of-finance-0002"));
    assert_eq!(others.0, "");
}

#[tokio::test]
async fn allocations_lists_every_page_and_keeps_names_as_text() {
    const NAME: &str = " हिन्दी \u{1b}[2J\n\u{202e}\"";
    let server = Server::start(&[]);
    let client = connect(&server).await;
    let job = client.job(NAME).await.unwrap();
    let unnamed = (0..1100).map(|_| client.allocate());
    try_join_all(unnamed).await.unwrap();

    let listed = list(&server, "allocations");
    assert_eq!(listed.as_array().unwrap().len(), 1101);
    assert_eq!(listed[0]["family"], job.family().to_string());
    assert_eq!(listed[0]["job"], NAME);
    assert_eq!(listed[1100]["job"], Value::Null);

    let (table, _) = run(&mut command(&server, "allocations"));
    assert_eq!(table.lines().count(), 1102);
    assert_says(table, &[r#"" हिन्दी \u{1b}[2J\n\u{202e}\"""#]);
}
