//! What a search has been told since its last snapshot, in a form that can be saved and told again.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use triomphe::Arc;

use crate::base::text::plainly;
use crate::base::{Error, Result};
use crate::model::{Detail, Evaluation, Failure};
use crate::runtime::{AnySolution, BoundProblem, reading_solutions_of};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct ToldAnswers {
    /// Each whole batch, with the run's time when it was told.
    pub(super) batches: Vec<(Vec<ToldAnswer>, f64)>,
    /// A place for each solution that is being asked for.
    pub(super) pending: Vec<Option<ToldAnswer>>,
    /// The solutions of all those, in their order. Release 0.1.1 left them out.
    pub(super) solutions: Option<Vec<Box<RawValue>>>,
    /// The run's time when this was saved.
    pub(super) seconds: f64,
}

/// `solution` as [`ToldAnswers`] holds it.
pub(super) fn written(solution: &AnySolution) -> Box<RawValue> {
    serde_json::value::to_raw_value(solution).unwrap_or_default()
}

impl ToldAnswers {
    /// Each solution, with its answer if it has one; `None` if the solutions were not saved.
    pub(super) fn pairs(&self) -> Option<impl Iterator<Item = (&RawValue, Option<&ToldAnswer>)>> {
        let whole = self.batches.iter().flat_map(|(batch, _)| batch).map(Some);
        let answers = whole.chain(self.pending.iter().map(Option::as_ref));
        Some(self.solutions.as_ref()?.iter().map(|solution| &**solution).zip(answers))
    }

    /// The solutions, as those of `problem`.
    pub(super) fn read_solutions(&self, problem: &BoundProblem) -> Result<Vec<AnySolution>> {
        let read = |solution: &RawValue| {
            reading_solutions_of(problem, || serde_json::from_str(solution.get())).map_err(
                |cause| {
                    Error::input(format!(
                        "the saved search does not suit the problem: {}",
                        plainly(cause)
                    ))
                },
            )
        };
        self.solutions.iter().flatten().map(|solution| read(solution)).collect()
    }
}

/// An [`Evaluation`], whose numbers have been found finite.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum ToldAnswer {
    Scored(crate::base::Values, f64, Option<Arc<Detail>>),
    Skipped,
    Interrupted,
    Failed(String),
}

impl From<&Evaluation> for ToldAnswer {
    fn from(Evaluation { objectives, violation, failure, detail }: &Evaluation) -> Self {
        match failure {
            None => Self::Scored(objectives.clone(), *violation, detail.clone()),
            Some(Failure::Skipped) => Self::Skipped,
            Some(Failure::Interrupted) => Self::Interrupted,
            Some(Failure::Fatal(error)) => Self::Failed(error.to_string()),
        }
    }
}

impl From<ToldAnswer> for Evaluation {
    fn from(answer: ToldAnswer) -> Self {
        match answer {
            ToldAnswer::Scored(objectives, violation, detail) => {
                Self { objectives, violation, failure: None, detail }
            }
            ToldAnswer::Skipped => Self::skipped(),
            ToldAnswer::Interrupted => Self::interrupted(),
            ToldAnswer::Failed(message) => Self::failed(Error::failure(message)),
        }
    }
}
