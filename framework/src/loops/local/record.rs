//! The best solution of a walk that also goes uphill. It is built only when the walk is about to
//! leave it, so a long run of gains builds one solution and not one for each.

use super::{Change, Moves, Trajectory};
use crate::model::{Individual, Score, Worker};

pub(super) struct Record<'a> {
    best: &'a mut Individual,
    pub(super) score: Score,
    /// Whether the walk stands on the record, and `best` has yet to catch up.
    is_here: bool,
}

impl<'a> Record<'a> {
    pub(super) fn new<N: Moves>(best: &'a mut Individual, walk: &Trajectory<'_, N>) -> Self {
        let mut record = Self { score: best.score().clone(), best, is_here: false };
        record.observe(walk);
        record
    }

    #[inline]
    fn observe<N: Moves>(&mut self, walk: &Trajectory<'_, N>) {
        if walk.beats(&self.score) {
            self.score.clone_from(&walk.here.score);
            self.is_here = true;
        }
    }

    /// The weighted costs of the current solution and of the record, with a `price` on violation.
    #[inline]
    pub(super) fn costs<N: Moves>(&self, walk: &Trajectory<'_, N>, price: Option<f64>) -> [f64; 2] {
        [&walk.here.score, &self.score].map(|score| {
            score.weighted(&walk.scalariser.weights) + price.unwrap_or(0.0) * score.violation()
        })
    }

    /// [`Trajectory::apply`], without losing the record.
    #[inline]
    pub(super) fn apply<N: Moves>(
        &mut self,
        walk: &mut Trajectory<'_, N>,
        step: &N::Move,
        change: Change,
        worker: &mut Worker,
    ) -> bool {
        let unbiased = Change { cost: change.cost - walk.scalariser.delta.bias, ..change };
        if self.is_here && !unbiased.is_below(f64::MIN_POSITIVE) {
            (*self.best, self.is_here) = (walk.individual(worker), false);
        }
        let made = walk.apply(step, change, worker);
        if made {
            self.observe(walk);
            worker.reached(&walk.here.score);
        }
        made
    }

    pub(super) fn finish<N: Moves>(self, walk: &mut Trajectory<'_, N>, worker: &Worker) {
        if self.is_here {
            *self.best = walk.individual(worker);
        }
    }
}
