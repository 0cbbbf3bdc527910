//! What `deploy/kubernetes` counts on.

use std::fs;
use std::os::unix::fs::symlink;

use crate::caller::{Caller, chain};
use crate::support::{Postgres, Server, wait_until};

/// The path that the manifest gives a probe.
fn path_of(probe: &str) -> String {
    let file = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/deploy/kubernetes/trueorbit.yaml"
    );
    let manifest = fs::read_to_string(file).unwrap();
    let after = manifest.split_once(probe).unwrap().1.split_once("path: ");
    after.unwrap().1.lines().next().unwrap().into()
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn a_pod_stays_in_its_service_and_gives_known_jobs_while_the_database_is_down() {
    let mut database = Postgres::start(&[]);
    let server = Server::start(&["--ledger", &database.url()]);
    let family = Caller::of(&server).allocate("pi").await.unwrap().family;
    database.kill();
    wait_until("the outage shows", || {
        server.metric("trueorbit_ready") == 0.0
    });

    for probe in ["readinessProbe", "livenessProbe"] {
        assert_eq!(server.get(&path_of(probe)).0, 200, "{probe}");
    }
    let newcomer = Caller::of(&server);
    assert_eq!(newcomer.find("pi").await.unwrap(), family);
    newcomer.read(chain(&family, 0, 100)).await.unwrap();
}

/// The kubelet writes a new folder, and swaps the link that the files go through.
#[tokio::test(flavor = "multi_thread")]
async fn a_secret_is_reloaded_once_its_volume_has_changed() {
    let mut server = Server::stopped(&["--tokens", "tokens"]);
    let publish = |server: &Server, token: &str| {
        fs::create_dir(server.path(token)).unwrap();
        fs::write(
            server.path(token).join("tokens"),
            format!("physics {token}"),
        )
        .unwrap();
        symlink(token, server.path("..data_tmp")).unwrap();
        fs::rename(server.path("..data_tmp"), server.path("..data")).unwrap();
    };
    publish(&server, "old");
    symlink("..data/tokens", server.path("tokens")).unwrap();
    server.restart();
    publish(&server, "new");
    wait_until("the change is noticed", || {
        server.log().contains("reloaded the tokens")
    });
    Caller::of(&server).with_token("new").family().await;
}
