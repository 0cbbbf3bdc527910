//! The `rand_core` traits, with format 1's rules for bytes and 64-bit values.

use std::convert::Infallible;

use rand_core::TryRng;

use super::Generator;
use crate::error::Result;

/// Words that `try_fill_bytes` converts at a time.
const PIECE: usize = 4096;

impl TryRng for Generator {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> std::result::Result<u32, Infallible> {
        let [word] = or_panic(self.next_words());
        Ok(word)
    }

    /// Two words, the first in the low half.
    #[inline]
    fn try_next_u64(&mut self) -> std::result::Result<u64, Infallible> {
        Ok(or_panic(self.next_pair()))
    }

    /// Words in little-endian order. What is left of the last word is dropped.
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> std::result::Result<(), Infallible> {
        or_panic(self.prepare(bytes.len().div_ceil(4) as u64, &|| false));
        let mut buffer = vec![0; PIECE.min(bytes.len().div_ceil(4))];
        for piece in bytes.chunks_mut(4 * PIECE) {
            let words = &mut buffer[..piece.len().div_ceil(4)];
            or_panic(self.fill(words));
            words.iter_mut().for_each(|word| *word = word.to_le());
            piece.copy_from_slice(&bytemuck::cast_slice(words)[..piece.len()]);
        }
        Ok(())
    }
}

#[inline]
fn or_panic<T>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| panic!("{error}"))
}
