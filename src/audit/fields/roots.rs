//! How many roots a seed's polynomial has modulo a prime from 5 to 2³¹.

use num_bigint::BigInt;
use num_integer::Integer;

use crate::cubic::Seed;

pub(super) fn residue(value: &BigInt, p: u64) -> u64 {
    value
        .mod_floor(&p.into())
        .iter_u64_digits()
        .next()
        .unwrap_or(0)
}

/// The number of roots of `x³ + bx² + cx - m`, for each `m` below a small `p`.
pub(super) fn root_table([b, c]: [u64; 2], p: u64) -> Vec<u64> {
    let mut table = vec![0; p as usize];
    for x in 0..p {
        table[(((x + b) * x + c) * x % p) as usize] += 1;
    }
    table
}

/// 0, 1 or 3, or `None` if `p` divides the discriminant.
pub(super) fn count_roots(seed: &Seed, p: u64) -> Option<usize> {
    let [b, c, d] = seed.coefficients().map(|value| residue(value, p));
    let product = |factors: &[u64]| {
        factors
            .iter()
            .fold(1, |product, factor| product * factor % p)
    };
    let negative = product(&[4, c, c, c]) + product(&[4, b, b, b, d]) + product(&[27, d, d]);
    let discriminant = (product(&[b, b, c, c]) + product(&[18, b, c, d]) + 3 * p - negative) % p;
    // By Stickelberger's theorem there is one root exactly when the discriminant is no square.
    match power(discriminant, p / 2, |a, b| a * b % p) {
        0 => return None,
        1 => {}
        _ => return Some(1),
    }
    let times = |left: [u64; 3], right: [u64; 3]| {
        let mut terms = [0; 5];
        for (i, j) in (0..9).map(|pair| (pair / 3, pair % 3)) {
            terms[i + j] += left[i] * right[j];
        }
        for top in [4, 3] {
            let lead = terms[top] % p;
            for (term, coefficient) in terms[top - 3..].iter_mut().zip([d, c, b]) {
                *term = (*term + lead * (p - coefficient)) % p;
            }
        }
        [terms[0], terms[1], terms[2]]
    };
    // There are three exactly when the polynomial divides xᵖ - x.
    let x = [0, 1, 0];
    Some(if power(x, p, times) == x { 3 } else { 0 })
}

fn power<T: Copy>(base: T, exponent: u64, times: impl Fn(T, T) -> T) -> T {
    (0..exponent.ilog2())
        .rev()
        .fold(base, |power, bit| match exponent >> bit & 1 {
            0 => times(power, power),
            _ => times(times(power, power), base),
        })
}
