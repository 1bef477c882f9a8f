//! A walk for algorithms outside the framework, which cannot know the neighbourhood's type.

use super::{Change, Moves, Walk};
use crate::model::{Individual, Score, Worker};

/// Random moves with delta evaluation, on any problem. Each costs one virtual call.
pub struct Walker<'a>(Box<dyn Steps + 'a>);

impl<'a> Walker<'a> {
    pub(crate) fn new<N: Moves>(walking: Walking<'a, N>) -> Self {
        Self(Box::new(walking))
    }

    /// Draws a move and evaluates it under the worker's weights. `None` if the draw gave no move or
    /// the worker is exhausted.
    #[inline]
    pub fn propose(&mut self, worker: &mut Worker) -> Option<Change> {
        self.0.propose(worker)
    }

    /// Makes the move last proposed; false if there is none, or it turns out impossible.
    #[inline]
    pub fn accept(&mut self, worker: &Worker) -> bool {
        self.0.accept(worker)
    }

    /// The score here, by the sum of the deltas.
    #[inline]
    pub fn score(&self) -> &Score {
        self.0.score()
    }

    /// Builds the solution here.
    pub fn individual(&mut self, worker: &Worker) -> Individual {
        self.0.individual(worker)
    }

    /// Offers the solution here to the archive; it is built only if it is wanted.
    pub fn offer(&mut self, worker: &mut Worker) {
        self.0.offer(worker);
    }
}

trait Steps {
    fn propose(&mut self, worker: &mut Worker) -> Option<Change>;
    fn accept(&mut self, worker: &Worker) -> bool;
    fn score(&self) -> &Score;
    fn individual(&mut self, worker: &Worker) -> Individual;
    fn offer(&mut self, worker: &mut Worker);
}

pub(crate) struct Walking<'a, N: Moves> {
    walk: Walk<'a, N>,
    proposed: Option<(N::Move, Change)>,
}

impl<'a, N: Moves> Walking<'a, N> {
    pub(crate) fn new(walk: Walk<'a, N>) -> Self {
        Self { walk, proposed: None }
    }
}

impl<N: Moves> Steps for Walking<'_, N> {
    fn propose(&mut self, worker: &mut Worker) -> Option<Change> {
        self.proposed = None;
        if worker.is_exhausted() {
            return None;
        }
        let step = self.walk.moves.propose(&mut self.walk.here.state, worker)?;
        let change = self.walk.measure(&step);
        self.proposed = Some((step, change));
        Some(change)
    }

    fn accept(&mut self, worker: &Worker) -> bool {
        self.proposed.take().is_some_and(|(step, change)| self.walk.apply(&step, change, worker))
    }

    fn score(&self) -> &Score {
        &self.walk.here.score
    }

    fn individual(&mut self, worker: &Worker) -> Individual {
        self.walk.individual(worker)
    }

    fn offer(&mut self, worker: &mut Worker) {
        self.walk.offer(worker);
    }
}
