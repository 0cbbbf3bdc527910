//! Where words come from: the local kernels, or a server.

use std::ops::Bound;
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use pyo3::prelude::*;
use trueorbit::client::Reader;
use trueorbit::{Generator, StreamId};

use crate::connection::{Connection, Unforked};
use crate::errors::Raise;
use crate::interpreter::{self, SIGNALS_EVERY};

pub struct Source {
    local: Generator,
    remote: Option<Remote>,
}

impl Source {
    /// An orbit ends at `limit`. With a connection, the words come from its server.
    pub fn new(id: StreamId, limit: u64, connection: Option<Connection>, take_over: bool) -> Self {
        Source {
            local: Generator::new(id).with_limit(limit),
            remote: connection.map(|connection| Remote {
                reading: None,
                end: Bound::Unbounded,
                take_over,
                connection,
            }),
        }
    }

    pub fn id(&self) -> StreamId {
        self.local.id()
    }

    /// Changes stream or limit. With neither changed, an orbit keeps what it has computed.
    pub fn aim(&mut self, id: StreamId, limit: u64) {
        let local = Generator::new(id).with_limit(limit);
        if let Some(remote) = self.remote.as_mut().filter(|_| id != self.local.id()) {
            (remote.reading, remote.take_over) = (None, false);
        }
        if (id, local.end()) != (self.local.id(), self.local.end()) {
            self.local = local;
        }
    }

    /// Asks the server for no word at or past `end`, so that it computes none.
    pub fn request_up_to(&mut self, end: u64) {
        if let Some(remote) = &mut self.remote {
            remote.end = Bound::Excluded(end);
        }
    }

    /// Writes all the words from `position` that `out` has room for.
    pub fn read_all(&mut self, mut position: u64, mut out: &mut [u32]) -> PyResult<()> {
        while !out.is_empty() {
            let count = self.read(position, out.len() as u64, out)?;
            position += count as u64;
            out = &mut out[count..];
        }
        Ok(())
    }

    /// Writes words from `position`, at least one, and says how many. An orbit is computed only
    /// as far as the next `wanted` words need.
    pub fn read(&mut self, position: u64, wanted: u64, out: &mut [u32]) -> PyResult<usize> {
        // A forked child cannot use its parent's connection, and the words are the same here.
        (self.remote).take_if(|remote| remote.connection.is_inherited());
        if let Some(remote) = &mut self.remote {
            return remote.read(self.local.id(), position, out);
        }
        self.local.seek(position).or_raise()?;
        if self.local.ready() < wanted {
            interpreter::detached(|| prepare(&mut self.local, wanted))?;
        }
        let count = self.local.ready().min(out.len() as u64) as usize;
        self.local.fill(&mut out[..count]).or_raise()?;
        Ok(count)
    }
}

/// Computes more of an orbit, which can take seconds, unless Ctrl-C comes first.
fn prepare(generator: &mut Generator, words: u64) -> PyResult<()> {
    let (last_check, interrupt) = (Mutex::new(Instant::now()), OnceLock::new());
    let stop = || {
        let mut last_check = last_check.lock().expect("nothing panics under this lock");
        if last_check.elapsed() >= SIGNALS_EVERY {
            if let Err(error) = interpreter::check_signals() {
                interrupt.get_or_init(|| error);
            }
            *last_check = Instant::now();
        }
        interrupt.get().is_some()
    };
    let outcome = generator.prepare(words, &stop);
    interrupt.into_inner().map_or(outcome.or_raise(), Err)
}

struct Remote {
    reading: Option<Reading>,
    end: Bound<u64>,
    take_over: bool,
    connection: Connection,
}

struct Reading {
    reader: Unforked<Reader>,
    /// The words just before the reader's position.
    chunk: Vec<u32>,
}

impl Remote {
    fn read(&mut self, id: StreamId, position: u64, out: &mut [u32]) -> PyResult<usize> {
        let mut reading = self.reading_at(id, position);
        let reader = reading.reader.get_mut();
        if reader.position() == position {
            let chunk = self.connection.wait(reader.chunk())?;
            // After a seek the server may not yet know that our last call is over. But a
            // generator that lost its stream must not take it back.
            self.take_over = chunk.is_ok();
            reading.chunk = chunk.or_raise()?.expect("callers stop at the end");
        }
        let unread = (reader.position() - position) as usize;
        let count = unread.min(out.len());
        out[..count].copy_from_slice(&reading.chunk[reading.chunk.len() - unread..][..count]);
        self.reading = Some(reading);
        Ok(count)
    }

    /// The read in progress if `position` is in its last chunk or comes next, and else a new one.
    fn reading_at(&mut self, id: StreamId, position: u64) -> Reading {
        if let Some(mut reading) = self.reading.take() {
            let behind = reading.reader.get_mut().position().checked_sub(position);
            if behind.is_some_and(|words| words <= reading.chunk.len() as u64) {
                return reading;
            }
        }
        let (client, positions) = (
            self.connection.client(),
            (Bound::Included(position), self.end),
        );
        let reader = match self.take_over {
            true => client.take_over(id, positions),
            false => client.read(id, positions),
        };
        Reading {
            reader: Unforked::new(reader),
            chunk: Vec::new(),
        }
    }
}
