//! `RandomState` makes normals in pairs and keeps one back, where no failed draw can be undone.

use pyo3::prelude::*;

use crate::errors::Error;
use crate::process::interpreter::call;

/// The `RandomState` that holds `lock`, if one does. NumPy does not say who asks for a lock, so this
/// searches the whole heap.
pub fn holder<'py>(lock: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = lock.py();
    let class = py.import("numpy.random")?.getattr("RandomState")?;
    let holders = call(&py.import("gc")?.getattr("get_referrers")?, (lock,))?;
    let mut holders = holders.try_iter()?.flatten();
    Ok(holders.find(|holder| holder.get_type().is_subclass(&class).unwrap_or(false)))
}

/// Drops the normal that was kept back, which may be made of filler.
pub fn drop_normal(holder: &Bound<'_, PyAny>) -> PyResult<()> {
    let state = call(&holder.getattr("get_state")?, (false,))?;
    state.set_item("has_gauss", 0)?;
    state.set_item("gauss", 0.0)?;
    call(&holder.getattr("set_state")?, (state,)).map(drop)
}

pub fn refusal() -> PyErr {
    Error::new_err(
        "a draw from this RandomState failed, and may have lost the normal that it had kept back: \
         call set_state with an earlier state, or use stream.generator(), which can go on",
    )
}
