//! What a run shows while it goes, and what it gives back.

use heurikit::prelude::*;
use heurikit::{HistoryRow, Outcome, Progress};
use heurikit_framework::folder::RunResult;
use heurikit_lab::report::RunReport;
use pyo3::prelude::*;
use serde::Serialize;
use serde_json::Value;

use crate::errors::released;

/// The text of `result.json`, and the history as JSON.
pub(crate) type Texts = (String, String);

pub(crate) fn texts(result: &RunResult, outcome: &Outcome) -> Result<Texts> {
    Ok((json(result)?, json(&outcome.history)?))
}

pub(crate) fn json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|cause| Error::failure(cause.to_string()))
}

/// The front or the convergence of a result, as HTML.
#[pyfunction]
pub(crate) fn picture(py: Python, result: &str, history: &str) -> PyResult<String> {
    released(py, || {
        let result: RunResult = Text::new("result", result).json()?;
        let history: Vec<HistoryRow> = Text::new("history", history).json()?;
        Ok(RunReport::new("", &result).history(&history).picture())
    })
}

/// A run between two steps.
#[pyclass(frozen, module = "heurikit._heurikit")]
pub(crate) struct Step {
    #[pyo3(get)]
    iterations: u64,
    #[pyo3(get)]
    evaluations: u64,
    #[pyo3(get)]
    fraction: Option<f64>,
    /// The seconds, the size of the front, its violation and its best value of each objective.
    #[pyo3(get)]
    row: Option<(f64, usize, f64, Vec<f64>)>,
    problem: BoundProblem,
    members: Vec<Individual>,
}

impl Step {
    pub(crate) fn new(progress: &Progress) -> Self {
        let (search, row) = (progress.search(), progress.row());
        Self {
            iterations: row.as_ref().map_or(0, |row| row.iteration),
            evaluations: search.evaluations(),
            fraction: progress.fraction(),
            row: row.map(|row| (row.seconds, row.front_size, row.violation, row.best)),
            problem: search.problem().clone(),
            members: progress.front(),
        }
    }
}

#[pymethods]
impl Step {
    /// The front as JSON: a pair of objectives and solution for each member.
    fn front(&self, py: Python) -> PyResult<String> {
        released(py, || {
            let entry = |member: &Individual| -> (Vec<f64>, Value) {
                (self.problem.natural(member.score()), self.problem.encode(member.solution()))
            };
            let mut front = Vec::from_iter(self.members.iter().map(entry));
            front.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
            json(&front)
        })
    }
}
