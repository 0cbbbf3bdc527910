//! A read's messages: their sizes, and their bytes on the wire.
//!
//! They are encoded here and not by tonic, which would copy each one, and keep a buffer of the
//! largest size for as long as the stream lived.

use prost::Message as _;

use super::buffer::{Buffer, HEAD_BYTES, MOST_WORDS};
use super::span::Span;
use crate::proto::ReadResponse;
use crate::server::limits::chains::{LEAST_MESSAGE, Lease, SMALL_MESSAGE};

/// Messages end on multiples of this where they can, as the chain kernel is then at full speed.
const SMALL_WORDS: u64 = SMALL_MESSAGE / 4;

/// Only what is allowed beyond this is spare. So stalled streams leave others the largest messages.
const PLENTY: u64 = 6 * MOST_WORDS;

/// One message of each stream that waits for a kernel comes to about this, so none waits long.
const ROUND_WORDS: u64 = 1 << 24;

/// `ReadResponse.data`: field 3, of the wire type that has a length.
const DATA_KEY: u8 = 3 << 3 | 2;

/// The words that the message at `position` would best have. Sizes double from small, so the first
/// words leave early and a short look costs little.
pub fn best_words(span: Span, position: u64, waiting_streams: u64) -> u64 {
    let equal_part = ROUND_WORDS / waiting_streams.max(1);
    (position - span.start)
        .min(equal_part)
        .clamp(SMALL_WORDS, MOST_WORDS)
}

/// The most words that a message may have, if the peer will take `room` bytes and the budget
/// allows `allowed`.
///
/// It may pass the end of the peer's window, which some peers then open for the whole message. But
/// it stays in memory if the reader stalls, so it gets only what the budget can spare.
pub fn most_words(room: usize, allowed: u64) -> u64 {
    let spare = allowed.saturating_sub(PLENTY).max(LEAST_MESSAGE);
    (room.saturating_sub(HEAD_BYTES) as u64).clamp(spare, allowed) / 4
}

/// The words of a message at `position` that may have `most`, which is hundreds. They make whole
/// values: where values start at odd positions, it ends one word short of a round number.
pub fn cut(span: Span, position: u64, most: u64) -> u64 {
    let grain = SMALL_WORDS.min(1 << most.ilog2());
    let shifted = position + span.start % span.content.words_a_value();
    most - (shifted + most) % grain
}

/// A whole message of gRPC, which keeps its memory until it is dropped.
pub struct Message {
    buffer: Buffer,
    start: usize,
    _lease: Lease,
}

impl Message {
    /// `fields` has all but the data.
    pub fn new(fields: &ReadResponse, mut buffer: Buffer, lease: Lease) -> Self {
        let data = buffer.values().len();
        let mut fields = fields.encode_to_vec();
        fields.push(DATA_KEY);
        prost::encode_length_delimiter(data, &mut fields).expect("a vector grows");
        let length = (fields.len() + data) as u32;
        // The first byte says that it is not compressed.
        let head = [&[0][..], &length.to_be_bytes(), &fields].concat();
        let start = HEAD_BYTES - head.len();
        buffer.bytes_mut()[start..HEAD_BYTES].copy_from_slice(&head);
        Self {
            buffer,
            start,
            _lease: lease,
        }
    }
}

impl AsRef<[u8]> for Message {
    fn as_ref(&self) -> &[u8] {
        &self.buffer.bytes()[self.start..]
    }
}
