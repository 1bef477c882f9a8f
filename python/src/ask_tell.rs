//! Ask and tell.

use std::sync::{Arc, Mutex, PoisonError};

use heurikit::Result;
use heurikit_framework::folder::RunResult;
use pyo3::prelude::*;

use crate::arrays::{self, Columns, Table};
use crate::errors::released;
use crate::host::Host;
use crate::results::{Texts, texts};

/// The engine's side of a `heurikit.Search`.
#[pyclass(frozen, module = "heurikit._heurikit")]
pub(crate) struct AskTell {
    search: Mutex<heurikit::AskTell>,
    host: Arc<Host>,
    objectives: usize,
}

impl AskTell {
    pub(crate) fn new(search: PyResult<heurikit::AskTell>, host: Arc<Host>) -> PyResult<Self> {
        let search = raising(&host, search)?;
        let objectives = search.problem().objectives().len();
        Ok(Self { search: Mutex::new(search), host, objectives })
    }

    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut heurikit::AskTell) -> Result<T> + Send,
    ) -> PyResult<T> {
        let locked = || work(&mut self.search.lock().unwrap_or_else(PoisonError::into_inner));
        raising(&self.host, released(py, locked))
    }
}

/// An exception in an operator comes back as itself.
fn raising<T>(host: &Host, result: PyResult<T>) -> PyResult<T> {
    host.take_exception().map_or(result, |(raised, _)| Err(raised))
}

#[pymethods]
impl AskTell {
    fn done(&self, py: Python) -> PyResult<bool> {
        self.with(py, |search| Ok(search.is_done()))
    }

    /// The solutions that wait for an answer, and their places.
    fn ask<'py>(&self, py: Python<'py>) -> PyResult<(Vec<usize>, Columns<'py>)> {
        let (places, solutions): (Vec<_>, Vec<_>) = self.with(py, |search| {
            Ok(search.untold().map(|place| (place, search.ask_any()[place].clone())).unzip())
        })?;
        Ok((places, arrays::columns(py, &solutions)?))
    }

    /// Raises the error that has ended the search, if one has.
    fn tell(&self, py: Python, places: Vec<usize>, table: Table) -> PyResult<()> {
        let evaluations = arrays::evaluations(table, self.objectives)?;
        self.with(py, |search| {
            search.tell_some(places.into_iter().zip(evaluations))?;
            if search.is_done() { search.outcome()?.completed().map(drop) } else { Ok(()) }
        })
    }

    fn result(&self, py: Python) -> PyResult<Texts> {
        self.with(py, |search| {
            let outcome = search.outcome()?;
            texts(&RunResult::new(&outcome), &outcome)
        })
    }

    fn checkpoint(&self, py: Python) -> PyResult<String> {
        self.with(py, |search| Ok(search.checkpoint()))
    }
}
