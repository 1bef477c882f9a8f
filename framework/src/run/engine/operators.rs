//! How often each of several operators was used, and how often that paid.

use serde::{Deserialize, Serialize};

use crate::runtime::Search;

/// Rows are kept each time the evaluations have grown by this factor.
const GROWTH: f64 = 1.05;

/// The record of one option of a `choice`, an `adaptive` or another learner, up to one moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OperatorRow {
    /// The evaluations that the run had done.
    pub evaluations: u64,
    /// Where the choice stands in the recipe, such as `algorithm.mutation`.
    pub slot: String,
    /// The option's name.
    pub operator: String,
    /// The children that it made or, for a neighbourhood, the turns that it had.
    pub uses: u64,
    /// Those that [improved](crate::Feedback::improved) on their parents.
    pub successes: u64,
    /// The evaluations that they took.
    pub spent: u64,
}

pub(super) fn record(rows: &mut Vec<OperatorRow>, search: &Search) {
    if rows.last().is_none_or(|last| search.evaluations() as f64 > last.evaluations as f64 * GROWTH)
    {
        rows.extend(now(search));
    }
}

/// The rows, which end with the totals. As with the history, a checkpoint lacks those.
pub(super) fn finish(mut rows: Vec<OperatorRow>, search: &Search) -> Vec<OperatorRow> {
    rows.retain(|row| row.evaluations < search.evaluations());
    rows.extend(now(search));
    rows
}

fn now(search: &Search) -> impl Iterator<Item = OperatorRow> {
    search.memories.entries().iter().flat_map(|entry| {
        entry.tallies.iter().map(|tally| OperatorRow {
            evaluations: search.evaluations(),
            slot: entry.place.clone(),
            operator: tally.name.clone(),
            uses: tally.uses,
            successes: tally.successes,
            spent: tally.evaluations,
        })
    })
}
