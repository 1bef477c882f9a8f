//! Destroy and repair where each variable has a value: a removed one waits with a random value, and its
//! places are its moves.

use std::sync::Arc;

use heurikit_framework::local::Change;
use heurikit_framework::rebuild::{Cheapest, Insertions, PartialSolution};
use heurikit_framework::{AnySolution, Draft, Error, Neighbourhood, Worker};

use crate::analysis::Analysis;
use crate::moves::{ValueMoves, ValueState};
use crate::tally::Move;

pub(crate) struct ValueInsertions(ValueMoves);

impl ValueInsertions {
    pub(crate) fn new(analysis: Arc<Analysis>) -> Self {
        Self(ValueMoves(analysis))
    }
}

impl Insertions for ValueInsertions {
    type Solution = AnySolution;

    fn open(&self, solution: &AnySolution, worker: &mut Worker) -> Box<dyn PartialSolution + '_> {
        let (state, weights) = (self.0.open(solution, worker), worker.weights().to_vec());
        Box::new(PartialValues {
            moves: &self.0,
            state,
            weights,
            places: Vec::new(),
            back: Vec::new(),
        })
    }
}

struct PartialValues<'a> {
    moves: &'a ValueMoves,
    state: ValueState,
    weights: Vec<f64>,
    /// The moves that have been offered since the last change.
    places: Vec<Move>,
    /// What undoes each move since the solution was kept.
    back: Vec<Move>,
}

/// The place of an item that keeps the value that it waits with.
const STAY: usize = usize::MAX;

impl PartialValues<'_> {
    fn change(&self, step: Move) -> Change {
        let mut change = Change::default();
        self.state.effects(step, |effects| {
            for (effect, weight) in effects.zip(&self.weights) {
                change.cost += weight * effect.cost;
                change.violation += effect.violation;
            }
        });
        change
    }

    fn make(&mut self, step: Option<Move>) {
        self.back.extend(step.map(|step| self.state.make(step)));
        self.places.clear();
    }
}

impl PartialSolution for PartialValues<'_> {
    fn items(&self) -> usize {
        self.moves.sites(&self.state)
    }

    fn removal(&mut self, item: usize, worker: &mut Worker) -> Option<Change> {
        let step = self.state.draw(item, worker.rng())?;
        worker.spend().then(|| self.change(step))
    }

    fn remove(&mut self, item: usize, worker: &mut Worker) {
        self.make(self.state.draw(item, worker.rng()));
    }

    fn places(&mut self, item: usize, cheapest: &mut Cheapest, worker: &mut Worker) {
        cheapest.offer(STAY, Change::default());
        for step in self.state.moves_of(item) {
            if worker.spend() && cheapest.offer(self.places.len(), self.change(step)) {
                self.places.push(step);
            }
        }
    }

    fn insert(&mut self, _: usize, place: usize, _: &mut Worker) {
        self.make(self.places.get(place).copied());
    }

    fn total(&mut self, _: &mut Worker) -> Option<Change> {
        let mut total = Change::default();
        for (tally, weight) in self.state.tallies.get_mut().iter().zip(&self.weights) {
            total.cost += weight * tally.total().cost;
            total.violation += tally.total().violation;
        }
        Some(total)
    }

    fn keep(&mut self) {
        self.back.clear();
    }

    fn undo(&mut self) {
        while let Some(step) = self.back.pop() {
            self.state.make(step);
        }
    }

    fn solution(&self) -> Draft {
        self.moves.solution(&self.state).into()
    }

    fn failure(&self) -> Option<Error> {
        self.moves.failure(&self.state)
    }
}
