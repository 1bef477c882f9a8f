//! A walk for algorithms outside the framework, which cannot know the neighbourhood's type.

use std::ops::ControlFlow;

use crate::loops::local::{Change, Moves, Trajectory};
use crate::model::Score;
use crate::runtime::{Individual, Worker};

/// What to do with a move that a scan shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Pass it over.
    Pass,
    /// Keep it, in place of any move kept before, and scan on.
    Keep,
    /// Keep it, and end the scan.
    Take,
}

/// Moves with delta evaluation, drawn at random or scanned, on any problem. Each costs one virtual call.
pub struct Walker<'a>(Box<dyn ErasedWalk + 'a>);

impl<'a> Walker<'a> {
    pub(crate) fn new<N: Moves>(walk: Trajectory<'a, N>) -> Self {
        Self(Box::new(TypedWalk { walk, proposed: None }))
    }

    /// Draws a move and evaluates it under the worker's weights. `None` if the draw gave no move or
    /// the worker is exhausted.
    #[inline]
    pub fn propose(&mut self, worker: &mut Worker) -> Option<Change> {
        self.0.propose(worker)
    }

    /// How many places there are to scan from.
    pub fn sites(&self) -> usize {
        self.0.sites()
    }

    /// Evaluates the moves at `site` and shows each to `judge`, until it takes one or the worker is
    /// exhausted. The move that it kept last, in this scan or an earlier one from the same solution,
    /// is the one that [`accept`](Self::accept) makes.
    ///
    /// Moves that raise the cost by `slack` or more may be left out: 0 suits a descent, and
    /// infinity shows all.
    pub fn scan(
        &mut self,
        site: usize,
        slack: f64,
        worker: &mut Worker,
        mut judge: impl FnMut(Change) -> Verdict,
    ) {
        if site < self.sites() {
            self.0.scan(site, slack, worker, &mut judge);
        }
    }

    /// Makes the move last proposed or kept; false if there is none, or it turns out impossible.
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

trait ErasedWalk {
    fn propose(&mut self, worker: &mut Worker) -> Option<Change>;
    fn sites(&self) -> usize;
    fn scan(
        &mut self,
        site: usize,
        slack: f64,
        worker: &mut Worker,
        judge: &mut dyn FnMut(Change) -> Verdict,
    );
    fn accept(&mut self, worker: &Worker) -> bool;
    fn score(&self) -> &Score;
    fn individual(&mut self, worker: &Worker) -> Individual;
    fn offer(&mut self, worker: &mut Worker);
}

struct TypedWalk<'a, N: Moves> {
    walk: Trajectory<'a, N>,
    /// The move to make, with its change if no other has been measured since.
    proposed: Option<(N::Move, Option<Change>)>,
}

impl<N: Moves> ErasedWalk for TypedWalk<'_, N> {
    fn propose(&mut self, worker: &mut Worker) -> Option<Change> {
        self.proposed = None;
        if worker.is_exhausted() {
            return None;
        }
        let step = self.walk.moves.propose(&mut self.walk.here.state, worker)?;
        let change = self.walk.measure(&step);
        self.proposed = Some((step, Some(change)));
        Some(change)
    }

    fn sites(&self) -> usize {
        self.walk.sites()
    }

    fn scan(
        &mut self,
        site: usize,
        slack: f64,
        worker: &mut Worker,
        judge: &mut dyn FnMut(Change) -> Verdict,
    ) {
        self.proposed.iter_mut().for_each(|(_, change)| *change = None);
        self.walk.scan(site, slack, worker, |seen| {
            let verdict = judge(seen.change);
            if verdict != Verdict::Pass {
                self.proposed = Some((seen.step, None));
            }
            if verdict == Verdict::Take {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
    }

    fn accept(&mut self, worker: &Worker) -> bool {
        self.proposed.take().is_some_and(|(step, change)| match change {
            Some(change) => self.walk.apply(&step, change, worker),
            None => self.walk.make(&step, worker),
        })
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
