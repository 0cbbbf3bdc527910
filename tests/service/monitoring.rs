//! Health, reflection and metrics, and the manual's lists of metrics and flags.

mod log;

use std::collections::BTreeSet;
use std::time::Duration;

use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use trueorbit::Kernel;

use crate::caller::{Caller, chain, orbit, refused};
use crate::support::{Server, trueorbit};

const SERVICE: &str = "trueorbit.v1.RandomnessService";
const MANUAL: &str = include_str!("../../docs/server.md");

#[tokio::test(flavor = "multi_thread")]
async fn a_new_server_is_healthy_and_ready() {
    let server = Server::start(&[]);
    assert_eq!(
        ["/healthz", "/readyz", "/"].map(|path| server.get(path).0),
        [200, 200, 404]
    );
    let mut health = HealthClient::new(Caller::of(&server).channel);
    for service in ["", SERVICE] {
        let reply = health
            .check(HealthCheckRequest {
                service: service.into(),
            })
            .await
            .unwrap();
        assert_eq!(reply.into_inner().status(), ServingStatus::Serving);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_unknown_service_fails_a_check_and_is_watched_until_the_server_stops() {
    let mut server = Server::start(&[]);
    let mut health = HealthClient::new(Caller::of(&server).channel);
    let other = HealthCheckRequest {
        service: "other".into(),
    };
    refused(health.check(other.clone()).await, Code::NotFound, SERVICE);
    let mut watch = health.watch(other).await.unwrap().into_inner();
    let first = watch.message().await.unwrap().unwrap();
    assert_eq!(first.status(), ServingStatus::ServiceUnknown);
    let more = tokio::time::timeout(Duration::from_millis(200), watch.message()).await;
    assert!(more.is_err(), "{more:?}");

    assert!(server.terminate().success());
    assert_eq!(watch.message().await.unwrap(), None);
}

macro_rules! reflection_test {
    ($test:ident, $version:ident) => {
        #[tokio::test(flavor = "multi_thread")]
        async fn $test() {
            use tonic_reflection::pb::$version::{
                ServerReflectionRequest, server_reflection_client::ServerReflectionClient,
                server_reflection_request::MessageRequest,
                server_reflection_response::MessageResponse,
            };
            let server = Server::with_tokens("physics p\n", &[]);
            let request = ServerReflectionRequest {
                message_request: Some(MessageRequest::FileContainingSymbol(SERVICE.into())),
                ..Default::default()
            };
            let mut client = ServerReflectionClient::new(Caller::of(&server).channel);
            let replies = client
                .server_reflection_info(futures_util::stream::iter([request]))
                .await;
            let reply = replies
                .unwrap()
                .into_inner()
                .message()
                .await
                .unwrap()
                .unwrap();
            let Some(MessageResponse::FileDescriptorResponse(files)) = reply.message_response
            else {
                panic!("{reply:?}");
            };
            assert!(String::from_utf8_lossy(&files.file_descriptor_proto[0]).contains("take_over"));
        }
    };
}
reflection_test!(reflection_v1_describes_the_service, v1);
reflection_test!(reflection_v1alpha_describes_the_service, v1alpha);

#[tokio::test(flavor = "multi_thread")]
async fn metrics_count_what_happened() {
    let server = Server::start(&["--max-orbit-words", "50"]);
    let caller = Caller::of(&server);
    let family = caller.allocate("pi").await.unwrap().family;
    caller.allocate("pi").await.unwrap();
    caller.read(chain(&family, 0, 70_000)).await.unwrap();
    refused(caller.find("e").await, Code::NotFound, "no job");
    // One is refused at once, and one after its words.
    refused(
        caller.read(orbit(&family, 0, 51)).await,
        Code::OutOfRange,
        "limit",
    );
    refused(
        caller.read(orbit(&family, 0, 0)).await,
        Code::OutOfRange,
        "limit",
    );

    let (version, kernel) = (env!("CARGO_PKG_VERSION"), Kernel::selected().unwrap());
    for (series, value) in [
        (
            &*format!(r#"build_info{{version="{version}",kernel="{kernel}"}}"#),
            1.0,
        ),
        ("allocations_total", 1.0),
        ("connections", 1.0),
        ("live_streams", 0.0),
        (r#"words_served_total{layout="chain"}"#, 70_000.0),
        (r#"words_served_total{layout="orbit"}"#, 50.0),
        (r#"errors_total{code="NOT_FOUND"}"#, 1.0),
        (r#"errors_total{code="OUT_OF_RANGE"}"#, 2.0),
        (r#"errors_total{code="INTERNAL"}"#, 0.0),
        (r#"ledger_seconds_count{operation="commit"}"#, 1.0),
    ] {
        assert_eq!(
            server.metric(&format!("trueorbit_{series}")),
            value,
            "{series}"
        );
    }
    assert!(server.metric(r#"trueorbit_kernel_seconds_total{layout="chain"}"#) > 0.0);
}

/// The names with this prefix that open a row of one of the manual's tables.
fn documented(prefix: &str) -> BTreeSet<&'static str> {
    let cells = MANUAL.lines().filter_map(|line| line.strip_prefix("| `"));
    let names = cells.filter_map(|cell| cell.split(['`', ' ', '{']).next());
    names.filter(|name| name.starts_with(prefix)).collect()
}

#[test]
fn the_manual_lists_every_metric_and_no_other() {
    let (_, page) = Server::start(&[]).get("/metrics");
    let served = page
        .lines()
        .filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    let listed = documented("trueorbit_")
        .into_iter()
        .map(|name| name.trim_end_matches("_total"));
    assert_eq!(served.collect::<BTreeSet<_>>(), listed.collect());
}

#[test]
fn the_manual_lists_every_flag_and_no_other() {
    let help = trueorbit().args(["serve", "-h"]).output().unwrap().stdout;
    let help = String::from_utf8(help).unwrap();
    let options = help
        .lines()
        .filter_map(|line| line.strip_prefix("      ")?.split(' ').next());
    let flags: BTreeSet<_> = options.filter(|word| word.starts_with("--")).collect();
    assert_eq!(flags, documented("--"));
}
