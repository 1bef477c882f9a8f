//! What the trials of a run show: which variables mattered, and how the search went.

mod columns;
mod importance;
mod pictures;

pub(crate) use columns::Column;
use heurikit_framework::folder::{FrontEntry, TrialRecords};
use heurikit_framework::{Objective, Outcome, Result};
pub use importance::Importance;

/// What Python's `keep_feasible` has in place of an objective that it did not evaluate.
const NOT_EVALUATED: f64 = 1e30;

/// The trials of a run. Its methods take an objective by its index, and panic if there is none such.
pub struct TrialTable {
    pub(crate) objectives: Vec<Objective>,
    pub(crate) rows: Vec<FrontEntry>,
}

impl TrialTable {
    /// Those that `outcome` has kept.
    pub fn of(outcome: &Outcome) -> Result<Self> {
        Ok(Self::new(TrialRecords::new(outcome)?, outcome.problem.objectives()))
    }

    /// Those of a run with these `objectives`.
    #[doc(hidden)]
    pub fn new(records: TrialRecords, objectives: &[Objective]) -> Self {
        Self { objectives: objectives.to_vec(), rows: records.trials }
    }

    /// The trials that have a value for `objective`, each with that.
    pub(crate) fn valued(&self, objective: usize) -> Vec<(&FrontEntry, f64)> {
        assert!(objective < self.objectives.len(), "there is no objective {objective}");
        let valued =
            self.rows.iter().filter_map(|row| Some((row, *row.objectives.get(objective)?)));
        valued.filter(|(row, value)| row.violation == 0.0 || value.abs() != NOT_EVALUATED).collect()
    }
}
