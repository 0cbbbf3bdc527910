//! A database that is slow to answer, or silent.

use futures_util::future::join_all;
use tonic::Code;

use crate::caller::{Caller, refused};
use crate::relay::Relay;
use crate::support::{Pooler, Postgres, Server, wait_until};

/// Three waves of 16 callers wait in vain, for jobs that exist and for new ones.
async fn holds_no_more_than_its_pool(server: &Server, database: &Postgres) {
    let caller = Caller::of(server);
    for wave in 0..3 {
        let ask = async |n: u32| caller.allocate(&(16 * wave + n).to_string()).await;
        for outcome in join_all((0..16).map(ask)).await {
            refused(outcome, Code::Unavailable, "ledger");
        }
        let backends = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'trueorbit'";
        let backends: u32 = database.sql(backends).parse().unwrap();
        assert!((1..=8).contains(&backends), "{backends} backends");
    }
    wait_until("it is not ready", || server.get("/readyz").0 == 503);
}

/// Jobs for half of those callers, which the server has not seen.
fn add_jobs(database: &Postgres) {
    database.sql(
        "INSERT INTO trueorbit_allocations (family, client, job, created_ms)
         SELECT n, 'anonymous', n, 0 FROM generate_series(0, 47, 2) AS n",
    );
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn a_locked_table_takes_no_more_backends_than_the_pool_has() {
    let database = Postgres::start(&[]);
    let server = Server::start(&["--ledger", &database.url()]);
    let lock = database.lock("ACCESS EXCLUSIVE");
    holds_no_more_than_its_pool(&server, &database).await;
    drop(lock);
    wait_until("it is ready again", || server.get("/readyz").0 == 200);
    Caller::of(&server).family().await;
}

async fn with_the_standby_away(url: &str, database: &Postgres) {
    let server = Server::start(&["--ledger", url]);
    add_jobs(database);
    database.sql("ALTER SYSTEM SET synchronous_standby_names = 'away'");
    database.sql("SELECT pg_reload_conf()");
    wait_until("commits wait", || {
        database.sql("SELECT bool_or(wait_event = 'SyncRep') FROM pg_stat_activity") == "t"
    });
    holds_no_more_than_its_pool(&server, database).await;
    wait_until("it names the cause", || server.log().contains("standby"));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn an_absent_standby_takes_no_more_backends_than_the_pool_has() {
    let database = Postgres::start(&[]);
    with_the_standby_away(&database.url(), &database).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL and PgBouncer"]
async fn an_absent_standby_takes_no_more_backends_through_a_pooler() {
    let database = Postgres::start(&[]);
    let pooler = Pooler::before(&database);
    with_the_standby_away(&pooler.url(), &database).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn a_connection_that_goes_silent_is_given_up_on() {
    let database = Postgres::start(&[]);
    let relay = Relay::to(database.address()).await;
    let server = Server::start(&["--ledger", &Postgres::url_of(&[relay.address])]);
    let caller = Caller::of(&server);
    caller.family().await;

    relay.silence();
    wait_until("it gives up", || server.log().contains("gave no answer"));
    wait_until("it is ready again", || server.log().contains("ready again"));
    caller.family().await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn a_host_that_accepts_and_is_then_silent_is_passed_over() {
    let database = Postgres::start(&[]);
    let relay = Relay::to(database.address()).await;
    let url = Postgres::url_of(&[relay.address, database.address()]);
    // Longer than a call waits, so connecting must outlast the call that began it.
    let flags = ["--ledger", &format!("{url}?connect_timeout=6")];
    let running = Server::start(&flags);

    relay.freeze();
    let started_later = Server::start(&flags);
    assert!(!started_later.log().contains("waiting"));
    Caller::of(&started_later).family().await;
    wait_until("it is ready again", || {
        running.log().contains("ready again")
    });
    Caller::of(&running).family().await;
}
