//! Rates of trueorbit and of the Rust generators, in millions a second: of bytes, unless it says.

use std::hint::black_box;
use std::process::Command;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use trueorbit::rand_core::Rng;
use trueorbit::{Family, Float, Generator, Kernel, Layout, StreamId, Variate};

pub const FAMILY: &str = "c487b7a416fb68039b8b431d";
/// The argument that makes this program measure its own memory.
pub const MEMORY_CHILD: &str = "--memory-of";

const SAMPLE: Duration = Duration::from_millis(200);
/// Words in a piece, as the command line reads them.
const PIECE: usize = 1 << 16;

/// Parsing tests that it is prime, which a job does only once.
static PARSED: LazyLock<Family> = LazyLock::new(|| FAMILY.parse().expect("a family"));

/// Repeats `work`, which gives `count` things, until the sample is long enough.
fn rate(count: usize, mut work: impl FnMut()) -> f64 {
    let (start, mut done) = (Instant::now(), 0);
    while done == 0 || start.elapsed() < SAMPLE {
        work();
        done += count;
    }
    done as f64 / start.elapsed().as_secs_f64() / 1e6
}

fn generator(layout: Layout, kernel: Kernel, threads: usize) -> Generator {
    let id = StreamId::new(layout, *PARSED, 0).expect("a stream");
    Generator::new(id).with_kernel(kernel).with_threads(threads)
}

fn fill(generator: &mut Generator, words: &mut [u32]) {
    generator
        .fill(black_box(words))
        .expect("the read is in range");
}

pub fn chain(kernel: Kernel) -> f64 {
    chain_on_threads(kernel, 1, PIECE)
}

pub fn chain_on_threads(kernel: Kernel, threads: usize, piece: usize) -> f64 {
    let (mut generator, mut words) = (generator(Layout::Chain, kernel, threads), vec![1; piece]);
    rate(4 * piece, || fill(&mut generator, &mut words))
}

/// Variates in bulk.
pub fn variates<T: Float>(kernel: Kernel, variate: Variate) -> f64 {
    let mut generator = generator(Layout::Chain, kernel, 1);
    let mut values = vec![T::zeroed(); PIECE / 2];
    rate(values.len(), || {
        (generator.fill_variates(variate, black_box(&mut values))).expect("the read is in range");
    })
}

/// New chains that each give four words.
pub fn new_chains(kernel: Kernel) -> f64 {
    starts(|task| Generator::new(PARSED.chain(task).expect("a stream")).with_kernel(kernel))
}

/// New generators that each give four words.
pub fn starts<R: Rng>(new: impl Fn(u64) -> R) -> f64 {
    rate(1000, || {
        for task in 0..1000 {
            let mut rng = new(black_box(task));
            black_box([rng.next_u64(), rng.next_u64()]);
        }
    })
}

/// One read of a new orbit.
pub fn orbit(kernel: Kernel, threads: usize, bits: u64) -> f64 {
    let mut words = vec![1; bits as usize / 32];
    rate(4 * words.len(), || {
        fill(&mut generator(Layout::Orbit, kernel, threads), &mut words)
    })
}

/// A new orbit read a piece at a time, by a reader who may say how far it will go.
pub fn orbit_in_pieces(kernel: Kernel, bits: u64, is_announced: bool) -> f64 {
    rate(bits as usize / 8, || {
        read_in_pieces(kernel, bits, is_announced)
    })
}

fn read_in_pieces(kernel: Kernel, bits: u64, is_announced: bool) {
    let (mut generator, end) = (generator(Layout::Orbit, kernel, 1), bits / 32);
    if is_announced {
        generator.expect(end);
    }
    let mut words = vec![0; PIECE];
    while generator.position() < end {
        let count = (end - generator.position()).min(PIECE as u64) as usize;
        fill(&mut generator, &mut words[..count]);
    }
}

pub fn bytes_of(mut rng: impl Rng) -> f64 {
    let mut bytes = vec![1; 4 * PIECE];
    rate(bytes.len(), || rng.fill_bytes(black_box(&mut bytes)))
}

/// The peak resident memory of a fresh process that reads one orbit, in MB. Linux only.
pub fn peak_memory(bits: u64) -> Option<f64> {
    let mut child = Command::new(std::env::current_exe().ok()?);
    let output = child
        .args([MEMORY_CHILD, &bits.to_string()])
        .output()
        .ok()?;
    let status = String::from_utf8_lossy(&output.stdout);
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.trim_end_matches("kB").trim().parse::<f64>().ok()? * 1024e-6)
}

pub fn run_memory_child(kernel: Kernel, bits: u64) {
    read_in_pieces(kernel, bits, true);
    print!(
        "{}",
        std::fs::read_to_string("/proc/self/status").unwrap_or_default()
    );
}
