//! The service on loopback, each figure beside what it is measured against in the same run.
//!
//! `cargo bench --bench service` prints a Markdown table in about two minutes. Names after `--`
//! pick parts: `read`, `cpu`, `orbit`, `latency`, `allocate`, `crowd`, `stalled`, and `million`,
//! which runs only if named. `stalled` needs 3 GiB, for the windows of its readers.

#[path = "../tests/support/mod.rs"]
mod support;

use std::hint::black_box;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use tonic::transport::{Channel, Endpoint};
use tonic::{Request, Streaming};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;
use trueorbit::proto::randomness_service_client::RandomnessServiceClient as Stub;
use trueorbit::proto::{AllocateRequest, Layout, ReadRequest, ReadResponse};
use trueorbit::{Generator, Kernel};

use support::{Server, output_of, processor_time, trueorbit};

const FAMILY: &str = "c487b7a416fb68039b8b431d";
const CALLERS: usize = 64;
const MIB: f64 = (1 << 20) as f64;

#[tokio::main]
async fn main() {
    let names: Vec<_> = std::env::args()
        .skip(1)
        .filter(|arg| !arg.starts_with('-'))
        .collect();
    let named = |part: &str| names.iter().any(|name| name == part);
    let wanted = |part| names.is_empty() || named(part);
    raise_file_limit();

    println!("Kernel: {}.\n", Kernel::selected().unwrap());
    println!("| Work | Measured | Beside | Ratio | Floor |\n|---|---|---|---|---|");
    if wanted("read") {
        read("chain", 1 << 28, "0.75").await;
    }
    if wanted("cpu") {
        cpu().await;
    }
    if wanted("orbit") {
        read("orbit", 1 << 22, "none").await;
    }
    if wanted("latency") {
        latency().await;
    }
    if wanted("allocate") {
        allocate().await;
    }
    if wanted("crowd") {
        crowd(1000, ["0.8", "0.5"]).await;
        crowd(10_000, ["none"; 2]).await;
    }
    if wanted("stalled") {
        stalled(8, 40, 8, "none").await;
        stalled(1, 1000, 0, "0.5").await;
    }
    if named("million") {
        million().await;
    }
}

/// `trueorbit read`, start to exit, against the library on one thread.
async fn read(layout: &str, words: usize, floor: &str) {
    let server = Server::start(&[]);
    let rate = |work: &dyn Fn()| {
        let started = Instant::now();
        work();
        4e-6 * words as f64 / started.elapsed().as_secs_f64()
    };
    let served = async || rate(&|| read_served(&server, layout, words));
    let local = async || rate(&|| read_locally(layout, words));
    let (served, local) = in_pairs(9, served, local).await;
    let work = format!("`read --layout {layout}`, 2^{} words", words.ilog2());
    compare(&work, served, "one local thread", local, "MB/s", floor);
}

/// The processor time of the server and of `trueorbit read`, less that of a local thread on the
/// same words, against that of sending as many bytes over TCP.
async fn cpu() {
    const WORDS: usize = 1 << 28;
    let server = Server::start(&[]);
    let spent = |work: &dyn Fn()| {
        let now = || 1e3 * (server.processor_time() + processor_time("self")).as_secs_f64();
        let before = now();
        work();
        now() - before
    };
    let served = async || {
        spent(&|| read_served(&server, "chain", WORDS)) - spent(&|| read_locally("chain", WORDS))
    };
    let bare = async || spent(&|| copy_over_tcp(4 * WORDS));
    let (served, bare) = in_pairs(9, served, bare).await;
    let work = "Processor time beyond the kernel, for 1 GiB of a chain";
    compare(work, served, "a bare TCP copy", bare, "ms", "under 1.5");
}

fn read_served(server: &Server, layout: &str, words: usize) {
    let (address, words) = (server.address().to_string(), words.to_string());
    let mut read = trueorbit();
    read.args(["read", "--server", &address, "--layout", layout]);
    read.args(["--words", &words, "--format", "raw"]);
    output_of(read.stdout(Stdio::null()));
}

fn read_locally(layout: &str, words: usize) {
    let id = format!("{layout}1-{FAMILY}-0").parse().unwrap();
    let (mut generator, mut buffer) = (Generator::new(id), vec![0; 1 << 16]);
    generator.expect(words as u64);
    for _ in 0..words / buffer.len() {
        generator.fill(black_box(&mut buffer)).unwrap();
    }
}

/// From one thread to another, with blocking calls, in pieces as large as the server's messages.
fn copy_over_tcp(bytes: usize) {
    const PIECE: usize = 512 << 10;
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut sender = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let (mut receiver, _) = listener.accept().unwrap();
    let (sent, mut received) = (vec![1; PIECE], vec![1; PIECE]);
    std::thread::scope(|scope| {
        scope.spawn(move || (0..bytes / PIECE).for_each(|_| sender.write_all(&sent).unwrap()));
        (0..bytes / PIECE).for_each(|_| receiver.read_exact(&mut received).unwrap());
    });
}

/// From sending a request to having its first words.
async fn latency() {
    let server = Server::start(&[]);
    let channel = connect(&server).await;
    let family = new_family(&channel).await;
    for (work, layout, stride) in [
        ("First words of a new orbit stream", Layout::Orbit, 0),
        (
            "First words after a chain seek",
            Layout::Chain,
            9_007_199_254_731,
        ),
    ] {
        let mut times = Vec::new();
        for task in 0..500 {
            let request = ReadRequest {
                offset: task * stride,
                ..request(&family, layout, task)
            };
            let started = Instant::now();
            let mut reply = Stub::new(channel.clone())
                .read(request)
                .await
                .unwrap()
                .into_inner();
            reply.message().await.unwrap().unwrap();
            times.push(1e3 * started.elapsed().as_secs_f64());
        }
        println!(
            "| {work}, median | {:.2} ms | | | under 2 ms |",
            median(times)
        );
    }
}

async fn allocate() {
    let server = Server::start(&[]);
    let callers = join_all((0..CALLERS).map(|_| connect(&server))).await;
    let allocations = async || {
        calls_a_second(&callers, |channel| async move {
            drop(new_family(&channel).await)
        })
        .await
    };
    let checks = async || {
        calls_a_second(&callers, |channel| async {
            HealthClient::new(channel)
                .check(HealthCheckRequest::default())
                .await
                .unwrap();
        })
        .await
    };
    let (allocations, checks) = in_pairs(5, allocations, checks).await;
    let work = "Unnamed allocations, 64 callers";
    compare(
        work,
        allocations,
        "health checks",
        checks,
        "a second",
        "0.5",
    );
}

async fn calls_a_second<F>(callers: &[Channel], call: fn(Channel) -> F) -> f64
where
    F: Future<Output = ()> + Send + 'static,
{
    let started = Instant::now();
    let callers = callers.iter().cloned().map(|channel| {
        tokio::spawn(async move {
            let mut calls = 0;
            while started.elapsed() < Duration::from_secs(1) {
                call(channel.clone()).await;
                calls += 1;
            }
            calls
        })
    });
    let calls: u32 = join_all(callers)
        .await
        .into_iter()
        .map(Result::unwrap)
        .sum();
    f64::from(calls) / started.elapsed().as_secs_f64()
}

/// Many chain streams against two.
async fn crowd(count: u64, [floor, slowest_floor]: [&str; 2]) {
    let server = Server::start(&[]);
    let mut slowest = Vec::new();
    let two = async || rates(&server, 2).await.iter().sum();
    let many = async || {
        let rates = rates(&server, count).await;
        slowest.push(rates.iter().copied().fold(f64::MAX, f64::min) / median(rates.clone()));
        rates.iter().sum()
    };
    let (many, two) = in_pairs(3, many, two).await;
    let work = format!("{count} chain streams, in all");
    compare(&work, many, "two streams", two, "MB/s", floor);
    println!(
        "| Their slowest reader | | the median reader | {:.2} | {slowest_floor} |",
        median(slowest)
    );
    print_memory(&server, 512);
}

/// The rate of each of `count` chain streams in MB/s, once all are under way. Up to a thousand,
/// each has a connection of its own.
async fn rates(server: &Server, count: u64) -> Vec<f64> {
    let channels = join_all((0..count.min(1000)).map(|_| connect(server))).await;
    let family = new_family(&channels[0]).await;
    let open = |(task, channel): (u64, &Channel)| {
        let (mut stub, request) = (
            Stub::new(channel.clone()),
            request(&family, Layout::Chain, task),
        );
        async move { stub.read(request).await.unwrap().into_inner() }
    };
    let start = Instant::now() + Duration::from_millis(300 + count.min(3000));
    let length = Duration::from_millis(2000 + count / 4);
    let readers = (0..count)
        .zip(channels.iter().cycle())
        .map(open)
        .map(|reply| tokio::spawn(async move { rate(&mut reply.await, start, length).await }));
    join_all(readers)
        .await
        .into_iter()
        .map(Result::unwrap)
        .collect()
}

/// In MB/s, over `length` from `start`.
async fn rate(reply: &mut Streaming<ReadResponse>, start: Instant, length: Duration) -> f64 {
    let mut bytes = 0;
    loop {
        let message = reply.message().await.unwrap().unwrap();
        match Instant::now().checked_duration_since(start) {
            None => {}
            Some(elapsed) if elapsed < length => bytes += message.data.len(),
            Some(_) => return 1e-6 * bytes as f64 / length.as_secs_f64(),
        }
    }
}

/// With 128 MiB for chains, each client's streams reach full speed and stall, one by one. Client
/// number `reader` then reads there, and at an idle server.
async fn stalled(clients: u64, each: u64, reader: u64, floor: &str) {
    let tokens: String = (0..=clients)
        .map(|n| format!("client{n} token{n}\n"))
        .collect();
    let [busy, idle] =
        [(); 2].map(|()| Server::with_tokens(&tokens, &["--chain-memory", "128MiB"]));
    let open = async |server, client| {
        let mut request = Request::new(request("", Layout::Chain, 0));
        let token = format!("Bearer token{client}").parse().unwrap();
        request.metadata_mut().insert("authorization", token);
        let reply = Stub::new(connect(server).await).read(request).await;
        reply.unwrap().into_inner()
    };
    let mut unread = Vec::new();
    for stream in 0..clients * each {
        let mut reply = open(&busy, stream / each).await;
        while reply.message().await.unwrap().unwrap().offset < 1 << 19 {}
        unread.push(reply);
    }
    let rate_at = async |server| {
        let mut reply = open(server, reader).await;
        let start = Instant::now() + Duration::from_millis(100);
        rate(&mut reply, start, Duration::from_secs(1)).await
    };
    let (beside, alone) = in_pairs(7, || rate_at(&busy), || rate_at(&idle)).await;
    let work = match reader < clients {
        true => format!("A reader beside {each} stalled streams of its own client"),
        false => format!("A reader beside {clients} clients with {each} stalled streams each"),
    };
    compare(&work, beside, "at an idle server", alone, "MB/s", floor);
    print_memory(&busy, 224);
}

fn print_memory(server: &Server, most: u32) {
    let memory = server.peak_memory() as f64 / MIB;
    println!("| The server's peak memory with them | {memory:.0} MiB | | | under {most} MiB |");
}

/// Memory over a million allocations, and the time that the ledger then takes to open.
async fn million() {
    let mut server = Server::start(&[]);
    let callers = join_all((0..250).map(|_| connect(&server))).await;
    for (label, each) in [("200,000", 800), ("1,000,000", 3200)] {
        let callers = callers.iter().cloned().map(|channel| {
            tokio::spawn(async move {
                for _ in 0..each {
                    new_family(&channel).await;
                }
            })
        });
        join_all(callers).await.into_iter().for_each(Result::unwrap);
        let memory = server.peak_memory() as f64 / MIB;
        println!("| Peak memory after {label} allocations | {memory:.0} MiB | | | none |");
    }
    let started = Instant::now();
    server.restart();
    let seconds = started.elapsed().as_secs_f64();
    let size = server.path("trueorbit.db").metadata().unwrap().len() as f64 / MIB;
    println!("| Starting on that ledger of {size:.0} MiB | {seconds:.1} s | | | none |");
}

/// With the frame and window sizes of the Rust client.
async fn connect(server: &Server) -> Channel {
    let endpoint = Endpoint::from_shared(format!("http://{}", server.address())).unwrap();
    let endpoint = endpoint
        .max_frame_size(1 << 20)
        .initial_stream_window_size(2 << 20)
        .initial_connection_window_size(1 << 30);
    endpoint.connect().await.unwrap()
}

async fn new_family(channel: &Channel) -> String {
    let reply = Stub::new(channel.clone())
        .allocate(AllocateRequest::default())
        .await;
    reply.unwrap().into_inner().family
}

fn request(family: &str, layout: Layout, task: u64) -> ReadRequest {
    ReadRequest {
        family: family.into(),
        layout: layout.into(),
        task,
        ..Default::default()
    }
}

/// Runs the two in turn, as the machine's speed drifts, and gives the pair of median ratio.
async fn in_pairs(
    rounds: usize,
    mut measured: impl AsyncFnMut() -> f64,
    mut beside: impl AsyncFnMut() -> f64,
) -> (f64, f64) {
    let mut pairs = Vec::new();
    for _ in 0..rounds {
        let beside = beside().await;
        pairs.push((measured().await, beside));
    }
    pairs.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    pairs[rounds / 2]
}

fn compare(work: &str, measured: f64, other: &str, beside: f64, unit: &str, floor: &str) {
    let ratio = measured / beside;
    println!("| {work} | {measured:.0} {unit} | {other}: {beside:.0} | {ratio:.2} | {floor} |");
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// A thousand connections come too near the usual soft limit.
fn raise_file_limit() {
    use rustix::process::{Resource::Nofile, getrlimit, setrlimit};
    let mut limit = getrlimit(Nofile);
    limit.current = limit.maximum;
    setrlimit(Nofile, limit).unwrap();
}
