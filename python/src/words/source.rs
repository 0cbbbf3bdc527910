//! Where words come from: the local kernels, or a server.

use std::ops::Bound;
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use pyo3::prelude::*;
use trueorbit::client::Reader;
use trueorbit::{Generator, Layout, StreamId};

use super::Connection;
use crate::errors::Raise;
use crate::process::fork::Unforked;
use crate::process::interpreter::{self, SIGNALS_EVERY};

pub struct Source {
    local: Generator,
    threads: usize,
    reads: u8,
    remote: Option<Remote>,
}

impl Source {
    /// An orbit ends at `limit`.
    pub fn new(id: StreamId, limit: u64, threads: usize) -> Self {
        Source {
            local: Generator::new(id).with_limit(limit).with_threads(threads),
            threads,
            reads: 0,
            remote: None,
        }
    }

    /// With a connection, the words come from its server.
    pub fn through(mut self, connection: Option<Connection>, take_over: bool) -> Self {
        self.remote = connection.map(|connection| Remote {
            reading: None,
            end: Bound::Unbounded,
            take_over,
            connection,
        });
        self
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Changes stream or limit. With neither changed, an orbit keeps what it has computed.
    pub fn aim(&mut self, id: StreamId, limit: u64) {
        let Source { local, .. } = Source::new(id, limit, self.threads);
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

    /// Writes words from `position`, at least one, and says how many. An orbit is computed only
    /// as far as the next `wanted` words need.
    pub fn read(&mut self, position: u64, wanted: usize, out: &mut [u32]) -> PyResult<usize> {
        let id = self.local.id();
        if let Some(remote) = self.remote() {
            return remote.read(id, position, out);
        }
        self.prepare(position, wanted)?;
        let count = self.local.ready().min(out.len() as u64) as usize;
        // Many generators need only two refills, so a chain keeps no window of its own yet.
        self.reads = self.reads.saturating_add(1);
        match self.reads <= 2 && id.layout() == Layout::Chain {
            true => self.local.clone().fill(&mut out[..count]).or_raise()?,
            false => self.local.fill(&mut out[..count]).or_raise()?,
        }
        Ok(count)
    }

    /// The generator that has these words ready, unless they come from a server.
    pub fn local(&mut self, position: u64, words: usize) -> PyResult<Option<&mut Generator>> {
        if self.remote().is_some() {
            return Ok(None);
        }
        self.prepare(position, words)?;
        Ok(Some(&mut self.local))
    }

    fn remote(&mut self) -> Option<&mut Remote> {
        // A forked child cannot use its parent's connection, and the words are the same here.
        (self.remote).take_if(|remote| remote.connection.is_inherited());
        self.remote.as_mut()
    }

    fn prepare(&mut self, position: u64, words: usize) -> PyResult<()> {
        self.local.seek(position).or_raise()?;
        match self.local.ready() < words as u64 {
            true => interpreter::detached(|| extend(&mut self.local, words as u64)),
            false => Ok(()),
        }
    }
}

/// Computes more of an orbit, which can take seconds, unless Ctrl-C comes first.
fn extend(generator: &mut Generator, words: u64) -> PyResult<()> {
    let (last_check, interrupt) = (Mutex::new(Instant::now()), OnceLock::new());
    let caller = interpreter::thread();
    let stop = || {
        // The generator's other threads are not Python's, so they could run no handler.
        if interpreter::thread() == caller {
            let mut last_check = last_check.lock().expect("nothing panics under this lock");
            if last_check.elapsed() >= SIGNALS_EVERY {
                if let Err(error) = interpreter::check_signals() {
                    interrupt.get_or_init(|| error);
                }
                *last_check = Instant::now();
            }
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
