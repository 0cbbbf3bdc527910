//! The transform's primes and their roots of unity, worked out at compile time.
//!
//! A transform splits `tⁿ - 1` down a binary tree. Node `j` of any level stands for `tᵐ - w(j)²`,
//! and its children `2j` and `2j + 1` for `t^(m/2) ∓ w(j)`. With `ρ(i)` a primitive `2^(i+2)`-th
//! root, `w(j)` is the product of `ρ(i)` over the bits `i` of `j`.

use crate::kernel::simd::MAX_LANES;

/// Levels that the tree can have: 2²⁸ divides each `p - 1`.
pub(super) const LEVELS: usize = 28;
/// `w(j)` is tabled below this.
pub(super) const TABLED: usize = 1024;

/// The four largest such primes below 2⁵⁰. Each has `2⁵⁰ - p < 2³⁶`.
pub(super) const WIDE: Primes = primes([4_194_201, 4_194_198, 4_194_157, 4_194_100]);
/// The four largest with `5p < 2⁵²`. That room spares IFMA a third of its forward butterfly.
pub(super) const NARROW: Primes = primes([3_355_437, 3_355_428, 3_355_380, 3_355_371]);

pub(super) type Primes = [u64; 4];

const fn primes([a, b, c, d]: [u64; 4]) -> Primes {
    [
        a << LEVELS | 1,
        b << LEVELS | 1,
        c << LEVELS | 1,
        d << LEVELS | 1,
    ]
}

/// The most products of two limbs whose sum the first three primes can tell apart.
pub(super) const fn three_prime_terms([p, q, r, _]: Primes) -> usize {
    ((((p as u128 * q as u128) >> 32) * r as u128) >> 96) as usize
}

/// How an instruction set writes a constant factor.
#[derive(Clone, Copy)]
pub(super) enum Encoding {
    /// Times two to this power, which a dot product also divides by.
    Montgomery(u64),
    /// The bits of a double from `-p/2` to `p/2`.
    #[cfg(target_arch = "x86_64")]
    Double,
}

impl Encoding {
    /// What a dot product divides by, modulo `p`.
    const fn radix(self, p: u64) -> u64 {
        match self {
            Encoding::Montgomery(bits) => ((1u128 << bits) % p as u128) as u64,
            #[cfg(target_arch = "x86_64")]
            Encoding::Double => 1,
        }
    }

    pub(super) const fn encode(self, value: u64, p: u64) -> u64 {
        match self {
            Encoding::Montgomery(_) => mul(value, self.radix(p), p),
            #[cfg(target_arch = "x86_64")]
            Encoding::Double => (value as f64 - (value / p.div_ceil(2) * p) as f64).to_bits(),
        }
    }
}

/// One prime's constants, encoded for one instruction set.
pub(super) struct Prime {
    pub(super) p: u64,
    /// `1/p` modulo 2⁶⁴.
    pub(super) reciprocal: u64,
    /// `floor(2⁹² / p)`.
    #[cfg(target_arch = "x86_64")]
    pub(super) ratio: u64,
    pub(super) forward: Roots,
    pub(super) inverse: Roots,
    /// For Garner's method: -1 over the product of the earlier primes from the `i`-th on.
    pub(super) garner: [u64; 4],
    /// The radix over the product of all the earlier primes, not encoded.
    descale: u64,
}

/// Roots of unity, or their inverses.
pub(super) struct Roots {
    /// `w(j)`.
    pub(super) nodes: [u64; TABLED],
    /// `ρ(i)`.
    pub(super) bits: [u64; LEVELS - 1],
    /// `w(lane · 2^depth)`, by depth and lane.
    pub(super) lanes: [[u64; MAX_LANES]; LEVELS],
}

impl Prime {
    pub(super) const fn all(primes: Primes, encoding: Encoding) -> [Prime; 4] {
        [
            Prime::new(primes, 0, encoding),
            Prime::new(primes, 1, encoding),
            Prime::new(primes, 2, encoding),
            Prime::new(primes, 3, encoding),
        ]
    }

    const fn new(primes: Primes, index: usize, encoding: Encoding) -> Prime {
        let p = primes[index];
        let mut non_square = 2;
        while pow(non_square, p / 2, p) == 1 {
            non_square += 1;
        }
        let root = pow(non_square, p >> LEVELS, p);
        let (mut garner, mut product, mut i) = ([0; 4], 1, index);
        while i > 0 {
            i -= 1;
            product = mul(product, pow(primes[i], p - 2, p), p);
            garner[i] = encoding.encode(p - product, p);
        }
        // p = 1 + u, and u³ is zero modulo 2⁶⁴.
        let u = p - 1;
        Prime {
            p,
            reciprocal: u.wrapping_mul(u).wrapping_sub(u).wrapping_add(1),
            #[cfg(target_arch = "x86_64")]
            ratio: ((1 << 92) / p as u128) as u64,
            forward: Roots::new(root, p, encoding),
            inverse: Roots::new(pow(root, p - 2, p), p, encoding),
            garner,
            descale: mul(product, encoding.radix(p), p),
        }
    }

    /// The factor that undoes `levels` levels of doubling and a dot product's radix, and divides by
    /// the earlier primes.
    pub(super) fn descale(&self, levels: u32, encoding: Encoding) -> u64 {
        let halved = self.p - (self.p >> levels);
        encoding.encode(mul(self.descale, halved, self.p), self.p)
    }
}

impl Roots {
    /// `root` is a primitive `2^LEVELS`-th root.
    const fn new(root: u64, p: u64, encoding: Encoding) -> Roots {
        let mut rho = [root; LEVELS - 1];
        let mut i = LEVELS - 2;
        while i > 0 {
            rho[i - 1] = mul(rho[i], rho[i], p);
            i -= 1;
        }
        let mut roots = Roots {
            nodes: [0; TABLED],
            bits: [0; LEVELS - 1],
            lanes: [[0; MAX_LANES]; LEVELS],
        };
        while i < TABLED {
            roots.nodes[i] = encoding.encode(w(i as u64, &rho, p), p);
            if i < rho.len() {
                roots.bits[i] = encoding.encode(rho[i], p);
            }
            let (depth, lane) = (i / MAX_LANES, i % MAX_LANES);
            if depth < LEVELS {
                roots.lanes[depth][lane] = encoding.encode(w((lane as u64) << depth, &rho, p), p);
            }
            i += 1;
        }
        roots
    }
}

/// Bits past the tree's last level are ignored: such entries are never read.
const fn w(mut node: u64, rho: &[u64], p: u64) -> u64 {
    let mut product = 1;
    while (node.trailing_zeros() as usize) < rho.len() {
        product = mul(product, rho[node.trailing_zeros() as usize], p);
        node &= node - 1;
    }
    product
}

const fn mul(a: u64, b: u64, p: u64) -> u64 {
    (a as u128 * b as u128 % p as u128) as u64
}

const fn pow(mut base: u64, mut exponent: u64, p: u64) -> u64 {
    let mut power = 1;
    while exponent > 0 {
        if exponent % 2 == 1 {
            power = mul(power, base, p);
        }
        (base, exponent) = (mul(base, base, p), exponent / 2);
    }
    power
}
