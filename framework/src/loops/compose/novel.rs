//! An operator that spends no evaluation on a solution that it has made before.

use std::collections::BTreeSet;

use heurikit_macros::plugin;

use crate::base::{Result, Rng};
use crate::model::learning::Learning;
use crate::model::{BoundOperator, Feedback, Learner, kind};
use crate::plugin::{Slot, Spec};
use crate::runtime::{BoundProblem, Draft, Worker};

/// How often it tries from the same solution, and then how often from the last try.
const TRIES: usize = 24;

/// Applies an operator again until it gives a solution that it has not met in this run, going
/// farther once all that are near have been met.
///
/// It remembers every solution, so it is for costly models and small budgets. Children that are made
/// side by side may still be alike; within `no_repeats` they are evaluated once.
#[plugin(kind::Operator, "novel")]
struct Novel {
    /// Makes a candidate.
    #[param(default = "standard")]
    operator: Slot<kind::Operator>,
}

impl Spec<kind::Operator> for Novel {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let (met, operator) = (Learning::new(Met, problem), self.operator.bind(problem)?);
        Ok(BoundOperator::from_fn(move |draft, worker| {
            // Notes a solution as met, and tells whether it is new. A search that remembers its
            // scores knows better what has been evaluated.
            let meet = |draft: &Draft, worker: &mut Worker| {
                if worker.remembers() {
                    return !worker.has_scored(draft.solution());
                }
                let hash = draft.solution().hash();
                let is_new = met.consult(worker, |met, _| !met.contains(&hash));
                met.hear(hash, Feedback::new(0.0, 1), worker);
                is_new
            };
            let start = draft.clone();
            meet(&start, worker);
            for attempt in 0..2 * TRIES {
                *draft =
                    if attempt < TRIES { start.clone() } else { draft.solution().clone().into() };
                operator.apply(draft, worker);
                if meet(draft, worker) || worker.is_exhausted() {
                    return;
                }
            }
        }))
    }
}

/// The hashes of the solutions met.
struct Met;

impl Learner for Met {
    type Memory = BTreeSet<u64>;
    type Trial = u64;

    fn first_memory(&self) -> BTreeSet<u64> {
        BTreeSet::new()
    }

    fn choose(&self, _: &BTreeSet<u64>, _: &mut Rng) -> u64 {
        0
    }

    fn learn(&self, met: &mut BTreeSet<u64>, &hash: &u64, _: Feedback) {
        met.insert(hash);
    }
}
