//! The best solution of a walk that also goes uphill. It is built only when the walk is about to
//! leave it, so a long run of gains builds one solution and not one for each.

use crate::loops::local::acceptance::ViolationCost;
use crate::loops::local::{Change, Moves, Trajectory};
use crate::model::Score;
use crate::runtime::{Individual, Worker};

pub(crate) struct Incumbent<'a> {
    best: &'a mut Individual,
    pub(crate) score: Score,
    /// Whether the walk stands on the incumbent, and `best` has yet to catch up.
    is_here: bool,
}

impl<'a> Incumbent<'a> {
    pub(crate) fn new<N: Moves>(best: &'a mut Individual, walk: &Trajectory<'_, N>) -> Self {
        let mut incumbent = Self { score: best.score().clone(), best, is_here: false };
        incumbent.observe(walk);
        incumbent
    }

    #[inline]
    fn observe<N: Moves>(&mut self, walk: &Trajectory<'_, N>) {
        if walk.beats(&self.score) {
            self.score.clone_from(&walk.here.score);
            self.is_here = true;
        }
    }

    /// The weighted costs of the current solution and of the incumbent, with a `price` on violation.
    #[inline]
    pub(crate) fn costs<N: Moves>(
        &self,
        walk: &Trajectory<'_, N>,
        price: ViolationCost,
    ) -> [f64; 2] {
        [&walk.here.score, &self.score].map(|score| {
            let cost = score.weighted(&walk.scalariser.weights);
            price.charge(Change { violation: score.violation(), cost }).cost
        })
    }

    /// [`Trajectory::apply`], without losing the incumbent.
    #[inline]
    pub(crate) fn apply<N: Moves>(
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

    pub(crate) fn finish<N: Moves>(self, walk: &mut Trajectory<'_, N>, worker: &Worker) {
        if self.is_here {
            *self.best = walk.individual(worker);
        }
    }
}
