//! Computes the values of one read, as fast as its reader takes them.
//!
//! A kernel thread never waits for a reader: work starts only when there is room for its result.

use std::sync::Arc;
use std::time::Instant;

use tonic::Status;

use super::buffer::Buffer;
use super::kernels::{Abandoned, Length};
use super::reply::Reply;
use super::span::LEAST_PIECE;
use crate::error::Error;
use crate::server::limits::quota::Reservation;
use crate::stream::{Generator, Layout};

/// A chain keeps its thread for up to this many messages, while its reader keeps up and no other
/// work waits. Waking a thread for every few would cost a third of the rate.
const MESSAGES_A_TURN: usize = 32;

/// The same while other work waits.
const MESSAGES_A_SHORT_TURN: usize = 2;

/// An orbit takes a few milliseconds to get this far.
const SHORT_ORBIT_WORDS: u64 = 1 << 15;

/// An orbit's generator and the memory set aside for it. They move together, so the memory is
/// given back only when the thread that uses it has stopped.
struct Orbit {
    generator: Generator,
    memory: Reservation,
}

/// Sends the span's values. Dropping the future stops the work.
pub async fn run(reply: &Arc<Reply>, memory: Reservation) -> Result<(), Status> {
    match reply.span.layout {
        Layout::Chain => chain(reply).await,
        Layout::Orbit => {
            let generator = generator(reply)?;
            orbit(reply, Orbit { generator, memory }).await
        }
    }
}

/// At the next word to be sent.
fn generator(reply: &Reply) -> Result<Generator, Status> {
    let mut generator = Generator::new(reply.stream).with_limit(reply.span.end);
    generator.expect(reply.span.end);
    generator.seek(reply.position()).map_err(failed)?;
    Ok(generator)
}

async fn chain(reply: &Arc<Reply>) -> Result<(), Status> {
    while reply.position() < reply.span.end {
        reply.outlet.ready().await?;
        let own = reply.clone();
        compute(reply, Length::Short, move |abandoned| {
            chain_turn(&own, abandoned)
        })
        .await?;
    }
    Ok(())
}

/// A chain seeks at once, so it keeps no generator between turns.
fn chain_turn(reply: &Reply, abandoned: &Abandoned) -> Result<(), Status> {
    let (span, mut generator) = (reply.span, generator(reply)?);
    for sent in 1..=MESSAGES_A_TURN {
        let fill = |out: &mut [u8]| span.content.fill(&mut generator, out).map_err(failed);
        if !reply.send_next(span.end, fill)? || generator.position() == span.end {
            break;
        }
        if abandoned() || (sent >= MESSAGES_A_SHORT_TURN && reply.state.kernels.are_wanted()) {
            break;
        }
    }
    Ok(())
}

async fn orbit(reply: &Reply, orbit: Orbit) -> Result<(), Status> {
    let (mut orbit, mut piece) = next_piece(reply, orbit).await?;
    while orbit.generator.position() < reply.span.end {
        let (sent, next) = tokio::join!(send(reply, piece), next_piece(reply, orbit));
        (orbit, piece) = sent.and(next)?;
    }
    let Orbit {
        generator,
        mut memory,
    } = orbit;
    drop(generator);
    memory.shrink_to(piece.values().len() as u64);
    send(reply, piece).await
}

/// Takes the orbit a Newton step further, and gives all the values that this proves.
async fn next_piece(reply: &Reply, mut orbit: Orbit) -> Result<(Orbit, Buffer), Status> {
    let (span, position) = (reply.span, orbit.generator.position());
    orbit.memory.grow_to(span.memory_at(position)).await?;
    let reach = span.reach_from(position);
    let length = if reach <= SHORT_ORBIT_WORDS {
        Length::Short
    } else {
        Length::Long
    };

    compute(reply, length, move |abandoned| {
        let generator = &mut orbit.generator;
        generator
            .prepare(LEAST_PIECE.min(reach - position), abandoned)
            .map_err(failed)?;
        let mut piece = Buffer::new(span.content.whole(generator.ready().min(reach - position)));
        (span.content.fill(generator, piece.values_mut())).map_err(failed)?;
        Ok((orbit, piece))
    })
    .await
}

async fn send(reply: &Reply, piece: Buffer) -> Result<(), Status> {
    let (mut rest, end) = (piece.values(), reply.position() + piece.words());
    while !rest.is_empty() {
        reply.outlet.ready().await?;
        // A copy, as an unsent message must not keep the whole piece in memory.
        reply.send_next(end, |out| {
            let (next, later) = rest.split_at(out.len());
            out.copy_from_slice(next);
            rest = later;
            Ok(())
        })?;
    }
    Ok(())
}

async fn compute<T: Send + 'static>(
    reply: &Reply,
    length: Length,
    work: impl FnOnce(&Abandoned) -> Result<T, Status> + Send + 'static,
) -> Result<T, Status> {
    let Reply { state, quota, .. } = reply;
    let seconds = state.metrics.kernel_seconds.of(reply.span.layout).clone();
    let timed = move |abandoned: &Abandoned| {
        let started = Instant::now();
        let outcome = work(abandoned);
        seconds.inc_by(started.elapsed().as_secs_f64());
        outcome
    };
    state.kernels.run(&quota.turns, length, timed).await?
}

/// The span was checked, so the generator has no other reason to refuse while anyone is reading.
fn failed(error: Error) -> Status {
    match error {
        Error::OutOfMemory(why) => Status::resource_exhausted(why),
        error => Status::internal(error.to_string()),
    }
}
