//! The size of a read's messages, which sets the memory that it holds while its reader is slow.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::span::Span;

/// Messages end on multiples of this, where the chain kernel is at full speed.
const LEAST_WORDS: u64 = 1 << 12;

/// 512 KiB. Each message wakes four threads on its way, so smaller ones leave cores idle.
const MOST_WORDS: u64 = 1 << 17;

/// One message of every live stream comes to about this. Most streams buffer four at
/// most, so memory grows far more slowly than the number of streams.
const ALL_WORDS: u64 = 1 << 24;

/// The words in one message of each of a client's streams.
///
/// An equal part for each is not enough: a stream that stalls keeps the large messages that it
/// got when there were fewer. Each client has its own count, so that it slows only itself.
#[derive(Default)]
pub struct Shares(Arc<AtomicU64>);

impl Shares {
    pub fn add(&self) -> Share {
        Share {
            all: self.0.clone(),
            own: AtomicU64::new(0),
        }
    }
}

/// One stream's part of [`Shares`], given back when it is dropped.
pub struct Share {
    all: Arc<AtomicU64>,
    own: AtomicU64,
}

impl Share {
    /// The size of the message at `position`. Sizes double from the least, so the first words
    /// leave early and a short look costs little.
    pub fn words_at(&self, position: u64, span: Span, live_streams: i64) -> u64 {
        let equal_part = ALL_WORDS / live_streams.max(1) as u64;
        let wanted = (position - span.start).min(equal_part).min(MOST_WORDS);
        let end = position + self.resize(wanted).max(LEAST_WORDS);
        (end - end % LEAST_WORDS).min(span.end) - position
    }

    /// Takes `wanted` words in place of those it had, or as many as are free.
    fn resize(&self, wanted: u64) -> u64 {
        let (had, mut taken) = (self.own.load(Relaxed), 0);
        let _ = self.all.fetch_update(Relaxed, Relaxed, |all| {
            taken = wanted.min(ALL_WORDS - (all - had));
            Some(all - had + taken)
        });
        self.own.store(taken, Relaxed);
        taken
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.resize(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_takes_only_what_is_free_and_gives_it_back() {
        let shares = Shares::default();
        let [first, second] = [shares.add(), shares.add()];
        assert_eq!(first.resize(ALL_WORDS - 5), ALL_WORDS - 5);
        assert_eq!(second.resize(100), 5);
        assert_eq!(first.resize(ALL_WORDS - 20), ALL_WORDS - 20);
        assert_eq!(second.resize(100), 20);
        drop(first);
        assert_eq!(second.resize(ALL_WORDS), ALL_WORDS);
    }
}
