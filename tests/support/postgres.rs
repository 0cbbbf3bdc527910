//! A temporary PostgreSQL cluster, and PgBouncer. Mark a test that uses one
//! `#[ignore = "needs PostgreSQL"]`.

use std::fs::{self, File, Permissions};
use std::io::{Read, Write};
use std::net::SocketAddr;
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, getuid, kill_process};
use tempfile::TempDir;

use super::{Certificates, Port, output_of, wait_until};

/// PostgreSQL and PgBouncer refuse to run as root, so then they run as `nobody`.
const NOBODY: u32 = 65534;

/// [`Postgres::PASSWORD`] as it is stored, but hashed once and not 4,096 times, which is slow in a
/// build for tests.
const VERIFIER: &str = "SCRAM-SHA-256$1:c2FsdA==$vU7qQHe4zyvb+gdlqn8HCqZ1CPJn579jQwNZNeVLrjo=:\
    Tn5RbbgYw5n/IzxIfgMljAJFhufZWwjU1NGh0O5CPgg=";

pub struct Postgres {
    daemon: Daemon,
    settings: Vec<String>,
}

impl Postgres {
    /// Of the user `trueorbit`. No log may show it.
    pub const PASSWORD: &str = "pw-7c1e5b9d";

    /// The setting that makes each commit wait for a standby.
    pub const SYNCHRONOUS: &str = "synchronous_standby_names=*";

    /// Starts a new cluster with settings such as `synchronous_commit=off`.
    pub fn start(settings: &[&str]) -> Self {
        let mut cluster = Self::create(settings);
        cluster.restart();
        cluster
    }

    /// Starts a new cluster that refuses connections without TLS.
    pub fn with_tls(certificates: &Certificates) -> Self {
        let mut cluster = Self::create(&["ssl=on"]);
        cluster.install("server.crt", &certificates.cert);
        cluster.install("server.key", &certificates.key);
        cluster.admit("hostssl all all 127.0.0.1/32 scram-sha-256");
        cluster.restart();
        cluster
    }

    /// A new cluster that [`restart`](Self::restart) will start.
    pub fn create(settings: &[&str]) -> Self {
        let cluster = Self::empty(settings);
        cluster.daemon.save("password", VERIFIER);
        output_of(
            (cluster.program("initdb"))
                .args(["--pgdata=data", "--username=trueorbit", "--pwfile=password"])
                .args(["--auth=scram-sha-256", "--encoding=UTF8", "--no-locale"])
                .args(["--no-sync", "--wal-segsize=1"]),
        );
        cluster
    }

    fn empty(settings: &[&str]) -> Self {
        Self {
            daemon: Daemon::new(),
            settings: settings.iter().map(ToString::to_string).collect(),
        }
    }

    /// Starts a standby of this cluster, with settings of its own.
    pub fn standby(&self, settings: &[&str]) -> Self {
        let mut standby = Self::empty(settings);
        standby.follow(self);
        standby
    }

    /// Discards this cluster's data, and starts it as a standby of `primary`.
    pub fn follow(&mut self, primary: &Self) {
        self.kill();
        let _ = fs::remove_dir_all(self.folder().join("data"));
        output_of(
            (self.program("pg_basebackup"))
                .args([
                    "--pgdata=data",
                    "--write-recovery-conf",
                    "--checkpoint=fast",
                ])
                .args(["--no-sync", "--no-manifest", "--dbname", &primary.url()]),
        );
        self.restart();
    }

    /// Makes a standby the primary.
    pub fn promote(&self) {
        assert_eq!(self.sql("SELECT pg_promote()"), "t");
    }

    /// Copies a file into the data folder.
    pub fn install(&self, name: &str, source: &str) {
        let contents = fs::read_to_string(source).unwrap();
        self.daemon.save(&format!("data/{name}"), &contents);
    }

    /// Replaces `pg_hba.conf`, from the next start.
    pub fn admit(&self, lines: &str) {
        self.daemon.save("data/pg_hba.conf", lines);
    }

    pub fn address(&self) -> SocketAddr {
        self.daemon.port.address()
    }

    /// Holds its socket.
    pub fn folder(&self) -> &Path {
        self.daemon.folder.path()
    }

    /// What to give `--ledger`.
    pub fn url(&self) -> String {
        Self::url_of(&[self.address()])
    }

    /// The same, with several hosts or with a go-between.
    pub fn url_of(hosts: &[SocketAddr]) -> String {
        let hosts: Vec<_> = hosts.iter().map(ToString::to_string).collect();
        let (password, hosts) = (Self::PASSWORD, hosts.join(","));
        format!("postgres://trueorbit:{password}@{hosts}/postgres")
    }

    /// Kills the cluster if it is running, starts it again, and waits until it takes connections.
    pub fn restart(&mut self) {
        let port = self.address().port().to_string();
        let mut postgres = self.program("postgres");
        postgres.args(["-D", "data", "-h", "127.0.0.1", "-p", &port]);
        postgres.arg("-k").arg(self.folder());
        // A standby that was away catches up, and promptly.
        let standing = ["wal_keep_size=1GB", "wal_retrieve_retry_interval=100ms"];
        let settings = self.settings.iter().map(String::as_str).chain(standing);
        postgres.args(settings.flat_map(|setting| ["-c", setting]));
        self.daemon.restart(postgres, "ready to accept");
    }

    /// Stops every process of the cluster with no checkpoint, so that it next starts as it
    /// would after a crash.
    pub fn kill(&mut self) {
        self.daemon.kill();
    }

    /// Runs SQL, and gives the rows as lines with `|` between columns.
    pub fn sql(&self, sql: &str) -> String {
        output_of(psql().args(["-c", sql, &self.url()]))
            .trim_end()
            .into()
    }

    /// Locks the ledger's table in a mode such as `SHARE`, until the result is dropped.
    pub fn lock(&self, mode: &str) -> impl Drop + use<> {
        struct Lock(Child);
        impl Drop for Lock {
            fn drop(&mut self) {
                // This closes its input first.
                self.0.wait().unwrap();
            }
        }
        let mut psql = psql();
        psql.arg(self.url()).stdin(Stdio::piped());
        let mut child = psql.stdout(Stdio::piped()).spawn().unwrap();
        let sql = format!("BEGIN; LOCK trueorbit_allocations IN {mode} MODE; SELECT 1;");
        writeln!(child.stdin.as_ref().unwrap(), "{sql}").unwrap();
        let locked = child.stdout.as_mut().unwrap().read_exact(&mut [0; 2]);
        locked.unwrap();
        Lock(child)
    }

    fn program(&self, name: &str) -> Command {
        self.daemon.command(program(name))
    }
}

/// PgBouncer in transaction mode, with a pool that hands its backends out in turn.
pub struct Pooler(Daemon);

impl Pooler {
    pub fn before(database: &Postgres) -> Self {
        let mut daemon = Daemon::new();
        let (port, target) = (daemon.port.address().port(), database.address().port());
        daemon.save("users", &format!(r#""trueorbit" "{VERIFIER}""#));
        let settings = [
            "[databases]",
            &format!("postgres = host=127.0.0.1 port={target}"),
            "[pgbouncer]",
            "listen_addr = 127.0.0.1",
            &format!("listen_port = {port}"),
            "unix_socket_dir =",
            "auth_type = scram-sha-256",
            "auth_file = users",
            "pool_mode = transaction",
            "default_pool_size = 50",
            "server_round_robin = 1",
            "server_login_retry = 1",
            // Whatever a transaction leaves on its backend is then surely gone.
            "server_reset_query_always = 1",
        ];
        daemon.save("pgbouncer.ini", &settings.join("\n"));
        let packaged = Path::new("/usr/sbin/pgbouncer");
        let name = Path::new("pgbouncer");
        let mut command = daemon.command(if packaged.exists() { packaged } else { name });
        command.arg("pgbouncer.ini");
        daemon.restart(command, "process up");
        Self(daemon)
    }

    /// What to give `--ledger`.
    pub fn url(&self) -> String {
        Postgres::url_of(&[self.0.port.address()])
    }
}

/// A server's process, folder and port.
struct Daemon {
    folder: TempDir,
    port: Port,
    running: Option<Child>,
}

impl Daemon {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        chown(&folder, owner(), owner()).unwrap();
        Self {
            folder,
            port: Port::reserve(),
            running: None,
        }
    }

    /// Waits until the log has the words `ready`.
    fn restart(&mut self, mut command: Command, ready: &str) {
        self.kill();
        let log = self.folder.path().join("log");
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let child = command.stderr(File::create(&log).unwrap()).spawn();
        let child = self.running.insert(child.unwrap());
        wait_until("it takes connections", || {
            let log = fs::read_to_string(&log).unwrap();
            let exited = child.try_wait().unwrap().is_some();
            assert!(!exited, "{command:?} exited:\n{log}");
            log.contains(ready)
        });
    }

    fn kill(&mut self) {
        if let Some(mut child) = self.running.take()
            && child.try_wait().unwrap().is_none()
        {
            kill_process(Pid::from_child(&child), Signal::QUIT).unwrap();
            child.wait().unwrap();
        }
    }

    fn save(&self, name: &str, contents: &str) {
        let path = self.folder.path().join(name);
        fs::write(&path, contents).unwrap();
        fs::set_permissions(&path, Permissions::from_mode(0o600)).unwrap();
        chown(&path, owner(), owner()).unwrap();
    }

    fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = bare(program.as_ref());
        command.current_dir(&self.folder);
        unprivileged(&mut command);
        command
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.kill();
    }
}

/// psql, printing bare rows and never asking for a password.
pub fn psql() -> Command {
    let mut command = bare(&program("psql"));
    command.arg("-XAtqw").env("PGCLIENTENCODING", "UTF8");
    command
}

/// Makes a command run as a user whom permissions bind.
pub fn unprivileged(command: &mut Command) -> &mut Command {
    if let Some(id) = owner() {
        command.uid(id).gid(id);
    }
    command
}

/// With none of libpq's variables or files.
fn bare(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.env_clear();
    command.envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
    command.env("HOME", "/nonexistent").env("LC_ALL", "C");
    command
}

/// Debian keeps the server's programs off the path.
fn program(name: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten();
    let folders = versions.flatten().map(|version| version.path().join("bin"));
    let folders = folders.filter(|folder| folder.join("postgres").exists());
    folders.max().map_or(name.into(), |at| at.join(name))
}

fn owner() -> Option<u32> {
    getuid().is_root().then_some(NOBODY)
}
