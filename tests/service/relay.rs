//! A TCP relay on loopback that can go silent, as a host does when it loses power.

use std::net::SocketAddr;

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;

pub struct Relay {
    pub address: SocketAddr,
    /// Whether new connections are silent too.
    silences: watch::Sender<bool>,
}

impl Relay {
    pub async fn to(target: SocketAddr) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let relay = Self {
            address: listener.local_addr().unwrap(),
            silences: watch::Sender::new(false),
        };
        let silences = relay.silences.clone();
        tokio::spawn(async move {
            while let Ok((mut near, _)) = listener.accept().await {
                let mut silenced = silences.subscribe();
                tokio::spawn(async move {
                    if *silenced.borrow() {
                        return std::future::pending().await;
                    }
                    let mut far = TcpStream::connect(target).await.unwrap();
                    tokio::select! {
                        _ = tokio::io::copy_bidirectional(&mut near, &mut far) => {}
                        _ = silenced.changed() => std::future::pending().await,
                    }
                });
            }
        });
        relay
    }

    /// The connections open now stay open, and carry nothing more. New ones work.
    pub fn silence(&self) {
        self.silences.send_replace(false);
    }

    /// As [`silence`](Self::silence), but new connections are accepted and carry nothing either.
    pub fn freeze(&self) {
        self.silences.send_replace(true);
    }
}
