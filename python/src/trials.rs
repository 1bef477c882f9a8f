//! The trials of a result.

use heurikit::lab::TrialTable;
use heurikit::prelude::*;
use heurikit::{Outcome, Trials as Kept};
use heurikit_framework::folder::{RunResult, TrialRecords};
use pyo3::prelude::*;

use crate::errors::released;

/// It holds no problem, so that a result keeps neither a function nor a worker alive.
#[pyclass(frozen, module = "heurikit._heurikit")]
pub(crate) struct Trials(Form);

enum Form {
    /// Most are never asked for, and writing them takes as long as a cheap search.
    Unwritten(Kept, Vec<Objective>),
    Written(TrialRecords),
}

impl Trials {
    pub(crate) fn of(outcome: &Outcome) -> Result<Self> {
        let Outcome { problem, trials, front, .. } = outcome;
        let is_serde_form = front.first().map(Individual::solution).is_some_and(|solution| {
            serde_json::to_value(solution).is_ok_and(|it| it == problem.encode(solution))
        });
        Ok(Self(match is_serde_form {
            true => Form::Unwritten(trials.clone(), problem.objectives().to_vec()),
            false => Form::Written(TrialRecords::new(outcome)?),
        }))
    }
}

impl From<TrialRecords> for Trials {
    fn from(records: TrialRecords) -> Self {
        Self(Form::Written(records))
    }
}

#[pymethods]
impl Trials {
    /// The text of `trials.json`.
    fn json(&self, py: Python) -> PyResult<String> {
        released(py, || match &self.0 {
            Form::Unwritten(kept, objectives) => {
                Ok(TrialRecords::in_serde_form(kept, objectives)?.to_json())
            }
            Form::Written(records) => Ok(records.to_json()),
        })
    }
}

/// The share of each variable in one objective, from the texts of a result and its trials.
#[pyfunction]
pub(crate) fn importance(
    py: Python,
    result: &str,
    trials: &str,
    objective: usize,
) -> PyResult<Vec<(String, f64)>> {
    released(py, || {
        let result: RunResult = Text::new("result", result).json()?;
        let table =
            TrialTable::new(TrialRecords::parse(&Text::new("trials", trials))?, &result.objectives);
        Ok(table.importance(objective)?.shares)
    })
}
