//! Roles that do not own the tables.

use super::failure_to_start;
use crate::caller::Caller;
use crate::support::{Postgres, Server, failure_of, output_of, wait_until};
use crate::transfer::{Desk, EXPORT, export, ledger};

/// Makes the role "Lab A", whose name needs quotes, and gives its URL.
fn new_role(database: &Postgres) -> String {
    database.sql(r#"CREATE ROLE "Lab A" LOGIN PASSWORD 'lab'"#);
    format!("postgres://Lab%20A:lab@{}/postgres", database.address())
}

#[track_caller]
fn make_the_grant_named_in(failure: &str, database: &Postgres) {
    let grant = failure.find("GRANT").expect(failure);
    database.sql(failure[grant..].lines().next().unwrap());
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn select_and_insert_are_enough_and_a_lack_is_refused_with_the_grant_to_make() {
    let (desk, database) = (Desk::new(), Postgres::start(&[]));
    output_of(&mut desk.import(&database.url(), EXPORT));
    let url = new_role(&database);

    make_the_grant_named_in(&failure_of(&mut ledger("export", &url, "-")), &database);
    assert_eq!(export(&url), EXPORT);
    make_the_grant_named_in(&failure_to_start(&url), &database);
    database.sql("REVOKE ALL ON FUNCTION pg_logical_emit_message(bool, text, text) FROM PUBLIC");
    make_the_grant_named_in(&failure_to_start(&url), &database);

    let server = Server::start(&["--ledger", &url]);
    let caller = Caller::of(&server);
    let family = caller.allocate("e").await.unwrap().family;
    assert_eq!(caller.allocations().await.pop().unwrap().family, family);

    // A replica that cannot allocate is not ready.
    let is_ready = |ready| wait_until("it notices", || (server.get("/readyz").0 == 200) == ready);
    database.sql(r#"REVOKE INSERT ON trueorbit_allocations FROM "Lab A""#);
    is_ready(false);
    database.sql(r#"GRANT INSERT ON trueorbit_allocations TO "Lab A""#);
    is_ready(true);
    database.sql("ALTER SYSTEM SET default_transaction_read_only = on");
    database.sql("SELECT pg_reload_conf()");
    is_ready(false);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_role_that_cannot_create_the_tables_is_told_the_grant() {
    let database = Postgres::start(&[]);
    database.sql("REVOKE ALL ON SCHEMA public FROM PUBLIC");
    let url = new_role(&database);
    make_the_grant_named_in(&failure_to_start(&url), &database);
    assert!(Server::start(&["--ledger", &url]).log().contains("created"));
}
