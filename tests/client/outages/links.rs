//! What tests put between a client and its server: nginx, and a link that fails.

use std::fs;
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, Command};
use std::time::Duration;

use tokio::io::{AsyncReadExt, copy};
use tokio::net::TcpListener;
use tokio::time::sleep;
use trueorbit::client::Options;

use crate::support::{Port, wait_until};

/// nginx in front of a server, as `docs/deployment.md` sets it up.
pub struct Nginx {
    process: Child,
    port: Port,
    _folder: tempfile::TempDir,
}

impl Nginx {
    /// `listen` has options for that directive, and `settings` has whole directives.
    pub fn start(back: SocketAddr, listen: &str, settings: &str) -> Self {
        let (port, folder) = (Port::reserve(), tempfile::tempdir().unwrap());
        let front = port.address();
        let paths = ["client_body", "fastcgi", "proxy", "scgi", "uwsgi"]
            .map(|kind| format!("{kind}_temp_path {kind};"))
            .concat();
        // A user namespace has no other user to give the folders to.
        let config = format!(
            "daemon off; master_process off; pid nginx.pid; user root;
             events {{ worker_connections 1000; }}
             http {{
                 access_log off; {paths}
                 server {{
                     listen {front} http2 {listen}; {settings}
                     location / {{ grpc_pass grpc://{back}; grpc_read_timeout 1h; }}
                 }}
             }}"
        );
        fs::write(folder.path().join("nginx.conf"), config).unwrap();
        // Only root has its folder on the path.
        let process = Command::new("nginx")
            .env("PATH", std::env::var("PATH").unwrap() + ":/usr/sbin")
            .args(["-e", "error.log", "-c", "nginx.conf", "-p"])
            .arg(folder.path())
            .spawn()
            .expect("nginx should be installed");
        let nginx = Self {
            process,
            port,
            _folder: folder,
        };
        wait_until("nginx listens", || TcpStream::connect(front).is_ok());
        nginx
    }

    pub fn address(&self) -> SocketAddr {
        self.port.address()
    }

    /// With no second try, so that a call which waits for a place is an error.
    pub fn options(&self) -> Options {
        Options::new(format!("localhost:{}", self.address().port())).with_deadline(Duration::ZERO)
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

/// What befalls the server's bytes on one connection.
#[derive(Clone, Copy, Debug)]
pub enum Link {
    Whole,
    /// After so many, the client's side is closed. The server is not told.
    Cut(u64),
    /// After so many, both sides stay open, and nothing passes.
    Silent(u64),
    /// So many pass each tenth of a second.
    Slow(u64),
}

/// Relays to `server` until the runtime ends. `link` is given each connection's index.
pub async fn relay(server: SocketAddr, link: impl Fn(u64) -> Link + Send + 'static) -> SocketAddr {
    relay_from("127.0.0.1:0", server, link).await
}

pub async fn relay_from(
    front: &str,
    server: SocketAddr,
    link: impl Fn(u64) -> Link + Send + 'static,
) -> SocketAddr {
    let listener = TcpListener::bind(front).await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(async move {
        for index in 0.. {
            let (near, _) = listener.accept().await.unwrap();
            tokio::spawn(carry(near, server, link(index)));
        }
    });
    address
}

async fn carry(mut near: tokio::net::TcpStream, server: SocketAddr, link: Link) {
    let mut far = tokio::net::TcpStream::connect(server).await.unwrap();
    let ((mut from_client, mut to_client), (mut from_server, mut to_server)) =
        (near.split(), far.split());
    let replies = async {
        let mut pass =
            async |bytes| copy(&mut (&mut from_server).take(bytes), &mut to_client).await;
        match link {
            Link::Whole => drop(pass(u64::MAX).await),
            Link::Cut(bytes) | Link::Silent(bytes) => drop(pass(bytes).await),
            Link::Slow(bytes) => {
                while pass(bytes).await.is_ok_and(|passed| passed > 0) {
                    sleep(Duration::from_millis(100)).await;
                }
            }
        }
    };
    tokio::select! {
        _ = copy(&mut from_client, &mut to_server) => return,
        () = replies => {}
    }
    match link {
        Link::Whole | Link::Slow(_) => return,
        Link::Cut(_) => drop(near),
        Link::Silent(_) => {}
    }
    std::future::pending().await
}
