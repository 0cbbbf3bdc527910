//! What `trueorbit job` says when the reply that created the job never arrives.

use std::io::{Read, Write, copy};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::thread;

use super::{command, run};
use crate::assert_says;
use crate::support::Server;

/// Cuts the connection in place of passing on a reply with a family and `created` set.
fn relay_to(server: SocketAddr) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    thread::spawn(move || {
        for mut near in listener.incoming().flatten() {
            let mut far = TcpStream::connect(server).unwrap();
            let (mut from, mut to) = (near.try_clone().unwrap(), far.try_clone().unwrap());
            thread::spawn(move || copy(&mut from, &mut to));
            let mut buffer = [0; 1 << 16];
            let creates = |message: &[u8]| matches!(message, [0x0a, 24, .., 0x10, 1]);
            while let Ok(length @ 1..) = far.read(&mut buffer)
                && !buffer[..length].windows(28).any(creates)
                && near.write_all(&buffer[..length]).is_ok()
            {}
            let _ = near.shutdown(Shutdown::Both);
        }
    });
    address
}

#[test]
fn a_new_job_is_not_called_old() {
    let server = Server::start(&[]);
    let arguments = format!("job pi --server {}", relay_to(server.address()));
    let (family, note) = run(&mut command(&server, &arguments));
    assert_says(note, &["job \"pi\" was created just now"]);
    assert_eq!(run(&mut command(&server, "job pi --must-exist")).0, family);
}
