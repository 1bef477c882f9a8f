//! What the local searches are compiled for: moves that are scored by deltas, or in full.

use std::ops::ControlFlow;

use crate::base::Error;
use crate::model::{Attributes, Delta, Neighbourhood, Score, Visitor};
use crate::runtime::{AnySolution, Individual, Worker};

/// A [`Neighbourhood`] as the loops see it. Where a method has the same name there, it has the same
/// meaning; but these count their own evaluations, and so may spend any number on a move.
pub(crate) trait Moves: Send + Sync + 'static {
    type State: Clone;
    type Move: Clone;

    /// The name in the message about a wrong delta.
    fn name() -> &'static str {
        std::any::type_name::<Self>()
    }

    fn open(&self, start: &Individual, worker: &mut Worker) -> Self::State;

    fn solution(&self, state: &Self::State) -> AnySolution;

    /// The score of `state`, where moves are evaluated in full.
    fn known_score<'a>(&self, _state: &'a Self::State) -> Option<&'a Score> {
        None
    }

    /// The solution that `step` leads to, where moves are evaluated in full.
    fn known_end<'a>(&self, _step: &'a Self::Move) -> Option<&'a Individual> {
        None
    }

    /// `None` also if the worker is exhausted.
    fn propose(&self, state: &mut Self::State, worker: &mut Worker) -> Option<Self::Move>;

    fn kick(&self, state: &mut Self::State, worker: &mut Worker) -> Option<Self::Move> {
        self.propose(state, worker)
    }

    fn sites(&self, state: &Self::State) -> usize;

    fn scan<'w>(
        &self,
        state: &Self::State,
        site: usize,
        scanner: &mut impl Scanner<'w, Self::Move>,
    ) -> ControlFlow<()>;

    fn delta(&self, state: &Self::State, step: &Self::Move, delta: &mut Delta);

    fn apply(&self, state: &mut Self::State, step: &Self::Move) -> bool;

    fn touched(&self, _state: &Self::State, _step: &Self::Move, _sites: &mut Vec<usize>) {}

    fn attributes(&self, _state: &Self::State, _step: &Self::Move, _attributes: &mut Attributes) {}

    fn broken(&self, _state: &Self::State, _constraints: &mut Vec<usize>) {}

    fn surcharge(&self, _state: &mut Self::State, _constraint: usize, _surcharge: f64) {}

    fn was_repaired(&self, _state: &Self::State) -> bool {
        false
    }

    fn failure(&self, _state: &Self::State) -> Option<Error> {
        None
    }

    /// At the start of a cooling and at its end.
    fn scales(&self) -> [f64; 2] {
        [1.0; 2]
    }
}

/// A visitor that also lends its worker, to moves that are evaluated in full.
pub(crate) trait Scanner<'w, M>: Visitor<M> {
    fn worker(&mut self) -> &mut Worker<'w>;

    /// Visits a move whose evaluation is counted already.
    fn visit_counted(&mut self, step: M) -> ControlFlow<()>;
}

/// The moves of a neighbourhood, at one evaluation each.
pub(crate) struct ByDeltas<N>(pub(crate) N);

impl<N: Neighbourhood> Moves for ByDeltas<N> {
    type State = N::State;
    type Move = N::Move;

    fn name() -> &'static str {
        std::any::type_name::<N>()
    }

    fn open(&self, start: &Individual, worker: &mut Worker) -> N::State {
        self.0.open(start.solution().view(), worker)
    }

    fn solution(&self, state: &N::State) -> AnySolution {
        AnySolution::erase(self.0.solution(state))
    }

    #[inline(always)]
    fn propose(&self, state: &mut N::State, worker: &mut Worker) -> Option<N::Move> {
        self.0.propose(state, worker.rng()).filter(|_| worker.spend())
    }

    #[inline(always)]
    fn kick(&self, state: &mut N::State, worker: &mut Worker) -> Option<N::Move> {
        self.0.kick(state, worker.rng()).filter(|_| worker.spend())
    }

    #[inline(always)]
    fn sites(&self, state: &N::State) -> usize {
        self.0.sites(state)
    }

    #[inline(always)]
    fn scan<'w>(
        &self,
        state: &N::State,
        site: usize,
        scanner: &mut impl Scanner<'w, N::Move>,
    ) -> ControlFlow<()> {
        self.0.scan(state, site, scanner)
    }

    #[inline(always)]
    fn delta(&self, state: &N::State, step: &N::Move, delta: &mut Delta) {
        self.0.delta(state, step, delta);
    }

    #[inline(always)]
    fn apply(&self, state: &mut N::State, step: &N::Move) -> bool {
        self.0.apply(state, step)
    }

    #[inline(always)]
    fn touched(&self, state: &N::State, step: &N::Move, sites: &mut Vec<usize>) {
        self.0.touched(state, step, sites);
    }

    #[inline(always)]
    fn attributes(&self, state: &N::State, step: &N::Move, attributes: &mut Attributes) {
        self.0.attributes(state, step, attributes);
    }

    #[inline]
    fn broken(&self, state: &N::State, constraints: &mut Vec<usize>) {
        self.0.broken(state, constraints);
    }

    #[inline]
    fn surcharge(&self, state: &mut N::State, constraint: usize, surcharge: f64) {
        self.0.surcharge(state, constraint, surcharge);
    }

    fn was_repaired(&self, state: &N::State) -> bool {
        self.0.was_repaired(state)
    }

    fn failure(&self, state: &N::State) -> Option<Error> {
        self.0.failure(state)
    }

    fn scales(&self) -> [f64; 2] {
        [self.0.scale(), self.0.end_scale()]
    }
}
