//! What a search has been told since its last snapshot, in a form that can be saved and told again.

use serde::{Deserialize, Serialize};
use triomphe::Arc;
use xxhash_rust::xxh3::xxh3_64;

use crate::base::Error;
use crate::model::{Detail, Evaluation, Failure};
use crate::runtime::AnySolution;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct ToldAnswers {
    /// Each whole batch, with the run's time when it was told.
    pub(super) batches: Vec<(Vec<ToldAnswer>, f64)>,
    /// A place for each solution that is being asked for.
    pub(super) pending: Vec<Option<ToldAnswer>>,
    /// The [`fingerprint`] of those solutions. Release 0.1.1 had one under `asked`, of numbers whose
    /// last bits were the system's and cannot be made again.
    pub(super) fingerprint: Option<u64>,
    /// The run's time when this was saved.
    pub(super) seconds: f64,
}

pub(super) fn fingerprint(solutions: &[AnySolution]) -> u64 {
    xxh3_64(&serde_json::to_vec(solutions).unwrap_or_default())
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
