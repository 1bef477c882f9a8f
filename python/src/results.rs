//! What a run shows while it goes, and what it gives back.

use std::path::PathBuf;
use std::sync::OnceLock;

use heurikit::prelude::*;
use heurikit::{HistoryRow, Outcome, Progress};
use heurikit_framework::folder::{RunFolder, RunResult};
use heurikit_lab::report::RunReport;
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use serde::Serialize;
use serde_json::Value;

use crate::errors::released;
use crate::host::binding;
use crate::job::table_of;
use crate::trials::Trials;

/// The text of `result.json`, the history as JSON, and the trials.
pub(crate) type Texts = (String, String, Trials);

pub(crate) fn texts(result: &RunResult, outcome: &Outcome) -> Result<Texts> {
    Ok((json(result)?, json(&outcome.history)?, Trials::of(outcome)?))
}

/// What the run in the folder at `path` has found, with its recipe's table `problem` as JSON.
#[pyfunction]
pub(crate) fn load(py: Python, path: PathBuf) -> PyResult<(Texts, String)> {
    released(py, || {
        let folder = RunFolder::new(&path);
        if !folder.holds_run() {
            return Err(Error::input("this is not the folder of a run").in_file(&path));
        }
        let texts = match binding(None, || folder.salvage()) {
            Ok(Some((_, outcome))) => texts(&RunResult::new(&outcome), &outcome)?,
            Err(error) if folder.result().is_err() => return Err(error),
            _ => (json(&folder.result()?)?, json(&folder.history()?)?, folder.trials()?.into()),
        };
        Ok((texts, table_of(&folder.recipe()?, "problem")?))
    })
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
    /// Their indices, in the order of their objectives.
    order: OnceLock<Vec<usize>>,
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
            order: OnceLock::new(),
        }
    }

    fn natural<'a>(&'a self, member: &'a Individual) -> impl Iterator<Item = f64> + 'a {
        let costs = member.score().costs().iter().zip(self.problem.objectives());
        costs.map(|(cost, objective)| cost * objective.sense.sign() + 0.0)
    }

    fn sorted(&self) -> impl Iterator<Item = &Individual> {
        let order = self.order.get_or_init(|| {
            let (values, width) =
                (self.values(self.members.iter()), self.problem.objectives().len());
            let mut order = Vec::from_iter(values.chunks(width).zip(0..));
            order.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
            order.into_iter().map(|it| it.1).collect()
        });
        order.iter().map(|&index| &self.members[index])
    }

    fn values<'a>(&'a self, members: impl Iterator<Item = &'a Individual>) -> Vec<f64> {
        members.flat_map(|member| self.natural(member)).collect()
    }
}

#[pymethods]
impl Step {
    /// A row for each member of the front.
    fn objectives<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let shape = [self.members.len(), self.problem.objectives().len()];
        PyArray1::from_vec(py, self.values(self.sorted())).reshape(shape)
    }

    /// Their solutions, as a JSON list.
    fn solutions(&self, py: Python) -> PyResult<String> {
        released(py, || {
            json(&Value::from_iter(self.sorted().map(|it| self.problem.encode(it.solution()))))
        })
    }
}
