//! One iteration's walk over a tally, which keeps its best values and counts its evaluations.

use heurikit_framework::Worker;
use heurikit_framework::local::cycle_progress;

use crate::analysis::Goal;
use crate::cost::Charge;
use crate::index_set::IndexSet;
use crate::tally::{Effect, Move, Tally};

/// A change smaller than this share of a total is rounding.
pub(super) const ROUNDING: f64 = 1e-10;

pub(super) struct Walk {
    pub(super) tally: Tally,
    /// The best total of the whole search.
    pub(super) best: Charge,
    /// The values that had it, if they were met in this iteration, and the variables changed since.
    record: Option<Vec<i64>>,
    changed: IndexSet,
    pub(super) goal: Goal,
    iteration: u64,
    /// The evaluations that the iteration is to take.
    pub(super) length: u64,
    spent: u64,
}

impl Walk {
    pub(super) fn new(
        tally: Tally,
        best: Charge,
        (iteration, length): (u64, u64),
        goal: Goal,
    ) -> Self {
        let changed = IndexSet::new(tally.values().len());
        Self { tally, best, record: None, changed, goal, iteration, length, spent: 0 }
    }

    /// Counts up to so many `evaluations`, and gives how many.
    #[inline]
    pub(super) fn spend(&mut self, evaluations: usize, worker: &mut Worker) -> usize {
        let allowed = if self.tally.calls.failure.is_none() {
            worker.spend_up_to(evaluations as u64)
        } else {
            0
        };
        self.spent += allowed;
        allowed as usize
    }

    pub(super) fn is_over(&self, worker: &Worker) -> bool {
        self.spent >= self.length || worker.is_exhausted() || self.tally.calls.failure.is_some()
    }

    /// How much of a cooling is done: of the budget or, with none, of a cycle of iterations.
    pub(super) fn progress(&self, worker: &Worker) -> f64 {
        let within = (self.spent as f64 / self.length as f64).min(1.0);
        worker.progress().unwrap_or_else(|| cycle_progress(self.iteration, within)).min(1.0)
    }

    /// The cost that a feasible solution has to be below, to be the best by more than rounding.
    #[inline(always)]
    pub(super) fn bound(&self) -> f64 {
        if self.best.violation > 0.0 { f64::INFINITY } else { self.below_best() }
    }

    #[inline(always)]
    fn below_best(&self) -> f64 {
        (self.best.cost - ROUNDING * self.best.cost.abs()).next_down()
    }

    /// Makes `step`, which has that `effect`, and gives the move that undoes it.
    #[inline]
    pub(super) fn apply(&mut self, step: Move, effect: Effect) -> Move {
        let back = self.tally.apply(step, effect);
        if self.record.is_some() {
            step.changes().for_each(|(variable, _)| self.changed.set(variable, true));
        }
        if self.tally.is_feasible() || self.best.violation > 0.0 {
            let (total, least) = (self.tally.total(), self.best.violation);
            if total.violation < least * (1.0 - ROUNDING)
                || total.violation <= least && total.cost < self.below_best()
            {
                self.keep(total);
            }
        }
        back
    }

    /// Makes a random move whatever it does, and gives the one that undoes it.
    pub(super) fn stumble(&mut self, worker: &mut Worker) -> Option<Move> {
        let variable = worker.rng().below(self.tally.values().len());
        let step = self.tally.draw(variable, self.tally.pair_share(), worker.rng())?;
        (self.spend(1, worker) == 1).then(|| {
            let effect = self.tally.effect(step);
            self.apply(step, effect)
        })
    }

    fn keep(&mut self, total: Charge) {
        let values = self.tally.values();
        let record = self.record.get_or_insert_with(|| values.to_vec());
        self.changed.members().iter().for_each(|&at| record[at as usize] = values[at as usize]);
        self.changed.clear();
        self.best = total;
    }

    /// The best values, with their total, if they were met in this iteration.
    pub(super) fn record(&self) -> Option<(&[i64], Charge)> {
        self.record.as_deref().map(|values| (values, self.best))
    }
}
