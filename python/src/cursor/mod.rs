//! One generator: its words, its place in them, and all that Python can ask of it.

mod record;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arguments::{Any, Item, Output};
use crate::draw::Draws;
use crate::errors::{EndOfStreamError, ForkWarning};
use crate::ids::Id;
use crate::process::claim::Claim;
use crate::process::{fork, interpreter};
use crate::words::{Connection, Part, Source, Span, Supply};
use record::Record;

const NOWHERE: u64 = 0;

#[pyclass(frozen)]
pub struct Cursor {
    pub draws: Draws,
    #[pyo3(get)]
    pub threads: usize,
    /// The [process](fork::process) that last began a draw or a move.
    used_in: AtomicU64,
    /// The one that has drawn since the last move, or [`NOWHERE`].
    drawn_in: AtomicU64,
    /// Locked only under the GIL, and never around a call to Python.
    record: Mutex<Record>,
}

/// A stream, a position, a span's `start` and `stop`, and the counts of children and spare children.
type State = (Id, u64, u64, u64, u64, u64);

#[pymethods]
impl Cursor {
    #[new]
    fn new(
        stream: Id,
        stop: u64,
        threads: usize,
        connection: Option<Connection>,
        take_over: bool,
    ) -> Self {
        let source = Source::new(stream.0, stop, threads).through(connection, take_over);
        let part = Part::new(Span::new(stream.0, 0, stop));
        Cursor::at_start(part, source, Claim::new())
    }

    /// A new generator at the start of this one's own words.
    fn restart(&self, threads: usize) -> Self {
        let record = self.record();
        Cursor::local(record.part.twin(), threads, record.lineage)
    }

    #[getter]
    fn stream(&self) -> Id {
        Id(self.record().part.span.stream)
    }

    #[getter]
    fn position(&self) -> u64 {
        self.draws.position()
    }

    #[getter]
    fn end(&self) -> u64 {
        self.record().part.span.end()
    }

    fn save(&self) -> State {
        let part = &self.record().part;
        let span = part.span;
        let (id, position) = (Id(span.stream), self.draws.position());
        (
            id,
            position,
            span.start,
            span.stop,
            part.children(),
            part.spare_children(),
        )
    }

    fn load(&self, py: Python<'_>, state: State) -> PyResult<()> {
        let (Id(stream), position, start, stop, children, spare_children) = state;
        let span = Span::new(stream, start, stop);
        if !span.can_give(children)
            || spare_children == u64::MAX
            || !(start..=span.end()).contains(&position)
        {
            return Err(PyValueError::new_err(format!(
                "the state has position {position}, outside its words of {stream}: use seek"
            )));
        }
        self.change(py, |record, _| {
            record.enter(span);
            record.part.count(children, spare_children);
            self.count_move(record);
            Ok(position)
        })
    }

    fn seek(&self, py: Python<'_>, position: u64) -> PyResult<()> {
        self.change(py, |record, _| {
            let Span { stream, start, .. } = record.part.span;
            record.part.span.check(position, 0)?;
            if position < start {
                return Err(EndOfStreamError::new_err(format!(
                    "position {position} of {stream} belongs to another generator: \
                     this spawned one starts at {start}"
                )));
            }
            self.count_move(record);
            Ok(position)
        })
    }

    /// The next child.
    fn spawn(&self, py: Python<'_>) -> PyResult<Self> {
        let mut child = None;
        self.change(py, |record, position| {
            let span = record.part.spawn(position)?;
            child = Some((span, record.lineage.of_child(span)));
            Ok(position)
        })?;
        let (span, claim) = child.expect("the change was made");
        Ok(Cursor::local(Part::new(span), self.threads, claim))
    }

    /// Writes the next words to a new array.
    fn fill_words(&self, out: &Any<'_>) -> PyResult<()> {
        let output = Output::given(out, None)?;
        self.fill(output, |out| self.draws.read(out)).map(drop)
    }
}

impl Cursor {
    fn at_start(part: Part, source: Source, claim: Claim) -> Self {
        Cursor {
            threads: source.threads(),
            draws: Draws::new(Supply::new(part.clone(), source), part.span.start),
            used_in: fork::process().into(),
            drawn_in: NOWHERE.into(),
            record: Mutex::new(Record::new(part, claim)),
        }
    }

    fn local(part: Part, threads: usize, claim: Claim) -> Self {
        let source = local_source(part.span, threads);
        Cursor::at_start(part, source, claim)
    }

    /// Starts a draw, which [`Draws::end`] must end, unless another's outlasts `patience`.
    #[inline]
    pub fn begin(&self, py: Python<'_>, patience: Duration) -> PyResult<bool> {
        if self.drawn_in.load(Relaxed) != fork::process() {
            self.mend();
            self.claim(py)?;
        }
        self.draws.begin(py, patience)
    }

    pub fn moves(&self) -> u64 {
        self.record().moves
    }

    /// Lets `write` fill an output, in one draw.
    #[inline]
    pub fn fill<'py, T: Item>(
        &self,
        output: Output<'py, T>,
        write: impl FnOnce(&mut [T]) -> PyResult<()> + Send,
    ) -> PyResult<Any<'py>> {
        self.draw(output.py(), || output.write(write))
    }

    #[inline]
    pub fn draw<T>(&self, py: Python<'_>, work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
        self.begin(py, Duration::MAX)?;
        let outcome = work();
        self.draws.end(py, || ()).and(outcome)
    }

    /// Lets `change` alter the record between two draws. It takes the position, and gives the next.
    fn change(
        &self,
        py: Python<'_>,
        change: impl FnOnce(&mut Record, u64) -> PyResult<u64>,
    ) -> PyResult<()> {
        self.mend();
        self.draws.begin(py, Duration::MAX)?;
        let outcome = self.draws.with_supply(|supply, position| {
            let mut record = self.record();
            change(&mut record, position).inspect(|_| supply.aim(&record.part))
        });
        self.draws.end(py, || ()).and(outcome)
    }

    /// Whoever moves a generator has chosen its next words, whatever other processes draw.
    fn count_move(&self, record: &mut Record) {
        (record.moves, record.claim) = (record.moves + 1, Claim::new());
        self.drawn_in.store(NOWHERE, Relaxed);
    }

    fn mend(&self) {
        if self.used_in.swap(fork::process(), Relaxed) != fork::process() {
            let part = self.record().part.clone();
            let span = part.span;
            (self.draws).mend(|| Supply::new(part, local_source(span, self.threads)));
        }
    }

    /// Warns if another process has drawn from its copy of this generator.
    #[cold]
    fn claim(&self, py: Python<'_>) -> PyResult<()> {
        let claim = self.record().claim;
        if self.drawn_in.load(Relaxed) != NOWHERE || !claim.make() {
            let message = "a fork copied this generator and another process has drawn from it, so \
                its numbers will repeat in more than one process: give each process its own task";
            let warn = py.import("warnings")?.getattr("warn")?;
            interpreter::call(&warn, (message, py.get_type::<ForkWarning>()))?;
        }
        self.drawn_in.store(fork::process(), Relaxed);
        Ok(())
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().expect("nothing panics under this lock")
    }
}

fn local_source(span: Span, threads: usize) -> Source {
    Source::new(span.stream, span.stop, threads)
}
