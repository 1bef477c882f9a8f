//! How a run progressed.

use serde::{Deserialize, Serialize};

use crate::model::{Search, Sense};

/// A row is kept each time the evaluations have grown by this factor, so the history of even the
/// longest run stays short.
const GROWTH: f64 = 1.02;

/// The state of the archive at one moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HistoryRow {
    /// The iterations done.
    pub iteration: u64,
    /// The evaluations done.
    pub evaluations: u64,
    /// The wall time used.
    pub seconds: f64,
    /// The number of least-violating solutions in the archive.
    pub front_size: usize,
    /// Their violation.
    pub violation: f64,
    /// The best value of each objective among them, in its natural sign.
    pub best: Vec<f64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct History(Vec<HistoryRow>);

impl History {
    pub(super) fn record(&mut self, search: &Search) {
        if self
            .0
            .last()
            .is_none_or(|last| search.evaluations() as f64 > last.evaluations as f64 * GROWTH)
        {
            self.0.extend(row(search));
        }
    }

    /// The rows, with one for the end of the run. A checkpoint lacks that one, so that a resumed
    /// run has the history of one left alone.
    pub(super) fn finish(mut self, search: &Search) -> Vec<HistoryRow> {
        if self.0.last().is_none_or(|last| last.iteration != search.counters.iterations) {
            self.0.extend(row(search));
        }
        self.0
    }
}

pub(super) fn row(search: &Search) -> Option<HistoryRow> {
    let scores = search.archive().members().iter().map(|member| member.score());
    let violation = scores.clone().map(|score| score.violation()).reduce(f64::min)?;
    let leading = scores.filter(|score| score.violation() == violation);
    let senses = search.problem().objectives().iter().map(|objective| objective.sense);
    let best = |(index, sense): (usize, Sense)| {
        leading.clone().map(|score| score.costs()[index]).fold(f64::MAX, f64::min) * sense.sign()
            + 0.0
    };
    let now = search.mark();
    Some(HistoryRow {
        iteration: now.iterations,
        evaluations: now.evaluations,
        seconds: now.seconds,
        front_size: leading.clone().count(),
        violation,
        best: senses.enumerate().map(best).collect(),
    })
}
