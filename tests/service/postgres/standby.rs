//! A synchronous standby: nothing is acknowledged until it has the row.

use tonic::Code;

use super::failure_to_start;
use crate::caller::{Caller, chain, refused};
use crate::support::{Pooler, Postgres, Server, failure_of, output_of, wait_until};
use crate::transfer::{Desk, EXPORT, export, ledger};

/// Settings that would hide the standby's absence, were they left as they are.
const CARELESS: [&str; 3] = [
    Postgres::SYNCHRONOUS,
    "synchronous_commit=local",
    "client_min_messages=error",
];

/// The backend that waits for the standby, and holds the writers' advisory lock.
const WAITING: &str = "FROM pg_stat_activity JOIN pg_locks USING (pid)
                       WHERE wait_event = 'SyncRep' AND objsubid = 1";

fn family_of(job: &str, database: &Postgres) -> String {
    database.sql(&format!(
        "SELECT family FROM trueorbit_allocations WHERE job = '{job}'"
    ))
}

/// Asks for a job while the standby is away, and has `cut` end the wait. The row is then visible.
async fn cut_short(caller: &Caller, job: &str, primary: &mut Postgres, cut: fn(&mut Postgres)) {
    let (asker, name) = (caller.clone(), job.to_owned());
    let asking = tokio::spawn(async move { asker.allocate(&name).await });
    wait_until("the commit waits", || {
        primary.sql(&format!("SELECT count(*) {WAITING}")) == "1"
    });
    cut(primary);
    refused(asking.await.unwrap(), Code::Unavailable, "ledger");
    wait_until("the row is visible", || !family_of(job, primary).is_empty());
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn no_call_is_answered_from_a_row_that_the_standby_lacks() {
    let mut primary = Postgres::start(&CARELESS);
    let mut standby = primary.standby(&[]);
    let url = Postgres::url_of(&[primary.address(), standby.address()]);
    let first = Server::start(&["--ledger", &url]);
    let earlier = Caller::of(&first).allocate("e").await.unwrap().family;

    standby.kill();
    cut_short(&Caller::of(&first), "pi", &mut primary, Postgres::restart).await;
    let unreplicated = family_of("pi", &primary);
    let second = Server::start(&["--ledger", &url]);
    let is_refused_by = async |server| {
        let caller = Caller::of(server);
        let (again, found, read, listed) = tokio::join!(
            caller.allocate("pi"),
            caller.find("pi"),
            caller.read(chain(&unreplicated, 0, 1)),
            caller.page(10, ""),
        );
        for outcome in [again.err(), found.err(), read.err(), listed.err()] {
            assert_eq!(outcome.expect("it answered").code(), Code::Unavailable);
        }
        wait_until("it is not ready", || server.get("/readyz").0 == 503);
    };
    // A copy can be made all the same, but an import does not say that its rows are there.
    let desk = Desk::new();
    let mut import = desk.import(&url, export(&url));
    let import = tokio::task::spawn_blocking(move || failure_of(&mut import));
    tokio::join!(is_refused_by(&first), is_refused_by(&second));
    let failure = import.await.unwrap();
    assert!(failure.contains("gave no answer"), "{failure}");
    assert_eq!(Caller::of(&first).find("e").await.unwrap(), earlier);

    primary.kill();
    standby.restart();
    standby.promote();
    let mut told = Vec::new();
    for server in [&first, &second] {
        wait_until("it is ready again", || server.get("/readyz").0 == 200);
        told.push(Caller::of(server).allocate("pi").await.unwrap().family);
    }
    assert_eq!(told, [family_of("pi", &standby), told[0].clone()]);
    assert_ne!(told[0], unreplicated);
    assert_eq!(Caller::of(&second).find("e").await.unwrap(), earlier);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL and PgBouncer"]
async fn a_commit_whose_wait_is_cancelled_is_acknowledged_only_when_the_standby_is_back() {
    let mut primary = Postgres::start(&CARELESS);
    let mut standby = primary.standby(&[]);
    let pooler = Pooler::before(&primary);
    let servers = [primary.url(), pooler.url()].map(|url| Server::start(&["--ledger", &url]));
    let cuts: [fn(&mut Postgres); 2] = [
        |primary| drop(primary.sql(&format!("SELECT pg_cancel_backend(pid) {WAITING}"))),
        |primary| drop(primary.sql(&format!("SELECT pg_terminate_backend(pid) {WAITING}"))),
    ];

    standby.kill();
    let mut jobs = Vec::new();
    for server in &servers {
        for cut in cuts {
            let job = jobs.len().to_string();
            cut_short(&Caller::of(server), &job, &mut primary, cut).await;
            jobs.push((Caller::of(server), job));
        }
    }
    standby.restart();
    let mut told = Vec::new();
    wait_until("the standby is back", || {
        primary.sql("SELECT sync_state FROM pg_stat_replication") == "sync"
    });
    for (caller, job) in &jobs {
        told.push((job, caller.allocate(job).await.unwrap().family));
    }
    primary.kill();
    standby.promote();
    for (job, family) in told {
        assert_eq!(family_of(job, &standby), family);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_standby_can_be_copied_but_the_primary_is_preferred() {
    let (desk, mut primary) = (Desk::new(), Postgres::start(&[]));
    output_of(&mut desk.import(&primary.url(), EXPORT));
    let standby = primary.standby(&[]);
    assert_eq!(export(&standby.url()), EXPORT);
    output_of(&mut ledger("backup", &standby.url(), desk.path("copy.db")));
    assert_eq!(export(&desk.path("copy.db")), EXPORT);
    let failure = failure_of(&mut desk.import(&standby.url(), EXPORT));
    assert!(failure.contains("takes no writes"), "{failure}");

    standby.sql("SELECT pg_wal_replay_pause()");
    wait_until("the standby falls behind", || {
        standby.sql("SELECT pg_get_wal_replay_pause_state()") == "paused"
    });
    primary.sql("UPDATE trueorbit_allocations SET created_ms = 7");
    let both = Postgres::url_of(&[standby.address(), primary.address()]);
    assert_ne!(export(&both), EXPORT);
    for wanted in ["any", "read-only", "standby", "prefer-standby"] {
        let url = format!("{both}?target_session_attrs={wanted}");
        assert_eq!(export(&url), EXPORT);
    }
    let failure = failure_to_start(&format!("{both}?target_session_attrs=standby"));
    assert!(failure.contains("target_session_attrs"), "{failure}");
    primary.kill();
    assert_eq!(export(&both), EXPORT);
}
