//! The solutions just behind a front, which the archive drops and Pareto local search remembers.

use std::collections::{BTreeSet, HashSet, VecDeque};

use serde::{Deserialize, Serialize};

use crate::base::Values;
use crate::base::random::mix;
use crate::model::Score;
use crate::runtime::{Individual, Worker};

/// With more scores than this, all are forgotten.
const MOST_SEEN: usize = 1 << 17;

/// The near misses of a run.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct NearMisses {
    /// Those whose neighbours are yet to be looked at.
    pub(super) unexplored: NearMissQueue,
    /// The local optima that no walk has started from.
    pub(super) unwalked: NearMissQueue,
}

/// A queue that each score passes through once.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct NearMissQueue {
    waiting: VecDeque<Individual>,
    /// Ordered, so that equal runs write equal checkpoints.
    seen: BTreeSet<u64>,
}

impl NearMissQueue {
    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub(super) fn pop(&mut self) -> Option<Individual> {
        self.waiting.pop_front()
    }

    /// Queues the new ones among `found`. Beyond `room`, the oldest make way.
    pub(super) fn extend(&mut self, found: impl Iterator<Item = Individual>, room: usize) {
        if self.seen.len() > MOST_SEEN {
            self.seen.clear();
        }
        self.waiting.extend(found.filter(|it| self.seen.insert(fingerprint(it.score()))));
        self.waiting.drain(..self.waiting.len().saturating_sub(room));
    }
}

/// Picks out the near misses that one task meets.
pub(crate) struct NearMissFilter {
    /// A near miss is a score that the archive would accept if its costs were lower by these.
    margins: Values,
    lowered: Score,
    seen: HashSet<u64>,
    /// It admits no more than this.
    most: usize,
    /// The caller builds each solution that is admitted, and puts it here.
    pub(super) kept: Vec<Individual>,
}

impl NearMissFilter {
    pub(super) fn new(margins: Values, most: usize) -> Self {
        let lowered = Score::failed(margins.len());
        Self { margins, lowered, seen: HashSet::new(), most, kept: Vec::new() }
    }

    /// Whether `score` is a near miss that this task meets for the first time.
    pub(super) fn admits(&mut self, score: &Score, worker: &Worker) -> bool {
        let costs = score.costs().iter().zip(&self.margins).map(|(cost, margin)| cost - margin);
        self.lowered.costs.iter_mut().zip(costs).for_each(|(lowered, cost)| *lowered = cost);
        self.lowered.violation = score.violation();
        self.seen.len() < self.most
            && !score.is_failed()
            && worker.archive().accepts(&self.lowered)
            && self.seen.insert(fingerprint(score))
    }
}

/// Solutions are known by their scores, less the last 16 bits, in which sums of deltas differ.
fn fingerprint(score: &Score) -> u64 {
    let rounded = |value: f64| value.to_bits().wrapping_add(1 << 15) >> 16;
    let violation = mix(rounded(score.violation()));
    score.costs().iter().fold(violation, |key, &cost| mix(key ^ rounded(cost)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fingerprint_overlooks_rounding_and_nothing_more() {
        let of = |costs: [f64; 2]| fingerprint(&Score::new(costs, 0.0).unwrap());
        assert_eq!(of([0.1 + 0.2, 7.0]), of([0.3, 7.0 - 1e-15]));
        assert_ne!(of([3.0, 7.0]), of([7.0, 3.0]));
        assert_ne!(of([1e9, 7.0]), of([1e9 + 1.0, 7.0]));
    }
}
