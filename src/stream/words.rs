//! A generator as the source of the distributions' words.

use super::Generator;
use crate::distribution::Words;
use crate::error::Result;
use crate::kernel::Kernel;

impl Words for Generator {
    #[inline]
    fn position(&self) -> u64 {
        self.position()
    }

    fn rewind(&mut self, position: u64) {
        // This fails only past the end, from where no word was read.
        self.seek(position).ok();
    }

    fn read(&mut self, out: &mut [u32]) -> Result<()> {
        self.fill(out)
    }

    #[inline]
    fn take<const N: usize>(&mut self) -> Result<[u32; N]> {
        self.next_words()
    }

    fn reserve(&mut self, words: u64) -> Result<()> {
        self.prepare(words, &|| false)
    }

    fn threads(&self) -> usize {
        self.threads
    }

    fn kernel(&self) -> Option<Kernel> {
        self.kernel
    }
}
