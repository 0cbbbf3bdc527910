//! Tokens and authorities that change under a running client.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use rustix::process::Signal;
use tempfile::TempDir;
use tokio::time::timeout;
use trueorbit::client::{Client, Error, Options};

use crate::support::{Certificates, PATIENCE, Server, output_of, wait_until};
use crate::{LONG, assert_says, check_rest};

/// The files of servers and their clients, and an operator's steps to renew them.
pub struct Credentials {
    folder: TempDir,
    token: String,
    certificates: Certificates,
}

impl Credentials {
    pub fn new() -> Self {
        let mut new = Credentials {
            folder: tempfile::tempdir().unwrap(),
            token: String::new(),
            certificates: Certificates::generate(),
        };
        new.draw_token();
        new.give_token_to_servers(&[]);
        new.give_certificate_to_servers(&[]);
        fs::write(new.path("token"), &new.token).unwrap();
        fs::copy(&new.certificates.ca, new.path("ca.pem")).unwrap();
        new
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn server(&self, flags: &[&str]) -> Server {
        let own = ["tokens", "tls-cert", "tls-key"];
        let own = own.map(|flag| format!("--{flag}={}", self.path(flag).display()));
        Server::start(&[&own.each_ref().map(String::as_str), flags].concat())
    }

    pub fn options(&self, server: impl ToString) -> Options {
        Options::new(server.to_string())
            .with_ca(self.path("ca.pem"))
            .with_token_file(self.path("token"))
    }

    pub fn draw_token(&mut self) {
        self.token = format!("{:032x}\n", rand::random::<u128>());
    }

    pub fn draw_authority(&mut self) {
        self.certificates = Certificates::generate();
    }

    pub fn give_token_to_servers(&self, servers: &[Server]) {
        fs::write(self.path("tokens"), format!("physics {}", self.token)).unwrap();
        servers.iter().for_each(|server| server.signal(Signal::HUP));
    }

    pub fn give_certificate_to_servers(&self, servers: &[Server]) {
        fs::copy(&self.certificates.cert, self.path("tls-cert")).unwrap();
        fs::copy(&self.certificates.key, self.path("tls-key")).unwrap();
        servers.iter().for_each(|server| server.signal(Signal::HUP));
    }

    pub fn give_token_to_clients(&self) {
        write_slowly(&self.path("token"), self.token.as_bytes());
    }

    pub fn give_authority_to_clients(&self) {
        let authority = fs::read(&self.certificates.ca).unwrap();
        write_slowly(&self.path("ca.pem"), &authority);
    }
}

/// The file is missing, empty and half written before it is whole.
fn write_slowly(path: &Path, bytes: &[u8]) {
    fs::remove_file(path).unwrap();
    for length in [0, bytes.len() / 2, bytes.len()] {
        sleep(Duration::from_millis(200));
        fs::write(path, &bytes[..length]).unwrap();
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_read_goes_on_through_a_renewal_of_both_files() {
    let mut credentials = Credentials::new();
    let mut server = credentials.server(&[]);
    let options = credentials.options(server.address());
    let client = Client::connect(options.with_deadline(PATIENCE)).await;
    let client = client.unwrap();
    let mut reader = client.read(client.job("pi").await.unwrap().chain(0).unwrap(), 0..LONG);
    reader.chunk().await.unwrap();

    credentials.draw_token();
    credentials.draw_authority();
    credentials.give_token_to_servers(&[]);
    credentials.give_certificate_to_servers(&[]);
    server.restart();
    let reading = tokio::spawn(async move { (check_rest(&mut reader).await, reader.position()) });
    credentials.give_authority_to_clients();
    credentials.give_token_to_clients();
    assert_eq!(reading.await.unwrap(), (Ok(()), LONG));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_revoked_token_gives_way_to_its_files_new_one_and_else_ends_the_read() {
    let mut credentials = Credentials::new();
    let servers = [credentials.server(&[])];
    let options = credentials.options(servers[0].address());
    let client = Client::connect(options.with_deadline(Duration::MAX)).await;
    let client = client.unwrap();
    let mut reader = client.read(client.job("pi").await.unwrap().chain(0).unwrap(), ..);
    reader.chunk().await.unwrap();

    for is_renewed in [true, false] {
        credentials.draw_token();
        if is_renewed {
            credentials.give_token_to_clients();
        }
        credentials.give_token_to_servers(&servers);
        let read_on = async {
            let revoked = r#"trueorbit_errors_total{code="UNAUTHENTICATED"}"#;
            wait_until("it is revoked", || servers[0].metric(revoked) > 0.0);
            let goal = reader.position() + LONG;
            while !is_renewed || reader.position() < goal {
                reader.chunk().await?;
            }
            Ok(())
        };
        match timeout(PATIENCE, read_on).await.unwrap() {
            Err(Error::Unauthenticated(_)) if !is_renewed => {}
            outcome => assert_eq!(outcome, Ok(())),
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn what_was_last_read_serves_while_the_files_are_spoilt() {
    let credentials = Credentials::new();
    let mut server = credentials.server(&[]);
    let options = credentials.options(server.address());
    let client = Client::connect(options).await.unwrap();
    fs::remove_file(credentials.path("ca.pem")).unwrap();
    fs::write(credentials.path("token"), &credentials.token[..9]).unwrap();
    server.restart();
    client.job("pi").await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_pipe_is_read_once_and_a_wrong_token_in_it_is_refused() {
    let credentials = Credentials::new();
    let server = credentials.server(&[]);
    let pipe = credentials.path("pipe");
    output_of(Command::new("mkfifo").arg(&pipe));
    let options = credentials.options(server.address()).with_token_file(&pipe);
    std::thread::spawn(|| fs::write(pipe, "wrong").unwrap());
    let client = Client::connect(options.with_deadline(Duration::MAX)).await;
    let client = client.unwrap();
    let refused = timeout(PATIENCE, client.job("pi")).await.unwrap();
    assert_says(refused.unwrap_err(), &["does not know the token"]);
}
