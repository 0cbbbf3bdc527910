//! `trueorbit serve`, as a process.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::PathBuf;
use std::process::{Child, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rustix::process::{Pid, Resource, Rlimit, Signal, getrlimit, kill_process};
use tempfile::TempDir;

use super::{PATIENCE, Port, trueorbit, wait_until};

/// A server in a folder of its own, which holds its default ledger. It keeps that folder and
/// its addresses across restarts.
pub struct Server {
    flags: Vec<String>,
    variables: Vec<(String, String)>,
    grpc: Port,
    http: Port,
    folder: TempDir,
    /// Of every run so far.
    log: Arc<Mutex<String>>,
    running: Option<(Child, Option<JoinHandle<()>>)>,
}

impl Server {
    /// Runs `trueorbit serve` with these flags, and waits until it listens.
    pub fn start(flags: &[&str]) -> Self {
        let mut server = Self::stopped(flags);
        server.restart();
        server
    }

    /// As [`start`](Self::start), with a tokens file of this text at `path("tokens")`.
    pub fn with_tokens(tokens: &str, flags: &[&str]) -> Self {
        let mut server = Self::stopped(&[&["--tokens", "tokens"], flags].concat());
        fs::write(server.path("tokens"), tokens).unwrap();
        server.restart();
        server
    }

    /// As [`start`](Self::start), with a stderr of the test's own and so no [`log`](Self::log).
    pub fn logging_to(stderr: impl Into<Stdio>) -> Self {
        let mut server = Self::stopped(&[]);
        server.running = Some((server.launch(stderr.into()), None));
        wait_until("the server listens", || {
            TcpStream::connect(server.http_address()).is_ok()
        });
        server
    }

    /// A server that [`restart`](Self::restart) will start.
    pub fn stopped(flags: &[&str]) -> Self {
        Self {
            flags: flags.iter().map(ToString::to_string).collect(),
            variables: Vec::new(),
            grpc: Port::reserve(),
            http: Port::reserve(),
            folder: tempfile::tempdir().unwrap(),
            log: Arc::default(),
            running: None,
        }
    }

    /// Sets a variable for each later start.
    pub fn with_env(mut self, name: &str, value: &str) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }

    /// Kills the server if it is running, starts it again, and waits until it listens.
    pub fn restart(&mut self) {
        if let Err(log) = self.try_restart() {
            panic!("the server did not start:\n{log}");
        }
    }

    /// If the server fails instead of listening, gives what it wrote.
    pub fn try_restart(&mut self) -> Result<(), String> {
        let earlier = self.spawn();
        let mut listening = false;
        wait_until("the server listens or exits", || {
            listening = self.log()[earlier..].contains("listening");
            listening || !self.is_running()
        });
        if listening {
            return Ok(());
        }
        assert!(!self.wait().success());
        Err(self.log()[earlier..].into())
    }

    /// Restarts without waiting. Gives the length of the log before this run.
    pub fn spawn(&mut self) -> usize {
        self.kill();
        let earlier = self.log().len();
        let mut child = self.launch(Stdio::piped());
        let (stderr, log) = (child.stderr.take().unwrap(), self.log.clone());
        let copier = thread::spawn(move || {
            for line in BufReader::new(stderr).lines().map_while(Result::ok) {
                log.lock().unwrap().extend([&line, "\n"]);
            }
        });
        self.running = Some((child, Some(copier)));
        earlier
    }

    fn launch(&self, stderr: Stdio) -> Child {
        trueorbit()
            .args(["serve", "--listen", &self.address().to_string()])
            .args(["--http", &self.http_address().to_string()])
            .args(&self.flags)
            .envs(self.variables.clone())
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stderr(stderr)
            .spawn()
            .unwrap()
    }

    /// SIGKILL, if the server is running.
    pub fn kill(&mut self) {
        if let Some((child, _)) = &mut self.running {
            child.kill().unwrap();
            self.wait();
        }
    }

    /// SIGTERM, and how the server then exits.
    pub fn terminate(&mut self) -> ExitStatus {
        self.signal(Signal::TERM);
        self.wait()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    /// Waits for the server to exit.
    pub fn wait(&mut self) -> ExitStatus {
        wait_until("the server exits", || !self.is_running());
        let (mut child, copier) = self.running.take().expect("the server was started");
        if let Some(copier) = copier {
            copier.join().unwrap();
        }
        child.wait().unwrap()
    }

    pub fn is_running(&mut self) -> bool {
        self.running
            .as_mut()
            .is_some_and(|(child, _)| child.try_wait().unwrap().is_none())
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.running.as_ref().expect("the server was started").0)
    }

    /// Where it serves gRPC.
    pub fn address(&self) -> SocketAddr {
        self.grpc.address()
    }

    /// Where it serves its pages.
    pub fn http_address(&self) -> SocketAddr {
        self.http.address()
    }

    /// A file in the server's working folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// The status and body of one of the HTTP pages.
    pub fn get(&self, path: &str) -> (u16, String) {
        let mut socket = TcpStream::connect(self.http.address()).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket
            .write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes())
            .unwrap();
        let mut reply = String::new();
        socket.read_to_string(&mut reply).unwrap();
        let (head, body) = reply.split_once("\r\n\r\n").unwrap();
        (
            head.split(' ').nth(1).unwrap().parse().unwrap(),
            body.into(),
        )
    }

    /// The value of a series, such as `trueorbit_errors_total{code="ABORTED"}`.
    pub fn metric(&self, series: &str) -> f64 {
        let (_, page) = self.get("/metrics");
        let value = page
            .lines()
            .find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
        value
            .unwrap_or_else(|| panic!("no {series} in:\n{page}"))
            .parse()
            .unwrap()
    }

    /// Sets a soft limit of the running process, or with `None` lifts it.
    #[cfg(target_os = "linux")]
    pub fn limit(&self, resource: Resource, current: Option<u64>) {
        let maximum = getrlimit(resource).maximum;
        let limit = Rlimit {
            current: current.or(maximum),
            maximum,
        };
        rustix::process::prlimit(Some(self.pid()), resource, limit).unwrap();
    }

    /// The processor time that this run has used.
    pub fn processor_time(&self) -> Duration {
        processor_time(&self.pid().as_raw_pid().to_string())
    }

    fn read_proc(&self, name: &str) -> String {
        fs::read_to_string(format!("/proc/{}/{name}", self.pid().as_raw_pid())).unwrap()
    }

    /// The most memory that this run has had resident, in bytes.
    pub fn peak_memory(&self) -> u64 {
        let status = self.read_proc("status");
        let kib = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:"))
            .unwrap();
        kib.trim_end_matches("kB").trim().parse::<u64>().unwrap() << 10
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        if thread::panicking() {
            eprintln!("log of the server at {}:\n{}", self.address(), self.log());
        }
    }
}

/// The processor time of a process in `/proc`, with that of the children that it has waited for.
pub fn processor_time(process: &str) -> Duration {
    // Fields 14 to 17 count hundredths of a second.
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
    let fields = stat.split(' ').skip(13).take(4);
    let ticks = fields.map(|field| field.parse::<u64>().unwrap());
    Duration::from_millis(10 * ticks.sum::<u64>())
}
