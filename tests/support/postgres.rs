//! A temporary PostgreSQL cluster. Mark a test that uses one `#[ignore = "needs PostgreSQL"]`.

use std::fs::{self, File, Permissions};
use std::net::SocketAddr;
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};

use rustix::process::{Pid, Signal, getuid, kill_process};
use tempfile::TempDir;

use super::{Certificates, Port, output_of, wait_until};

/// PostgreSQL refuses to run as root, so then it runs as `nobody`.
const NOBODY: u32 = 65534;

pub struct Postgres {
    folder: TempDir,
    port: Port,
    settings: Vec<String>,
    running: Option<Child>,
}

impl Postgres {
    /// Of the user `trueorbit`. No log may show it.
    pub const PASSWORD: &str = "pw-7c1e5b9d";

    /// Starts a new cluster with settings such as `synchronous_commit=off`.
    pub fn start(settings: &[&str]) -> Self {
        let mut cluster = Self::create(settings);
        cluster.restart();
        cluster
    }

    /// Starts a new cluster that refuses connections without TLS.
    pub fn with_tls(certificates: &Certificates) -> Self {
        let mut cluster = Self::create(&["ssl=on"]);
        cluster.save(
            "data/server.crt",
            &fs::read_to_string(&certificates.cert).unwrap(),
        );
        cluster.save(
            "data/server.key",
            &fs::read_to_string(&certificates.key).unwrap(),
        );
        cluster.save(
            "data/pg_hba.conf",
            "hostssl all all 127.0.0.1/32 scram-sha-256\n",
        );
        cluster.restart();
        cluster
    }

    fn create(settings: &[&str]) -> Self {
        let cluster = Self {
            folder: tempfile::tempdir().unwrap(),
            port: Port::reserve(),
            settings: settings.iter().map(ToString::to_string).collect(),
            running: None,
        };
        chown(&cluster.folder, owner(), owner()).unwrap();
        cluster.save("password", Self::PASSWORD);
        output_of(
            cluster
                .program("initdb")
                .args(["--pgdata=data", "--username=trueorbit", "--pwfile=password"])
                .args([
                    "--auth=scram-sha-256",
                    "--encoding=UTF8",
                    "--no-locale",
                    "--no-sync",
                ]),
        );
        cluster
    }

    pub fn address(&self) -> SocketAddr {
        self.port.address()
    }

    /// What to give `--ledger`.
    pub fn url(&self) -> String {
        format!(
            "postgres://trueorbit:{}@{}/postgres",
            Self::PASSWORD,
            self.port.address()
        )
    }

    /// Kills the cluster if it is running, starts it again, and waits until it takes connections.
    pub fn restart(&mut self) {
        self.kill();
        let port = self.port.address().port().to_string();
        let log = self.folder.path().join("log");
        let mut postgres = self.program("postgres");
        postgres.args(["-D", "data", "-h", "127.0.0.1", "-p", &port, "-k", ""]);
        postgres.args(self.settings.iter().flat_map(|setting| ["-c", setting]));
        let child = self.running.insert(
            postgres
                .stderr(File::create(&log).unwrap())
                .spawn()
                .unwrap(),
        );
        wait_until("PostgreSQL takes connections", || {
            let log = fs::read_to_string(&log).unwrap();
            assert!(
                child.try_wait().unwrap().is_none(),
                "PostgreSQL exited:\n{log}"
            );
            log.contains("ready to accept connections")
        });
    }

    /// Stops every process of the cluster with no checkpoint, so that it next starts as it
    /// would after a crash.
    pub fn kill(&mut self) {
        if let Some(mut child) = self.running.take()
            && child.try_wait().unwrap().is_none()
        {
            kill_process(Pid::from_child(&child), Signal::QUIT).unwrap();
            child.wait().unwrap();
        }
    }

    /// Runs SQL, and gives the rows as lines with `|` between columns.
    pub fn sql(&self, sql: &str) -> String {
        output_of(self.program("psql").args(["-XAtq", "-c", sql, &self.url()]))
            .trim_end()
            .into()
    }

    fn save(&self, name: &str, contents: &str) {
        let path = self.folder.path().join(name);
        fs::write(&path, contents).unwrap();
        fs::set_permissions(&path, Permissions::from_mode(0o600)).unwrap();
        chown(&path, owner(), owner()).unwrap();
    }

    fn program(&self, name: &str) -> Command {
        // Debian keeps the server's programs off the path.
        let versions = fs::read_dir("/usr/lib/postgresql")
            .into_iter()
            .flatten()
            .flatten();
        let folders = versions.map(|version| version.path().join("bin"));
        let folder = folders
            .filter(|folder| folder.join("postgres").exists())
            .max();
        let mut command = Command::new(folder.map_or(PathBuf::from(name), |at| at.join(name)));
        command
            .current_dir(&self.folder)
            .env("HOME", self.folder.path())
            .env("LC_ALL", "C");
        command.env("PGCLIENTENCODING", "UTF8");
        if let Some(id) = owner() {
            command.uid(id).gid(id);
        }
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.kill();
    }
}

fn owner() -> Option<u32> {
    getuid().is_root().then_some(NOBODY)
}
