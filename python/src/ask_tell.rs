//! Ask and tell.

use std::sync::{Arc, Mutex, PoisonError};

use heurikit::{__embedded, Error, Recipe, Result};
use heurikit_framework::folder::{RunFolder, RunResult};
use pyo3::prelude::*;

use crate::arrays::{self, Columns, Table};
use crate::errors::released;
use crate::host::Host;
use crate::results::{Texts, texts};
use crate::start::solutions;

/// A search, and its folder and recipe if it has a folder.
type Open = (heurikit::AskTell, Option<(RunFolder, Recipe)>);

/// The engine's side of a `heurikit.Search`.
#[pyclass(frozen, module = "heurikit._heurikit")]
pub(crate) struct AskTell {
    open: Mutex<Option<Open>>,
    host: Arc<Host>,
    objectives: usize,
}

impl AskTell {
    pub(crate) fn new(open: PyResult<Open>, host: Arc<Host>) -> PyResult<Self> {
        let open = raising(&host, open)?;
        let objectives = open.0.problem().objectives().len();
        Ok(Self { open: Mutex::new(Some(open)), host, objectives })
    }

    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Open) -> Result<T> + Send,
    ) -> PyResult<T> {
        let locked = || {
            let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
            let closed =
                || Error::input("this search is closed, or its folder has been loaded again");
            work(open.as_mut().ok_or_else(closed)?)
        };
        raising(&self.host, released(py, locked))
    }

    /// As [`with`](Self::with), for work that may end the search. Its result then goes into its folder,
    /// and the error that has ended it is raised.
    fn advance<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut heurikit::AskTell) -> Result<T> + Send,
    ) -> PyResult<T> {
        self.with(py, |(search, folder)| {
            let value = work(search)?;
            if search.is_done() {
                let outcome = search.outcome()?;
                if let Some((folder, recipe)) = folder {
                    __embedded::save(folder, recipe, &outcome, &RunResult::new(&outcome))?;
                }
                outcome.completed()?;
            }
            Ok(value)
        })
    }
}

/// An exception in an operator comes back as itself.
fn raising<T>(host: &Host, result: PyResult<T>) -> PyResult<T> {
    host.take_exception().map_or(result, |(raised, _)| Err(raised))
}

#[pymethods]
impl AskTell {
    fn done(&self, py: Python) -> PyResult<bool> {
        self.with(py, |(search, _)| Ok(search.is_done()))
    }

    /// The solutions that wait for an answer, or the `last` so many, and their places.
    #[pyo3(signature = (last=None))]
    fn ask<'py>(
        &self,
        py: Python<'py>,
        last: Option<usize>,
    ) -> PyResult<(Vec<usize>, Columns<'py>)> {
        let (places, solutions): (Vec<_>, Vec<_>) = self.with(py, |(search, _)| {
            let first = last.map_or(0, |last| search.untold().count().saturating_sub(last));
            Ok(search.untold().skip(first).map(|it| (it, search.ask_any()[it].clone())).unzip())
        })?;
        Ok((places, arrays::columns(py, &solutions)?))
    }

    /// How many the search has handed out of `count` more.
    fn ask_more(&self, py: Python, count: usize) -> PyResult<usize> {
        if self.done(py)? {
            return Ok(0);
        }
        self.advance(py, |search| Ok(search.ask_more(count)?.len()))
    }

    fn hashes(&self, py: Python, places: Vec<usize>) -> PyResult<Vec<u64>> {
        self.with(py, |(search, _)| Ok(places.into_iter().map(|it| search.hash_at(it)).collect()))
    }

    /// The place of each of a JSON list of solutions, if all wait for an answer just as they are.
    fn places(&self, py: Python, json: &str) -> PyResult<Option<Vec<usize>>> {
        self.with(py, |(search, _)| {
            let (Ok(wanted), mut places) = (solutions(json, "tell", search.problem()), Vec::new())
            else {
                return Ok(None);
            };
            for solution in &wanted {
                places.extend(search.places_of(solution).find(|place| !places.contains(place)));
            }
            Ok((places.len() == wanted.len()).then_some(places))
        })
    }

    fn tell(&self, py: Python, places: Vec<usize>, table: Table) -> PyResult<()> {
        let evaluations = arrays::evaluations(table, self.objectives)?;
        self.advance(py, |search| search.tell_some(places.into_iter().zip(evaluations)))
    }

    /// Fails unless [`add`](Self::add) would take this JSON list of solutions.
    fn check(&self, py: Python, json: &str) -> PyResult<()> {
        self.with(py, |(search, _)| solutions(json, "add", search.problem()).map(drop))
    }

    fn add(&self, py: Python, json: &str, table: Table) -> PyResult<()> {
        let evaluations = arrays::evaluations(table, self.objectives)?;
        self.advance(py, |search| {
            let added = solutions(json, "add", search.problem())?;
            search.add(added.into_iter().zip(evaluations).collect())
        })
    }

    fn result(&self, py: Python) -> PyResult<Texts> {
        self.with(py, |(search, _)| {
            let outcome = search.outcome()?;
            texts(&RunResult::new(&outcome), &outcome)
        })
    }

    fn checkpoint(&self, py: Python) -> PyResult<String> {
        self.with(py, |(search, _)| Ok(search.checkpoint()))
    }

    fn close(&self, py: Python) {
        py.detach(|| drop(self.open.lock().unwrap_or_else(PoisonError::into_inner).take()));
    }
}
