//! Computes the words of one read, a little ahead of its reader.
//!
//! A kernel thread never waits for a reader: work starts only when there is room for its result.

use std::sync::Arc;
use std::time::Instant;

use bytes::Bytes;
use tokio::sync::mpsc;
use tonic::Status;

use super::kernels::{Abandoned, Length};
use super::messages::Share;
use super::span::{LEAST_PIECE, Span};
use crate::server::State;
use crate::server::limits::quota::{Quota, Reservation};
use crate::{Error, Generator, Layout, StreamId};

/// Messages computed ahead of the connection.
const QUEUE: usize = 2;

/// The same for a chain among few streams. Only a deep queue keeps a lone chain's thread awake.
const DEEP_QUEUE: usize = 8;
const DEEP_STREAMS: i64 = 4;

/// A chain keeps its thread for up to this many messages, while its reader keeps up and no other
/// work waits. Waking a thread for every few would cost a third of the rate.
const MESSAGES_A_TURN: usize = 32;

/// An orbit takes a few milliseconds to get this far.
const SHORT_ORBIT_WORDS: u64 = 1 << 15;

#[derive(Clone)]
pub struct Feed {
    pub state: Arc<State>,
    pub quota: Arc<Quota>,
    pub share: Arc<Share>,
    pub span: Span,
    pub sender: mpsc::Sender<Bytes>,
}

/// An orbit's generator and the memory set aside for it. They move together, so the memory is
/// given back only when the thread that uses it has stopped.
struct Orbit {
    generator: Generator,
    memory: Reservation,
}

/// The queue of a new stream's messages, given how many streams are live.
pub fn queue(layout: Layout, live_streams: i64) -> (mpsc::Sender<Bytes>, mpsc::Receiver<Bytes>) {
    let is_deep = layout == Layout::Chain && live_streams < DEEP_STREAMS;
    mpsc::channel(if is_deep { DEEP_QUEUE } else { QUEUE })
}

impl Feed {
    /// Sends the span's words. Dropping the future stops the work.
    pub async fn run(self, stream: StreamId, memory: Reservation) -> Result<(), Status> {
        let mut generator = Generator::new(stream).with_limit(self.span.end);
        generator.expect(self.span.end);
        generator.seek(self.span.start).map_err(failed)?;
        match self.span.layout {
            Layout::Chain => self.chain(generator).await,
            Layout::Orbit => self.orbit(Orbit { generator, memory }).await,
        }
    }

    async fn chain(&self, mut generator: Generator) -> Result<(), Status> {
        while generator.position() < self.span.end {
            // Nothing else sends, so the room is still there when the turn comes.
            let room = self.sender.reserve_many(self.sender.max_capacity() / 2);
            drop(room.await.map_err(reader_left)?);
            let feed = self.clone();
            let turn = move |abandoned: &Abandoned| {
                feed.chain_turn(&mut generator, abandoned)
                    .map(|()| generator)
            };
            generator = self.compute(Length::Short, turn).await?;
        }
        Ok(())
    }

    fn chain_turn(&self, generator: &mut Generator, abandoned: &Abandoned) -> Result<(), Status> {
        for sent in 1..=MESSAGES_A_TURN {
            let position = generator.position();
            if position == self.span.end {
                break;
            }
            let Ok(room) = self.sender.try_reserve() else {
                break;
            };
            let words = self.message_words(position);
            room.send(little_endian(next_words(generator, words)?));
            if abandoned() || (sent >= QUEUE && self.state.kernels.are_wanted()) {
                break;
            }
        }
        Ok(())
    }

    async fn orbit(&self, orbit: Orbit) -> Result<(), Status> {
        let (mut orbit, mut piece) = self.next_piece(orbit).await?;
        while orbit.generator.position() < self.span.end {
            let position = orbit.generator.position() - piece.len() as u64;
            let (sent, next) = tokio::join!(self.send(piece, position), self.next_piece(orbit));
            (orbit, piece) = sent.and(next)?;
        }
        let Orbit {
            generator,
            mut memory,
        } = orbit;
        drop(generator);
        memory.shrink_to(size_of_val(&piece[..]) as u64);
        let position = self.span.end - piece.len() as u64;
        self.send(piece, position).await
    }

    /// Takes the orbit a Newton step further, and gives all the words that this proves.
    async fn next_piece(&self, mut orbit: Orbit) -> Result<(Orbit, Vec<u32>), Status> {
        let position = orbit.generator.position();
        orbit.memory.grow_to(self.span.memory_at(position)).await?;
        let reach = self.span.reach_from(position);
        let length = if reach <= SHORT_ORBIT_WORDS {
            Length::Short
        } else {
            Length::Long
        };

        self.compute(length, move |abandoned| {
            let generator = &mut orbit.generator;
            generator
                .prepare(LEAST_PIECE.min(reach - position), abandoned)
                .map_err(failed)?;
            let piece = next_words(generator, generator.ready().min(reach - position))?;
            Ok((orbit, piece))
        })
        .await
    }

    async fn send(&self, piece: Vec<u32>, mut position: u64) -> Result<(), Status> {
        let mut rest = &piece[..];
        while !rest.is_empty() {
            let room = self.sender.reserve().await.map_err(reader_left)?;
            let words = rest.len().min(self.message_words(position) as usize);
            // A copy, as a queued message must not keep the whole piece in memory.
            room.send(little_endian(rest[..words].to_vec()));
            rest = &rest[words..];
            position += words as u64;
        }
        Ok(())
    }

    fn message_words(&self, position: u64) -> u64 {
        let live_streams = self.state.metrics.live_streams.get();
        self.share.words_at(position, self.span, live_streams)
    }

    async fn compute<T: Send + 'static>(
        &self,
        length: Length,
        work: impl FnOnce(&Abandoned) -> Result<T, Status> + Send + 'static,
    ) -> Result<T, Status> {
        let seconds = self
            .state
            .metrics
            .kernel_seconds
            .of(self.span.layout)
            .clone();
        let timed = move |abandoned: &Abandoned| {
            let started = Instant::now();
            let outcome = work(abandoned);
            seconds.inc_by(started.elapsed().as_secs_f64());
            outcome
        };
        self.state
            .kernels
            .run(&self.quota.turns, length, timed)
            .await?
    }
}

fn next_words(generator: &mut Generator, count: u64) -> Result<Vec<u32>, Status> {
    let mut words = vec![0; count as usize];
    generator.fill(&mut words).map_err(failed)?;
    Ok(words)
}

/// The bytes of `words`, with no copy.
fn little_endian(mut words: Vec<u32>) -> Bytes {
    struct Words(Vec<u32>);
    impl AsRef<[u8]> for Words {
        fn as_ref(&self) -> &[u8] {
            bytemuck::cast_slice(&self.0)
        }
    }
    words.iter_mut().for_each(|word| *word = word.to_le());
    Bytes::from_owner(Words(words))
}

fn reader_left<T>(_: mpsc::error::SendError<T>) -> Status {
    Status::cancelled("the reader left")
}

/// The span was checked, so the generator has no other reason to refuse while anyone is reading.
fn failed(error: Error) -> Status {
    match error {
        Error::OutOfMemory(why) => Status::resource_exhausted(why),
        error => Status::internal(error.to_string()),
    }
}
