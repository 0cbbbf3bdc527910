//! The service, tested through the real program on loopback with a stock gRPC client.
#![cfg(all(feature = "cli", target_os = "linux"))]

#[path = "../support/mod.rs"]
mod support;

mod caller;
mod relay;

/// Makes three tests of each function, which gets the value for `--ledger`.
macro_rules! on_both_ledgers {
    ($($test:ident),* $(,)?) => {
        mod sqlite {$(
            #[tokio::test(flavor = "multi_thread")]
            async fn $test() {
                let folder = tempfile::tempdir().unwrap();
                super::$test(folder.path().join("ledger.db").to_str().unwrap()).await;
            }
        )*}
        mod postgres {$(
            #[tokio::test(flavor = "multi_thread")]
            #[ignore = "needs PostgreSQL"]
            async fn $test() {
                let database = crate::support::Postgres::start(&[]);
                super::$test(&database.url()).await;
            }
        )*}
        mod pgbouncer {$(
            #[tokio::test(flavor = "multi_thread")]
            #[ignore = "needs PostgreSQL and PgBouncer"]
            async fn $test() {
                let database = crate::support::Postgres::start(&[]);
                let pooler = crate::support::Pooler::before(&database);
                super::$test(&pooler.url()).await;
            }
        )*}
    };
}

mod access;
mod allocation;
mod lifecycle;
mod limits;
mod monitoring;
mod postgres;
mod reading;
mod search;
mod sqlite;
mod transfer;
