//! The memory that a message's values are computed into.

use std::sync::LazyLock;

use crossbeam_channel::{Receiver, Sender, bounded};

/// The most that comes before a message's values. It keeps them aligned.
pub const HEAD_BYTES: usize = 96;

/// The largest message, of 512 KiB. Each wakes several threads on its way, so smaller ones leave
/// cores idle.
pub const MOST_WORDS: u64 = 1 << 17;

type Cells = Vec<u64>;

/// A few buffers of that size, 2 MiB in all. A new one would have to be cleared, and often mapped.
static SPARE: LazyLock<(Sender<Cells>, Receiver<Cells>)> = LazyLock::new(|| bounded(4));

/// Values, aligned as doubles are, with room in front.
pub struct Buffer {
    cells: Cells,
    end: usize,
}

impl Buffer {
    /// It may hold another read's values, so the caller must write all that it sends.
    pub fn new(words: u64) -> Self {
        let end = HEAD_BYTES + 4 * words as usize;
        let spare = (words == MOST_WORDS).then(|| SPARE.1.try_recv().ok());
        let cells = spare.flatten().unwrap_or_else(|| vec![0; end.div_ceil(8)]);
        Self { cells, end }
    }

    pub fn words(&self) -> u64 {
        self.values().len() as u64 / 4
    }

    pub fn values(&self) -> &[u8] {
        &self.bytes()[HEAD_BYTES..]
    }

    pub fn values_mut(&mut self) -> &mut [u8] {
        &mut self.bytes_mut()[HEAD_BYTES..]
    }

    /// The room in front, and then the values.
    pub fn bytes(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.cells)[..self.end]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.cells)[..self.end]
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if self.words() == MOST_WORDS {
            let _ = SPARE.0.try_send(std::mem::take(&mut self.cells));
        }
    }
}
