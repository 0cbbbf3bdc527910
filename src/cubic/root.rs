//! A root's leading bits, settled by the sign of the polynomial.
//!
//! This is exact with no error bound, so the kernels start from it and fall back on it.

use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

use super::Seed;

/// Up to this many bits, bisection is no slower than Newton's method.
const BISECTED_BITS: u64 = 16;

impl Seed {
    /// `floor(root · 2^bits)`.
    pub(crate) fn leading_bits(&self, bits: u64) -> BigUint {
        let mut x = BigInt::ZERO;
        if bits <= BISECTED_BITS {
            for bit in (0..bits).rev() {
                x.set_bit(bit, true);
                x.set_bit(bit, self.is_above(&x, bits));
            }
        } else {
            let known = bits / 2 + 4;
            x = BigInt::from(self.leading_bits(known)) << (bits - known);
            let slope = (3u8 * &x + (&self.b << (bits + 1))) * &x + (&self.c << (2 * bits));
            x -= self.scaled_value(&x, bits) / slope;
            while !self.is_above(&x, bits) {
                x -= 1u8;
            }
            while self.is_above(&(&x + 1u8), bits) {
                x += 1u8;
            }
        }
        x.into_parts().1
    }

    /// Whether `x` is `floor(root · 2^bits)`.
    #[cfg(feature = "cli")]
    pub(crate) fn has_leading_bits(&self, x: &BigUint, bits: u64) -> bool {
        let x = BigInt::from(x.clone());
        self.is_above(&x, bits) && !self.is_above(&(x + 1u8), bits)
    }

    /// Whether the root is above `x / 2^bits`. The polynomial increases, so its sign tells.
    fn is_above(&self, x: &BigInt, bits: u64) -> bool {
        self.scaled_value(x, bits).is_negative()
    }

    /// `f(x / 2^bits) · 2^(3 bits)`.
    fn scaled_value(&self, x: &BigInt, bits: u64) -> BigInt {
        ((x + (&self.b << bits)) * x + (&self.c << (2 * bits))) * x + (&self.d << (3 * bits))
    }
}
