//! What has passed between a search and its caller since its last snapshot, in a form that can be
//! saved and played again.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use triomphe::Arc;

use crate::base::text::plainly;
use crate::base::{Error, Result};
use crate::model::{Detail, Evaluation, Failure};
use crate::runtime::{AnySolution, BoundProblem, Individual, reading_solutions_of};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Event {
    /// Solutions that the search has handed out. Their tickets count on from 0 at the snapshot.
    Asked(Vec<AnySolution>),
    /// The same in a search that release 0.1.1 saved, which has only their number.
    #[serde(skip)]
    Counted(usize),
    /// How many more the caller of an asynchronous search has wanted, and the run's time then.
    Wanted(usize, f64),
    /// Answers by ticket, and the run's time when they were told.
    Told(Vec<(usize, ToldAnswer)>, f64),
    Added(Vec<Individual>),
}

/// What a checkpoint holds of them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::run::engine) struct SavedEvents {
    #[serde(default)]
    pub(in crate::run::engine) events: Vec<Box<RawValue>>,
    /// The run's time when this was saved.
    pub(super) seconds: f64,
    /// Release 0.1.1 has in their place each whole batch, with the run's time when it was told,
    #[serde(default, skip_serializing)]
    batches: Vec<(Vec<ToldAnswer>, f64)>,
    /// and a place for each solution that is being asked for.
    #[serde(default, skip_serializing)]
    pending: Vec<Option<ToldAnswer>>,
}

impl SavedEvents {
    pub(super) fn new(events: &[Event], seconds: f64) -> Self {
        let written = |event| serde_json::value::to_raw_value(event).unwrap_or_default();
        Self { events: events.iter().map(written).collect(), seconds, ..Self::default() }
    }

    pub(super) fn read(self, problem: &BoundProblem) -> Result<Vec<Event>> {
        let read = |event: &RawValue| {
            reading_solutions_of(problem, || serde_json::from_str(event.get())).map_err(|cause| {
                let cause = plainly(cause);
                Error::input(format!("the saved search does not suit the problem: {cause}"))
            })
        };
        let mut events = self.events.iter().map(|event| read(event)).collect::<Result<Vec<_>>>()?;
        let whole = self
            .batches
            .into_iter()
            .map(|(batch, seconds)| (Vec::from_iter(batch.into_iter().map(Some)), seconds));
        let mut first = 0;
        for (batch, seconds) in whole.chain([(self.pending, self.seconds)]) {
            let (count, tickets) = (batch.len(), (first..).zip(batch));
            let told = tickets.filter_map(|(ticket, answer)| Some((ticket, answer?))).collect();
            if count > 0 {
                events.extend([Event::Counted(count), Event::Told(told, seconds)]);
            }
            first += count;
        }
        Ok(events)
    }
}

/// An [`Evaluation`], whose numbers have been found finite.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum ToldAnswer {
    Scored(crate::base::Values, f64, Option<Arc<Detail>>),
    Skipped,
    SkippedBecause(String),
    Interrupted,
    Failed(String),
}

impl From<&Evaluation> for ToldAnswer {
    fn from(evaluation: &Evaluation) -> Self {
        let Evaluation { objectives, violation, failure, detail } = evaluation;
        match failure {
            None => Self::Scored(objectives.clone(), *violation, detail.clone()),
            Some(Failure::Skipped) => {
                evaluation.cause().map_or(Self::Skipped, |it| Self::SkippedBecause(it.into()))
            }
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
            ToldAnswer::SkippedBecause(message) => Self::skipped_because(message),
            ToldAnswer::Interrupted => Self::interrupted(),
            ToldAnswer::Failed(message) => Self::failed(Error::failure(message)),
        }
    }
}
