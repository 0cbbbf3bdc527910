//! The kernels beside their peers: the tables and the plot of `docs/performance.md`.
//!
//! The last column is the project's own target for a ratio, which the docs leave out. Two threads on
//! one orbit, and unannounced pieces just past a doubling, often miss theirs.
//!
//! ```text
//! cargo bench --bench compare              every row
//! cargo bench --bench compare -- Chain     the rows whose first column holds a word
//! cargo bench --bench compare -- --plot    docs/images/orbit-rate.svg
//! ```

mod ours;
mod peers;
mod sweep;
mod table;

use peers::Peer;
use rand::SeedableRng;
use table::{Table, three_digits};
use trueorbit::{Kernel, Variate};

/// Bits of a link's orbit, with the warm-up.
const LINK_BITS: u64 = 4352;
const NEWTON: &str = "`gmp_peer newton`";

/// Powers of two, which the warm-up takes just past a transform's size, and lengths between them.
const LENGTHS: [(&str, u64); 5] = [
    ("10⁶", 1_000_000),
    ("2²⁰", 1 << 20),
    ("7 · 2²⁰", 7 << 20),
    ("2²⁶", 1 << 26),
    ("2²⁸", 1 << 28),
];

/// Here setting up is much of the cost.
const SHORT_LENGTHS: [u64; 2] = [1024, 16_352];

fn main() {
    let args: Vec<String> = std::env::args()
        .skip(1)
        .filter(|arg| arg != "--bench")
        .collect();
    let best = Kernel::selected().unwrap_or_else(|error| panic!("{error}"));
    if let [flag, bits] = &args[..]
        && flag == ours::MEMORY_CHILD
    {
        return ours::run_memory_child(best, bits.parse().expect("a number of bits"));
    }
    for kernel in Kernel::ALL.iter().filter(|kernel| !kernel.is_available()) {
        eprintln!("skipped: the {kernel} kernel, which this CPU lacks");
    }
    let gmp = Peer::build("gmp_peer", &["-O2", "-lgmp"], "GMP's headers");
    if args == ["--plot"] {
        return sweep::plot(gmp.as_ref()).unwrap_or_else(|error| panic!("{error}"));
    }
    let table = Table::new(args);
    table.head("MB/s");
    chain_on_ifma(&table);
    for (wide, narrow, floor) in [
        (Kernel::Avx512, Kernel::Avx2, "1.4×"),
        (Kernel::Neon, Kernel::Portable, "1.5×"),
    ] {
        if wide.is_available() {
            let (work, peer) = (format!("Chain, {wide}"), format!("Chain, {narrow}"));
            let (ours, theirs) = (|| ours::chain(wide), || ours::chain(narrow));
            table.pair(&work, ours, &peer, theirs, floor);
        }
    }
    chain_beside_common_generators(&table, best);
    if let Some(gmp) = &gmp {
        beside_gmp(&table, gmp, best);
    }
    threads_and_pieces(&table, best);
    table.head("Millions a second");
    variates(&table);
    new_chains(&table, best);
    memory(&table);
}

fn chain_on_ifma(table: &Table) {
    let build = |name| Peer::build(name, &["-O3", "-march=native"], "AVX-512 IFMA");
    let chain = || ours::chain(Kernel::Ifma);
    if let Some(sketch) = build("lanes_sketch") {
        table.pair(
            "Chain, ifma",
            chain,
            "`lanes_sketch`",
            || sketch.sketch_rate(),
            "1.25×",
        );
    }
    if let Some(multiplier) = build("multiplier") {
        let instructions = ifma_instructions_for_eight_links();
        let peer = format!("Its {instructions} IFMA instructions for 8 links, at this CPU's peak");
        let limit = || multiplier.rate(&[]) / f64::from(instructions) * 8.0 * 512.0;
        table.pair("Chain, ifma", chain, &peer, limit, "");
    }
}

/// Counted from `src/kernel/chain`: two instructions a product, and seven to divide out a limb.
fn ifma_instructions_for_eight_links() -> u32 {
    let (limbs, columns, half) = (88, 87, 43);
    let square = half * (half + 1) / 2;
    let cube = (2..=columns).map(|k| k / 2).sum::<u32>();
    // An early limb has a pair that is multiplied plainly, and a late carry.
    let (diagonal, early) = (columns - 1, 2 * (half - 1));
    2 * (square + cube + diagonal + early) + 7 * limbs
}

fn chain_beside_common_generators(table: &Table, best: Kernel) {
    let peers: [(_, fn() -> _); 3] = [
        ("MT19937 (`rand_mt`)", || {
            ours::bytes_of(rand_mt::Mt::new(5489))
        }),
        ("PCG64 (`rand_pcg`)", || {
            ours::bytes_of(rand_pcg::Pcg64::seed_from_u64(1))
        }),
        ("ChaCha12 (`rand_chacha`)", || {
            ours::bytes_of(rand_chacha::ChaCha12Rng::seed_from_u64(1))
        }),
    ];
    for (peer, theirs) in peers {
        table.pair(
            &format!("Chain, {best}"),
            || ours::chain(best),
            peer,
            theirs,
            "",
        );
    }
}

fn beside_gmp(table: &Table, gmp: &Peer, best: Kernel) {
    let available = |(kernel, _): &(Kernel, &str)| kernel.is_available();
    for (kernel, floor) in [(Kernel::Avx2, "12×"), (Kernel::Portable, "6×")]
        .into_iter()
        .filter(available)
    {
        let (peer, theirs) = (format!("{NEWTON}, 4,352 bits"), || {
            gmp.gmp_rate("newton", LINK_BITS)
        });
        table.pair(
            &format!("Chain, {kernel}"),
            || ours::chain(kernel),
            &peer,
            theirs,
            floor,
        );
    }
    for bits in SHORT_LENGTHS {
        let (work, theirs) = (format!("Orbit of {bits} bits, {best}"), || {
            gmp.gmp_rate("newton", bits)
        });
        table.pair(&work, || ours::orbit(best, 1, bits), NEWTON, theirs, "1×");
    }
    let kernels = [
        (Kernel::Ifma, "7×"),
        (Kernel::Avx2, "3×"),
        (Kernel::Portable, ""),
    ];
    for (kernel, floor) in kernels.into_iter().filter(available) {
        let lengths = if kernel == Kernel::Portable {
            &LENGTHS[..1]
        } else {
            &LENGTHS
        };
        for &(length, bits) in lengths {
            let (work, theirs) = (format!("Orbit of {length} bits, {kernel}"), || {
                gmp.gmp_rate("newton", bits)
            });
            table.pair(
                &work,
                || ours::orbit(kernel, 1, bits),
                NEWTON,
                theirs,
                floor,
            );
        }
    }
    let (length, bits) = LENGTHS[0];
    let (work, peer) = (
        format!("Orbit of {length} bits, {best}"),
        "The paper's loop on GMP",
    );
    table.pair(
        &work,
        || ours::orbit(best, 1, bits),
        peer,
        || gmp.gmp_rate("serial", bits),
        "",
    );
}

fn threads_and_pieces(table: &Table, best: Kernel) {
    let chain = |threads| ours::chain_on_threads(best, threads, 1 << 22);
    table.pair(
        "Two threads, chain",
        || chain(2),
        "One thread",
        || chain(1),
        "1.8×",
    );
    for (length, bits) in [("2²⁶", 1 << 26), ("2²⁸", 1 << 28)] {
        let orbit = |threads| ours::orbit(best, threads, bits);
        let work = format!("Two threads, orbit of {length} bits");
        table.pair(&work, || orbit(2), "One thread", || orbit(1), "1.5×");
    }

    // A reader who says nothing pays most just past a doubling, and least just before one.
    let cases = [
        ("2²⁴ bits, length announced", 1 << 24, true),
        ("2²⁴ bits, unannounced", 1 << 24, false),
        ("2²⁴ + 2¹⁸ bits, unannounced", 65 << 18, false),
    ];
    for (case, bits, is_announced) in cases {
        let pieces = || ours::orbit_in_pieces(best, bits, is_announced);
        let work = format!("Pieces of an orbit of {case}");
        table.pair(
            &work,
            pieces,
            "One read",
            || ours::orbit(best, 1, bits),
            "0.5×",
        );
    }
}

fn variates(table: &Table) {
    for &kernel in Kernel::ALL
        .iter()
        .rev()
        .filter(|kernel| kernel.is_available())
    {
        let widths: [(_, fn(_, _) -> _); 2] = [
            ("f64", ours::variates::<f64>),
            ("f32", ours::variates::<f32>),
        ];
        for (width, rate) in widths {
            let work = format!("Normal `{width}`, {kernel}");
            let (normal, uniform) = (
                || rate(kernel, Variate::Normal),
                || rate(kernel, Variate::Uniform),
            );
            table.pair(&work, normal, "Uniform", uniform, "0.667×");
        }
    }
}

fn new_chains(table: &Table, best: Kernel) {
    let theirs = || ours::starts(rand_chacha::ChaCha12Rng::seed_from_u64);
    table.pair(
        "A new chain and four words",
        || ours::new_chains(best),
        "ChaCha12",
        theirs,
        "",
    );
}

fn memory(table: &Table) {
    if !table.wants("Memory") {
        return;
    }
    println!("\n| Orbit | Peak memory, MB | Times its output | Ceiling |\n|---|--:|--:|--:|");
    for (length, bits) in [
        ("2²⁵", 1 << 25),
        ("2²⁸", 1 << 28),
        ("7 · 2²⁷", 7 << 27),
        ("2³⁰", 1 << 30),
    ] {
        match ours::peak_memory(bits) {
            Some(peak) => {
                let ratio = three_digits(peak / (bits as f64 / 8e6));
                println!(
                    "| {length} bits | {} | {ratio}× | 12× |",
                    three_digits(peak)
                );
            }
            None => eprintln!("skipped: peak memory of {length} bits, which needs Linux"),
        }
    }
}
