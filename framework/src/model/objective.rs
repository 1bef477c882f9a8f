//! Objectives, and the values that a problem reports for a solution.

use heurikit_macros::parameters;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use triomphe::Arc;

use crate::base::{Error, Values, values};
use crate::model::Detail;

/// The direction in which an objective is better.
#[parameters]
pub enum Sense {
    /// Less is better.
    #[serde(alias = "minimize")]
    Minimise,
    /// More is better.
    #[serde(alias = "maximize")]
    Maximise,
}

impl Sense {
    /// The factor that turns a natural value into a cost to minimise, and back: 1 or -1.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimise => 1.0,
            Self::Maximise => -1.0,
        }
    }
}

/// A named quantity to minimise or maximise.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Objective {
    /// The name in results and reports.
    pub name: String,
    /// Which direction is better.
    pub sense: Sense,
}

impl Objective {
    /// An objective with the given sense.
    pub fn new(name: impl Into<String>, sense: Sense) -> Self {
        Self { name: name.into(), sense }
    }

    /// An objective for which less is better.
    pub fn minimise(name: impl Into<String>) -> Self {
        Self::new(name, Sense::Minimise)
    }

    /// An objective for which more is better.
    pub fn maximise(name: impl Into<String>) -> Self {
        Self::new(name, Sense::Maximise)
    }

    /// The same as [`minimise`](Self::minimise).
    pub fn minimize(name: impl Into<String>) -> Self {
        Self::minimise(name)
    }

    /// The same as [`maximise`](Self::maximise).
    pub fn maximize(name: impl Into<String>) -> Self {
        Self::maximise(name)
    }
}

/// What a problem reports for a solution: objective values in their natural sign, and how far the
/// constraints are violated.
#[derive(Clone, Debug)]
pub struct Evaluation {
    pub(crate) objectives: Values,
    pub(crate) violation: f64,
    pub(crate) failure: Option<Failure>,
    pub(crate) detail: Option<Arc<Detail>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Failure {
    Skipped,
    Interrupted,
    Fatal(Error),
}

impl Evaluation {
    /// A feasible solution with these values, in the order of the problem's objectives.
    #[inline]
    pub fn new(objectives: impl IntoIterator<Item = f64>) -> Self {
        Self { objectives: values(objectives), violation: 0.0, failure: None, detail: None }
    }

    /// Sets the amount by which constraints are violated: 0 when feasible, and never negative.
    #[inline]
    #[must_use]
    pub fn with_violation(mut self, violation: f64) -> Self {
        self.violation = violation;
        self
    }

    /// Sets the value of each of the problem's [`constraints`](crate::Problem::constraints), in
    /// their order. What they miss by is added to the violation.
    #[inline]
    #[must_use]
    pub fn with_constraints(mut self, constraints: impl IntoIterator<Item = f64>) -> Self {
        Arc::make_mut(self.detail.get_or_insert_default()).constraints = values(constraints);
        self
    }

    /// Adds something else that the model has found, to be kept with the solution.
    #[must_use]
    pub fn with_output(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        let detail = Arc::make_mut(self.detail.get_or_insert_default());
        detail.outputs.get_or_insert_default().insert(name.into(), value.into());
        self
    }

    /// The solution could not be evaluated. It is counted as a failure and never archived, and
    /// the search goes on.
    pub fn skipped() -> Self {
        Self { failure: Some(Failure::Skipped), ..Self::new([]) }
    }

    /// As [`skipped`](Self::skipped), with a `message` for the table of trials.
    pub fn skipped_because(message: impl AsRef<str>) -> Self {
        Self { detail: Some(Detail::of_failure(message.as_ref())), ..Self::skipped() }
    }

    /// The message that it was skipped with.
    pub(crate) fn cause(&self) -> Option<&str> {
        self.detail.as_ref()?.failure.as_deref()
    }

    /// The solution was not evaluated, because the user wants the run to end now. It counts neither
    /// as an evaluation nor as a failure, and the other answers of its batch are kept.
    pub fn interrupted() -> Self {
        Self { failure: Some(Failure::Interrupted), ..Self::new([]) }
    }

    /// The solution could not be evaluated, and the run is to end with `error`. What it has found
    /// is kept.
    pub fn failed(error: Error) -> Self {
        Self { failure: Some(Failure::Fatal(error)), ..Self::new([]) }
    }

    /// The objective values; empty if the evaluation failed.
    #[inline]
    pub fn objectives(&self) -> &[f64] {
        &self.objectives
    }

    /// What [`with_violation`](Self::with_violation) has set.
    #[inline]
    pub fn violation(&self) -> f64 {
        self.violation
    }
}

impl From<f64> for Evaluation {
    #[inline]
    fn from(objective: f64) -> Self {
        Self::new([objective])
    }
}
