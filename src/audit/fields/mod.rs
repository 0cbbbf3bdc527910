//! Which seeds of a set share a cubic field. Both answers are proved.
//!
//! - *Different:* modulo a prime that divides neither discriminant, the number of roots depends on
//!   the field alone. Two seeds with different counts have different fields.
//! - *Same:* one root is written as a rational function of the other, and checked exactly.
//!
//! Each prime splits the seeds three ways, so `n` seeds need about `log n` primes each.

mod isomorphism;
mod roots;
#[cfg(test)]
mod tests;

use num_bigint::BigInt;

use crate::cubic::{Seed, SeedSet};
use roots::{count_roots, residue, root_table};

/// Primes in a row that must fail to split a group before it is worth trying to prove it one field.
const PATIENCE: usize = 12;

/// Some seeds of one set.
pub(crate) enum Seeds<'a> {
    /// The first so many, from `d = -1` down.
    First(usize),
    /// Those with these values of `-d`.
    Listed(&'a [u128]),
}

impl Seeds<'_> {
    pub(crate) fn count(&self) -> usize {
        match self {
            Seeds::First(count) => *count,
            Seeds::Listed(values) => values.len(),
        }
    }
}

pub(crate) struct Census {
    pub(crate) distinct: usize,
    /// The fields with more than one seed, as sorted indices of seeds.
    pub(crate) shared: Vec<Vec<usize>>,
}

pub(crate) fn census(set: &SeedSet, seeds: &Seeds, mut advance: impl FnMut(usize)) -> Census {
    let mut prints = fingerprints(set, seeds);
    prints.sort_unstable();
    let mut census = Census {
        distinct: 0,
        shared: Vec::new(),
    };
    let mut alone = 0;
    for group in prints.chunk_by(|a, b| a >> INDEX_BITS == b >> INDEX_BITS) {
        if group.len() == 1 {
            alone += 1;
            continue;
        }
        let members = group.iter().map(|print| {
            let index = (print % MAX_SEEDS) as usize;
            let minus_d = match seeds {
                Seeds::First(_) => index as u128 + 1,
                Seeds::Listed(values) => values[index],
            };
            let [b, c] = set.coefficients().map(BigInt::clone);
            (
                index,
                Seed::new(b, c, -BigInt::from(minus_d)).expect("the seed is in the set"),
            )
        });
        settle(members.collect(), &mut census, &mut advance);
    }
    advance(alone);
    census.distinct += alone;
    census.shared.sort();
    census
}

const INDEX_BITS: u32 = 24;
/// The most seeds in one census.
pub(crate) const MAX_SEEDS: u64 = 1 << INDEX_BITS;

/// For each seed, a hash of its root counts modulo small primes, and then its index.
///
/// Where `b² - 3c` is no square modulo `p`, no discriminant of the set is a multiple of `p`, and the
/// count is a table look-up. There is no such prime when `b² = 3c`.
fn fingerprints(set: &SeedSet, seeds: &Seeds) -> Vec<u64> {
    let count = seeds.count();
    assert!(count as u64 <= MAX_SEEDS);
    let [b, c] = set.coefficients();
    let gap = b * b - 3u8 * c;
    let is_usable = |&p: &u64| {
        let gap = residue(&gap, p);
        machine_prime::is_prime(p) && (0..p).all(|x| x * x % p != gap)
    };
    // A prime tells about 1.4 bits, so few pairs of seeds get past this many.
    let wanted = 4 + 3 * count.max(1).ilog2() as usize / 2;
    let mut hashes = vec![0u64; count];
    for p in (5..2000).filter(is_usable).take(wanted) {
        let table = root_table([b, c].map(|value| residue(value, p)), p);
        let weight = p
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .rotate_left(29)
            .wrapping_pow(3)
            | 1;
        let mut table: Vec<u64> = table
            .into_iter()
            .map(|roots| weight.wrapping_mul(roots))
            .collect();
        match seeds {
            Seeds::First(_) => {
                table.rotate_left(1);
                for period in hashes.chunks_mut(table.len()) {
                    period
                        .iter_mut()
                        .zip(&table)
                        .for_each(|(hash, term)| *hash ^= term);
                }
            }
            Seeds::Listed(values) => {
                for (hash, value) in hashes.iter_mut().zip(*values) {
                    *hash ^= table[(value % u128::from(p)) as usize];
                }
            }
        }
    }
    hashes
        .into_iter()
        .zip(0..)
        .map(|(hash, index)| hash >> INDEX_BITS << INDEX_BITS | index)
        .collect()
}

/// Splits a group by larger primes, until each part is one seed or is proved to be one field.
fn settle(group: Vec<(usize, Seed)>, census: &mut Census, advance: &mut impl FnMut(usize)) {
    // Primes far above the size of a group rarely divide any of its discriminants.
    let mut pending = vec![(group, 1 << 30, 0)];
    while let Some((mut group, after, stalls)) = pending.pop() {
        if group.len() == 1 || stalls == PATIENCE {
            let (index, first) = group.remove(0);
            let same = group.extract_if(.., |(_, other)| isomorphism::is_proved(&first, other));
            let field: Vec<usize> = std::iter::once(index)
                .chain(same.map(|(index, _)| index))
                .collect();
            census.distinct += 1;
            advance(field.len());
            // Whatever is left failed the proof, and must be told from `first` by a prime.
            assert!(
                group
                    .iter()
                    .all(|(_, other)| are_different(&first, other, after))
            );
            census.shared.extend((field.len() > 1).then_some(field));
            pending.extend((!group.is_empty()).then_some((group, after, 0)));
            continue;
        }
        let (p, counts) = primes_after(after)
            .find_map(|p| {
                let counts: Option<Vec<usize>> =
                    group.iter().map(|(_, seed)| count_roots(seed, p)).collect();
                Some((p, counts?))
            })
            .expect("a discriminant has finitely many prime factors");
        let mut parts: [Vec<_>; 4] = Default::default();
        let size = group.len();
        for (member, count) in group.into_iter().zip(counts) {
            parts[count].push(member);
        }
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            let stalls = if part.len() == size { stalls + 1 } else { 0 };
            pending.push((part, p, stalls));
        }
    }
}

/// Between different cubic fields a fixed share of all primes tell, by Chebotarev's theorem.
fn are_different(a: &Seed, b: &Seed, after: u64) -> bool {
    let mut counts = primes_after(after)
        .take(1000)
        .filter_map(|p| count_roots(a, p).zip(count_roots(b, p)));
    counts.any(|(a, b)| a != b)
}

fn primes_after(start: u64) -> impl Iterator<Item = u64> {
    (start + 1..1 << 31).filter(|&p| machine_prime::is_prime(p))
}
