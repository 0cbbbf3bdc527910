//! No state of stderr stops the server.

use std::fs::File;
use std::io::{BufRead, BufReader};

use futures_util::future::join_all;

use crate::caller::Caller;
use crate::support::{Server, wait_until};

const DROPPED: &str = "trueorbit_log_lines_dropped_total";

/// Each makes a line. There are more than a pipe and the server's queue hold together.
async fn create_many_jobs(server: &Server) {
    let caller = &Caller::of(server);
    for round in 0..10 {
        let create = async |n| caller.allocate(&format!("{round}-{n:0200}")).await.unwrap();
        join_all((0..500).map(create)).await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn with_a_pipe_that_nobody_reads_it_serves_counts_and_stops() {
    let (_unread, stderr) = std::io::pipe().unwrap();
    let mut server = Server::logging_to(stderr);
    create_many_jobs(&server).await;
    assert!(server.metric(DROPPED) > 0.0);
    assert!(server.terminate().success());
}

#[tokio::test(flavor = "multi_thread")]
async fn every_line_is_whole_or_counted_once_the_pipe_is_read_again() {
    let (log, stderr) = std::io::pipe().unwrap();
    let server = Server::logging_to(stderr);
    create_many_jobs(&server).await;
    let kept = 5000 - server.metric(DROPPED) as usize;
    let lines = BufReader::new(log).lines().map(Result::unwrap);
    let mut jobs = lines
        .filter(|line| line.contains("created a job"))
        .take(kept);
    assert!(jobs.all(|line| line.matches("INFO").count() == 1 && line.contains("000")));
}

#[tokio::test(flavor = "multi_thread")]
async fn lines_for_a_full_disk_or_a_closed_pipe_are_counted() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    let closed = std::io::pipe().unwrap().1;
    for mut server in [Server::logging_to(full), Server::logging_to(closed)] {
        Caller::of(&server).allocate("pi").await.unwrap();
        wait_until("they are counted", || server.metric(DROPPED) >= 3.0);
        assert!(server.terminate().success());
    }
}
