//! What only a ledger on PostgreSQL can meet: outages and unfit databases here, the rest below.

mod psql;
mod roles;
mod standby;
mod waiting;

use futures_util::future::join_all;
use tonic::Code;
use tonic_health::pb::health_check_response::ServingStatus;

use crate::caller::{Caller, chain, refused};
use crate::support::{Pooler, Port, Postgres, Server, failure_of, trueorbit, wait_until};
use crate::transfer::{Desk, EXPORT, export_of};

fn failure_to_start(url: &str) -> String {
    let log = Server::stopped(&["--ledger", url])
        .try_restart()
        .unwrap_err();
    assert!(
        !log.contains(Postgres::PASSWORD) && !log.contains("waiting"),
        "{log}"
    );
    log
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn an_outage_stops_allocation_and_readiness_but_not_streams_and_then_passes() {
    let mut database = Postgres::start(&[]);
    let server = Server::start(&["--ledger", &database.url(), "--log-level", "trace"]);
    let caller = Caller::of(&server);
    let family = caller.allocate("pi").await.unwrap().family;
    let mut reading = caller.open(chain(&family, 0, 0)).await.unwrap();

    database.kill();
    refused(caller.allocate("").await, Code::Unavailable, "ledger");
    // Not knowing is not the same as NOT_FOUND.
    refused(caller.find("e").await, Code::Unavailable, "ledger");
    refused(
        caller.read(chain("c487b7a416fb68039b8b431d", 0, 1)).await,
        Code::Unavailable,
        "ledger",
    );
    wait_until("it is not ready", || server.get("/readyz").0 == 503);
    assert_eq!(caller.health().await.unwrap(), ServingStatus::NotServing);
    assert_eq!(server.get("/healthz").0, 200);
    reading.advance(1 << 19).await;

    database.restart();
    wait_until("it is ready again", || server.get("/readyz").0 == 200);
    assert!(caller.allocate("e").await.unwrap().created);
    assert!(!server.log().contains(Postgres::PASSWORD));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL and PgBouncer"]
async fn a_crash_loses_nothing_though_the_database_is_set_to_commit_lazily() {
    let mut database = Postgres::start(&["synchronous_commit=off", "wal_writer_delay=10s"]);
    let pooler = Pooler::before(&database);
    let mut families = Vec::new();
    for url in [pooler.url(), database.url()] {
        let server = Server::start(&["--ledger", &url]);
        let caller = Caller::of(&server);
        for _ in 0..20 {
            families.push(caller.family().await);
        }
        database.restart();
        let kept = database.sql("SELECT family FROM trueorbit_allocations ORDER BY id");
        assert_eq!(kept, families.join("\n"));
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn a_sequence_that_is_behind_the_rows_hides_no_allocation() {
    let (desk, database) = (Desk::new(), Postgres::start(&[]));
    let url = database.url();
    let server = Server::start(&["--ledger", &url]);
    let caller = Caller::of(&server);
    join_all((0..100).map(|_| caller.family())).await;
    // A writer that relies on the sequence, as release 0.1 does, can work beside this one.
    database.sql(
        "INSERT INTO trueorbit_allocations (family, client, created_ms)
         VALUES ('c487b7a416fb68039b8b431d', 'physics', 0)",
    );

    database.sql("ALTER TABLE trueorbit_allocations ALTER id RESTART");
    let rows = [
        ("a51e9c8e1852180ff45060e1", "c"),
        ("800000000000000000000009", "a"),
        ("ffffffffffffffffffffffef", "b"),
    ];
    let report = desk.import(&url, export_of(&rows)).output().unwrap().stderr;
    let report = String::from_utf8(report).unwrap();
    assert!(report.contains(": 3; already there: 0"), "{report}");

    let commits = || server.metric(r#"trueorbit_ledger_seconds_count{operation="commit"}"#);
    let before = commits();
    assert!(caller.allocate("d").await.unwrap().created);
    assert_eq!(commits(), before + 1.0);
    let jobs = "SELECT job FROM trueorbit_allocations ORDER BY id OFFSET 101";
    assert_eq!(database.sql(jobs), "c\na\nb\nd");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn a_row_that_the_table_swallows_is_not_reported_as_there() {
    let (desk, database) = (Desk::new(), Postgres::start(&[]));
    let server = Server::start(&["--ledger", &database.url()]);
    database.sql(
        "CREATE FUNCTION swallow() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
         CREATE TRIGGER swallow BEFORE INSERT ON trueorbit_allocations
             FOR EACH ROW EXECUTE FUNCTION swallow()",
    );
    let failure = failure_of(&mut desk.import(&database.url(), EXPORT));
    assert!(failure.contains("trigger"), "{failure}");
    let caller = Caller::of(&server);
    refused(caller.allocate("pi").await, Code::Unavailable, "ledger");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn losing_a_job_to_a_row_that_was_not_yet_visible_gives_that_rows_family() {
    let database = Postgres::start(&["default_transaction_isolation=serializable"]);
    let server = Server::start(&["--ledger", &database.url()]);
    let rival = "c487b7a416fb68039b8b431d";
    let caller = Caller::of(&server);

    // The rival commits only once the server's insert is waiting for it.
    let insert = format!(
        "INSERT INTO trueorbit_allocations (family, client, job, created_ms)
         VALUES ('{rival}', 'anonymous', 'pi', 0);
         DO $$ BEGIN
             FOR i IN 1..3000 LOOP
                 EXIT WHEN EXISTS (SELECT FROM pg_locks WHERE NOT granted);
                 PERFORM pg_sleep(0.02);
             END LOOP;
         END $$"
    );
    let sleeping = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
    let allocation = std::thread::scope(|scope| {
        scope.spawn(|| database.sql(&insert));
        wait_until("the rival has inserted", || database.sql(sleeping) == "1");
        tokio::spawn(async move { caller.allocate("pi").await })
    });
    let reply = allocation.await.unwrap().unwrap();
    assert_eq!((reply.family.as_str(), reply.created), (rival, false));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_server_waits_for_a_database_that_starts_after_it() {
    let mut database = Postgres::start(&[]);
    database.kill();
    let mut server = Server::stopped(&["--ledger", &database.url(), "--ledger-wait", "60"]);
    server.spawn();
    wait_until("it waits", || {
        server.log().contains("waiting for the ledger")
    });
    database.restart();
    wait_until("it listens", || server.log().contains("listening"));
}

#[test]
fn a_database_that_stays_away_is_named_without_its_password() {
    let port = Port::reserve();
    let url = format!("postgres://lab:hunter2@{}/orbits", port.address());
    let log = Server::stopped(&["--ledger", &url, "--ledger-wait", "1"])
        .try_restart()
        .unwrap_err();
    assert!(
        log.contains(&url.replace(":hunter2", "")) && !log.contains("hunter2"),
        "{log}"
    );

    let help = trueorbit()
        .args(["serve", "--help"])
        .env("TRUEORBIT_LEDGER", url)
        .output()
        .unwrap();
    assert!(help.status.success() && !String::from_utf8_lossy(&help.stdout).contains("hunter2"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_database_that_cannot_be_the_ledger_is_refused_at_once_and_left_as_it_is() {
    let database = Postgres::start(&[]);
    let url = database.url();
    let mistyped = url.replace('@', "x@");
    assert!(failure_to_start(&mistyped).contains("password authentication failed"));
    let no_password = url.replace(&format!(":{}", Postgres::PASSWORD), "");
    assert!(failure_to_start(&no_password).contains("password"));
    assert!(failure_to_start(&format!("{url}2")).contains("\"postgres2\" does not exist"));

    database.sql("CREATE DATABASE postgres2 ENCODING 'LATIN1' TEMPLATE template0");
    assert!(failure_to_start(&format!("{url}2")).contains("LATIN1"));

    database.sql("CREATE TABLE trueorbit_allocations (other text)");
    assert!(failure_to_start(&url).contains("not a trueorbit ledger"));
    database.sql("DROP TABLE trueorbit_allocations");

    let export = ["ledger", "export", "--ledger", &no_password];
    let failure = failure_of(
        trueorbit()
            .args(export)
            .env("PGPASSWORD", Postgres::PASSWORD),
    );
    assert!(failure.contains("does not exist"), "{failure}");

    drop(Server::start(&["--ledger", &url]));
    database.sql("ALTER TABLE trueorbit_allocations SET UNLOGGED");
    assert!(failure_to_start(&url).contains("SET LOGGED"));
    database.sql("ALTER TABLE trueorbit_allocations SET LOGGED");
    database.sql("DROP INDEX trueorbit_allocations_by_job");
    assert!(failure_to_start(&url).contains("no unique"));

    database.sql("UPDATE trueorbit_schema SET version = 99");
    assert!(failure_to_start(&url).contains("schema 99"));
    assert_eq!(database.sql("SELECT version FROM trueorbit_schema"), "99");

    database.sql("UPDATE trueorbit_schema SET version = 1; DROP TABLE trueorbit_allocations");
    assert!(failure_to_start(&url).contains("damaged"));
}
