//! Hosts' names, through the system's own resolver. The test runs itself again in private mount and
//! network namespaces, where there is only loopback, and the resolver's files are its own.

use std::net::{SocketAddr, TcpListener, UdpSocket};
use std::process::Command;
use std::{env, fs, thread};

use super::links::{Link, Nginx, relay_from};
use crate::assert_says;
use crate::support::{Port, Server, failure_of, output_of, trueorbit};

const INSIDE: &str = "NAMES_TEST_IS_INSIDE";

const FILES: [(&str, &str); 3] = [
    ("nsswitch.conf", "hosts: files dns\n"),
    (
        "resolv.conf",
        "nameserver 127.0.0.2\nnameserver 127.0.0.3\n",
    ),
    ("hosts", "127.0.0.1 two.test\n127.0.0.4 two.test\n"),
];

#[test]
#[ignore = "needs nginx, iproute2 and namespaces"]
fn silent_nameservers_and_addresses_are_passed_over() {
    if env::var_os(INSIDE).is_none() {
        return run_inside_namespaces();
    }
    let _silent = UdpSocket::bind("127.0.0.2:53").unwrap();
    let working = UdpSocket::bind("127.0.0.3:53").unwrap();
    thread::spawn(move || answer_names(&working));
    let server = Server::start(&[]);
    let port = server.address().port();
    thread::scope(|scope| {
        scope.spawn(|| output_of(&mut job(&format!("good.test:{port}"), &[])));
        scope.spawn(|| output_of(&mut job(&format!("lost.test:1,127.0.0.1:{port}"), &[])));
        scope.spawn(|| {
            // The resolver would go on for minutes, and the program must not wait for it.
            let mut job = job("lost.test:1", &["--deadline", "1"]);
            job.env("RES_OPTIONS", "timeout:30 attempts:5");
            assert_says(failure_of(&mut job), &["no answer in 4s", "nameservers"]);
        });
        scope.spawn(|| {
            // Only a ledger that has waited for the address can learn that nothing listens there.
            let down = Port::reserve();
            let url = format!("postgres://lab@good.test:{}/lab", down.address().port());
            let failure = failure_of(trueorbit().args(["ledger", "export", "--ledger", &url]));
            assert_says(failure, &["Connection refused"]);
        });
        scope.spawn(|| {
            let silent = TcpListener::bind("127.0.0.1:0").unwrap();
            passes_over(silent.local_addr().unwrap(), server.address());
        });
        scope.spawn(|| {
            let down = Port::reserve();
            passes_over(
                Nginx::start(down.address(), "", "").address(),
                server.address(),
            );
        });
    });
}

fn run_inside_namespaces() {
    let folder = tempfile::tempdir().unwrap();
    let mut script = String::from("set -e; PATH=$PATH:/usr/sbin; ip link set lo up; ");
    for (name, text) in FILES {
        fs::write(folder.path().join(name), text).unwrap();
        script += &format!("mount --bind {name} /etc/{name}; ");
    }
    let mut unshare = Command::new("unshare");
    unshare.args(["--map-root-user", "--mount", "--net", "sh", "-c"]);
    unshare.arg(script + r#"exec "$0" --ignored --nocapture names::"#);
    unshare.arg(env::current_exe().unwrap());
    unshare.current_dir(&folder).env(INSIDE, "1");
    assert_says(output_of(&mut unshare), &["1 passed"]);
}

/// Under `timeout`, so that a wait which does not end fails the test.
fn job(server: &str, flags: &[&str]) -> Command {
    let mut command = Command::new("timeout");
    command.env_clear().arg("60").arg(trueorbit().get_program());
    command.args(["job", "pi", "--server", server]).args(flags);
    command
}

/// `bad` is the first address of a name whose second leads to `server`.
fn passes_over(bad: SocketAddr, server: SocketAddr) {
    let port = bad.port();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    runtime.block_on(relay_from(&format!("127.0.0.4:{port}"), server, |_| {
        Link::Whole
    }));
    output_of(job(&format!("two.test:{port}"), &[]).env("RESOLV_MULTI", "on"));
}

/// A nameserver that gives `good.test` the address 127.0.0.1, and says nothing of other names.
fn answer_names(socket: &UdpSocket) {
    const QUESTION_A: [u8; 4] = [0, 1, 0, 1];
    // The question's name, type A, class IN, no time to live, and four bytes of address.
    const ANSWER: [u8; 16] = [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4, 127, 0, 0, 1];
    let mut query = [0; 512];
    while let Ok((length, peer)) = socket.recv_from(&mut query) {
        let mut reply = query[..length].to_vec();
        if !reply[12..].starts_with(b"\x04good\x04test\0") {
            continue;
        }
        // It is a reply, with recursion and no error.
        reply[2..4].copy_from_slice(&[0x81, 0x80]);
        if reply.ends_with(&QUESTION_A) {
            reply[7] = 1;
            reply.extend(ANSWER);
        }
        socket.send_to(&reply, peer).unwrap();
    }
}
