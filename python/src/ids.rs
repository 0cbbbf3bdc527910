//! Families and stream ids that have been checked, as the test of a prime costs more than a draw.

use pyo3::prelude::*;
use pyo3::types::PyInt;
use ring::rand::{self, SystemRandom};
use trueorbit::{Layout, StreamId};

use crate::errors::Raise;

#[pyclass(frozen)]
pub struct Family(trueorbit::Family);

#[pymethods]
impl Family {
    #[new]
    fn new(typed: &str) -> PyResult<Self> {
        typed.parse::<trueorbit::Family>().or_raise().map(Family)
    }

    /// One drawn evenly from the pool.
    #[staticmethod]
    fn draw() -> Self {
        let system = SystemRandom::new();
        let random = || rand::generate(&system).expect("the system has random bytes");
        Family(trueorbit::Family::draw(|| {
            u128::from_le_bytes(random().expose())
        }))
    }

    fn chain(&self, task: &Bound<'_, PyInt>) -> PyResult<Id> {
        self.stream(Layout::Chain, task)
    }

    fn orbit(&self, task: &Bound<'_, PyInt>) -> PyResult<Id> {
        self.stream(Layout::Orbit, task)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}

impl Family {
    fn stream(&self, layout: Layout, task: &Bound<'_, PyInt>) -> PyResult<Id> {
        match task.extract() {
            Ok(task) => StreamId::new(layout, self.0, task).or_raise().map(Id),
            // The parser has the error for a task of any size.
            Err(_) => Id::new(&format!("{layout}1-{}-{task}", self.0)),
        }
    }
}

#[pyclass(frozen, from_py_object)]
#[derive(Clone, Copy)]
pub struct Id(pub StreamId);

#[pymethods]
impl Id {
    #[new]
    fn new(typed: &str) -> PyResult<Self> {
        typed.parse::<StreamId>().or_raise().map(Id)
    }

    #[getter]
    fn is_chain(&self) -> bool {
        self.0.layout() == Layout::Chain
    }

    /// Its standard form, layout, family and task.
    fn parts(&self) -> (String, String, String, u64) {
        let (layout, family) = (self.0.layout().to_string(), self.0.family().to_string());
        (self.0.to_string(), layout, family, self.0.task())
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}
