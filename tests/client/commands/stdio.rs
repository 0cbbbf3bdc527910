//! Every command, with stdout or stderr full, closed, or a pipe that nobody reads.

use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Command, Output, Stdio};

use super::{command, run};
use crate::assert_says;
use crate::support::Server;

const CHAIN: &str = "chain1-c487b7a416fb68039b8b431d-17";

/// Arguments that give the same output every time.
fn commands(server: &Server) -> Vec<String> {
    run(&mut command(server, "job pi"));
    let [words, ledger] = ["words", "copy.db"].map(|name| server.path(name).display().to_string());
    std::fs::write(&words, "aead08f2").unwrap();
    let export = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/fixtures/ledger-export-1.jsonl"
    );
    run(command(server, &format!("ledger --ledger {ledger} import")).arg(export));
    let commands = [
        "--help",
        "--version",
        "job pi",
        "read --job pi --words 4 --take-over",
        "generate --seed 0,1,-1 --words 4",
        "allocations",
        &format!("ledger export --ledger {ledger}"),
        &format!("verify --seed 0,1,-1 {words}"),
        "inspect --set 0,8",
        "fields --set 0,8 --json",
        "differences --seed 0,1001,-1 --words 2",
        "mt19937 --words 1000",
        "completions bash",
        "man",
    ];
    commands.map(String::from).into()
}

/// Runs a command under a shell's redirection.
fn redirected(command: &Command, redirection: &str) -> Output {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec \"$@\" {redirection}"), "sh"]);
    shell.arg(command.get_program()).args(command.get_args());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    shell.output().unwrap()
}

fn broken_pipe() -> Stdio {
    io::pipe().unwrap().1.into()
}

#[test]
fn no_state_of_stderr_changes_the_output_or_the_exit_code() {
    let server = Server::start(&[]);
    let others = ["readers", "job e --must-exist", "read --nonsense"].map(String::from);
    for arguments in others.into_iter().chain(commands(&server)) {
        let new = || command(&server, &arguments);
        let usual = new().output().unwrap();
        let states = ["2>/dev/full", "2>&-", "2</dev/null"].map(|state| redirected(&new(), state));
        for output in states
            .into_iter()
            .chain(new().stderr(broken_pipe()).output())
        {
            assert_eq!(output.status, usual.status, "{arguments}");
            assert!(output.stdout == usual.stdout, "{arguments}");
        }
    }
}

#[test]
fn output_that_is_lost_is_an_error_unless_it_was_not_wanted() {
    let server = Server::start(&[]);
    for arguments in commands(&server) {
        let new = || command(&server, &arguments);
        let full = redirected(&new(), ">/dev/full");
        assert_eq!(full.status.code(), Some(1), "{arguments}");
        let message = String::from_utf8(full.stderr).unwrap();
        assert_says(message, &["cannot write to stdout", "No space left"]);
        let both = redirected(&new(), ">/dev/full 2>&1");
        assert_eq!(both.status.code(), Some(1), "{arguments}");

        let left = new().stdout(broken_pipe()).output().unwrap();
        for output in [left, redirected(&new(), ">&-")] {
            let message = String::from_utf8(output.stderr).unwrap();
            assert!(
                output.status.success() && !message.contains("error"),
                "{arguments}: {message}"
            );
        }
    }
}

#[test]
fn a_wrong_file_fails_though_nobody_reads_the_report() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "aead08f2 97c4cbcb").unwrap();
    let mut verify = crate::support::trueorbit();
    verify.args(["verify", "--seed", "0,1,-1"]).arg(file.path());
    let output = verify.stdout(broken_pipe()).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_says(
        String::from_utf8(output.stderr).unwrap(),
        &["does not match"],
    );
}

#[test]
fn a_stdout_that_does_not_block_gets_every_word() {
    let (mut reader, writer) = UnixStream::pair().unwrap();
    writer.set_nonblocking(true).unwrap();
    // Its first write is larger than the socket's buffer.
    let mut child = crate::support::trueorbit()
        .args(format!("generate --stream {CHAIN} --words 2^20 --format raw --threads 2").split(' '))
        .stdout(OwnedFd::from(writer))
        .spawn()
        .unwrap();
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(bytes.len(), 4 << 20);
}
