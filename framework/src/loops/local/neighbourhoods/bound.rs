//! A neighbourhood of any type. Erasing one compiles every local search for it, so a search
//! crosses this boundary once and its moves stay monomorphic.

use std::sync::Arc;

use super::moves::ByDeltas;
use crate::base::Result;
use crate::loops::local::{Method, Moves, Trajectory, Walker};
use crate::model::{Neighbourhood, Representation};
use crate::runtime::{AnySolution, BoundProblem, Capabilities, Individual, Worker};

/// A neighbourhood bound to a problem, as loops hold it.
#[derive(Clone)]
pub struct BoundNeighbourhood(Arc<dyn Searchable>);

impl BoundNeighbourhood {
    /// Binds `neighbourhood`; a misfit error if `problem` has another representation.
    pub fn new<N: Neighbourhood>(neighbourhood: N, problem: &BoundProblem) -> Result<Self> {
        problem.takes::<N::Solution>().map(|()| Self::of(ByDeltas(neighbourhood)))
    }

    /// A `neighbourhood` that takes its solutions as they come, whatever their representation.
    pub fn on_any(neighbourhood: impl Neighbourhood<Solution = AnySolution>) -> Self {
        Self::of(ByDeltas(neighbourhood))
    }

    pub(crate) fn of(moves: impl Searchable) -> Self {
        Self(Arc::new(moves))
    }

    /// Runs `method` from `start`, and gives the solution that it ends on.
    pub(crate) fn search(
        &self,
        method: Method<'_>,
        start: &Individual,
        worker: &mut Worker,
    ) -> Individual {
        self.0.search(method, start, worker)
    }

    /// Starts a walk from `start`, for a local search of your own.
    pub fn walk(&self, start: &Individual, worker: &mut Worker) -> Walker<'_> {
        self.0.walk(start, worker)
    }
}

impl<S: Representation> Capabilities<S> {
    /// Sets the `standard` neighbourhood, which a local search gets when the recipe names none.
    #[must_use]
    pub fn neighbourhood(self, neighbourhood: impl Neighbourhood<Solution = S>) -> Self {
        self.offer(BoundNeighbourhood::of(ByDeltas(neighbourhood)))
    }
}

impl BoundProblem {
    /// Whether the problem offers a neighbourhood of its own.
    pub fn has_neighbourhood(&self) -> bool {
        self.offered::<BoundNeighbourhood>().is_some()
    }
}

pub(crate) trait Searchable: Send + Sync + 'static {
    fn search(&self, method: Method<'_>, start: &Individual, worker: &mut Worker) -> Individual;
    fn walk(&self, start: &Individual, worker: &mut Worker) -> Walker<'_>;
}

impl<N: Moves> Searchable for N {
    fn search(&self, method: Method<'_>, start: &Individual, worker: &mut Worker) -> Individual {
        method.run(Trajectory::open(self, start, worker), worker)
    }

    fn walk(&self, start: &Individual, worker: &mut Worker) -> Walker<'_> {
        Walker::new(Trajectory::open(self, start, worker))
    }
}
