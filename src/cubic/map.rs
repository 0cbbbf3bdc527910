//! The Bernoulli map on seeds, its inverse, and source points: sections II and III of the paper.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use super::Seed;

impl Seed {
    /// One step of the map, equation (1): the root's first bit, and the seed of `2α mod 1`.
    pub fn step(&self) -> (bool, Seed) {
        let (b, c, d) = (&self.b << 1u8, &self.c << 2u8, &self.d << 3u8);
        // 8 f(1/2) = 1 + 2b + 4c + 8d. It is odd, so never zero.
        let at_half = 1u8 + &b + &c + &d;
        if at_half.is_positive() {
            return (false, Seed { b, c, d });
        }
        let (b, c, d) = (&b + 3u8, 2u8 * &b + c + 3u8, at_half);
        (true, Seed { b, c, d })
    }

    /// The orbit's bits, one step of the map each, without end.
    ///
    /// This is the paper's loop, and takes quadratic time. [`Orbit`](crate::Orbit) gives the same
    /// bits fast.
    pub fn bits(&self) -> impl Iterator<Item = bool> + use<> {
        std::iter::successors(Some(self.step()), |(_, seed)| Some(seed.step())).map(|(bit, _)| bit)
    }

    /// The one seed that steps to this one, unless this is a source point.
    pub fn predecessor(&self) -> Option<Seed> {
        let Seed { b, c, d } = self;
        // Equation (1) solved for 2b, 4c and 8d. The parity of b tells which branch was taken.
        let (b2, c4, d8) = match b.is_even() {
            true => (b.clone(), c.clone(), d.clone()),
            false => (b - 3u8, c - 2u8 * b + 3u8, d - c + b - 1u8),
        };
        (residue(&c4, 4) == 0 && residue(&d8, 8) == 0).then(|| Seed {
            b: b2 / 2u8,
            c: c4 / 4u8,
            d: d8 / 8u8,
        })
    }

    /// Whether no seed steps to this one, by Fact 2. Orbits of different source points never merge.
    pub fn is_source_point(&self) -> bool {
        let Seed { b, c, d } = self;
        match [b, c, d].map(Integer::is_odd) {
            [false, false, false] => residue(c, 4) != 0 || residue(d, 8) != 0,
            [true, true, true] => residue(&(c - 2u8 * b), 4) != 1 || residue(&(b - c + d), 8) != 1,
            _ => true,
        }
    }
}

fn residue(value: &BigInt, modulus: u8) -> u32 {
    let rest = value.mod_floor(&modulus.into());
    rest.iter_u32_digits().next().unwrap_or(0)
}
