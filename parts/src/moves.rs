//! The neighbourhood of a cost in parts, where each variable has a value: one changes, or two.

use std::cell::RefCell;

use heurikit_framework::AnySolution;
use heurikit_framework::prelude::*;
use heurikit_framework::random::mix;

use crate::analysis::Analysis;
use crate::model::Model;
use crate::tally::{Effect, Move, Price, Tally};

/// The most values that a scan tries for a variable, and the most that it swaps with.
const SCANNED: usize = 200;

pub(crate) struct ValueMoves(pub(crate) Arc<Analysis>);

#[derive(Clone)]
pub(crate) struct ValueState {
    /// One for each objective. Their constraints take turns in the numbering.
    pub(crate) tallies: RefCell<Vec<Tally>>,
    pair_share: f64,
    has_greatest: bool,
    /// Decides which moves a scan shows, where they are too many. It changes with each move.
    lot: u64,
}

impl ValueState {
    /// Shows `see` the effect of `step` on each objective, the greatest costs of groups included.
    #[inline(always)]
    pub(crate) fn effects(&self, step: Move, see: impl FnOnce(&mut dyn Iterator<Item = Effect>)) {
        let effect = |tally: &mut Tally| {
            if !self.has_greatest {
                return tally.effect(step);
            }
            let (before, (effect, back)) = (tally.total().cost, tally.make(step));
            let cost = tally.total().cost - before;
            tally.make(back);
            Effect { cost, ..effect }
        };
        see(&mut self.tallies.borrow_mut().iter_mut().map(effect));
    }

    /// Makes `step`, and gives the move that undoes it.
    pub(crate) fn make(&mut self, step: Move) -> Move {
        self.lot = mix(self.lot);
        self.tallies.get_mut().iter_mut().fold(step, |_, tally| tally.make(step).1)
    }

    pub(crate) fn draw(&self, variable: usize, rng: &mut Rng) -> Option<Move> {
        self.tallies.borrow()[0].draw(variable, self.pair_share, rng)
    }

    pub(crate) fn moves_of(&self, variable: usize) -> Vec<Move> {
        let (tallies, mut moves) = (self.tallies.borrow(), Vec::new());
        let limit = (SCANNED, mix(self.lot ^ variable as u64));
        tallies[0].single_moves(variable, limit, &mut moves);
        if self.pair_share > 0.0 {
            tallies[0].swaps(variable, limit, &mut moves);
        }
        moves
    }
}

/// Writes the effect on each objective into `delta`.
#[inline(always)]
pub(crate) fn report(model: &Model, effects: impl IntoIterator<Item = Effect>, delta: &mut Delta) {
    let mut total = Effect::default();
    for (objective, (effect, (goal, _))) in effects.into_iter().zip(&model.objectives).enumerate() {
        delta.set(objective, effect.cost * goal.sense.sign());
        total += effect;
    }
    delta.set_violation(total.violation);
    delta.set_surcharge(total.penalty - total.violation);
}

impl Neighbourhood for ValueMoves {
    type Solution = AnySolution;
    type State = ValueState;
    type Move = Move;

    fn open(&self, solution: &AnySolution, worker: &mut Worker) -> ValueState {
        let (model, lot) = (&self.0.model, worker.rng().bits());
        let values = model.domain.read(solution).0;
        let open = |objective| Tally::open(self.0.exact(objective, worker), values.clone());
        let tallies = Vec::from_iter((0..model.objectives.len()).map(open));
        let pair_share = tallies.iter().map(Tally::pair_share).fold(0.0, f64::max);
        ValueState {
            has_greatest: tallies.iter().any(Tally::has_greatest),
            tallies: tallies.into(),
            pair_share,
            lot,
        }
    }

    fn solution(&self, state: &ValueState) -> AnySolution {
        self.0.model.domain.solution(state.tallies.borrow()[0].values(), Vec::new)
    }

    fn propose(&self, state: &mut ValueState, rng: &mut Rng) -> Option<Move> {
        state.draw(rng.below(self.sites(state)), rng)
    }

    fn sites(&self, _: &ValueState) -> usize {
        self.0.model.domain.variables()
    }

    fn scan(
        &self,
        state: &ValueState,
        variable: usize,
        visitor: &mut impl Visitor<Move>,
    ) -> ControlFlow<()> {
        state.moves_of(variable).into_iter().try_for_each(|step| visitor.visit(step))
    }

    fn delta(&self, state: &ValueState, &step: &Move, delta: &mut Delta) {
        state.effects(step, |effects| report(&self.0.model, effects, delta));
    }

    fn apply(&self, state: &mut ValueState, &step: &Move) -> bool {
        state.make(step);
        true
    }

    fn attributes(&self, state: &ValueState, step: &Move, attributes: &mut Attributes) {
        let tallies = state.tallies.borrow();
        let having = |variable: usize, value: i64| mix(variable as u64) ^ value as u64;
        for (variable, value) in step.changes() {
            attributes.adds(having(variable, value));
            attributes.removes(having(variable, tallies[0].values()[variable]));
        }
    }

    fn broken(&self, state: &ValueState, constraints: &mut Vec<usize>) {
        let tallies = state.tallies.borrow();
        for (turn, tally) in tallies.iter().enumerate() {
            constraints
                .extend(tally.broken().iter().map(|&own| own as usize * tallies.len() + turn));
        }
    }

    fn surcharge(&self, state: &mut ValueState, constraint: usize, surcharge: f64) {
        let tallies = state.tallies.get_mut();
        let (own, turn) = (constraint / tallies.len(), constraint % tallies.len());
        if own < tallies[turn].constraints() {
            tallies[turn].set_price(own, Price::weighing(1.0 + surcharge));
        }
    }

    fn failure(&self, state: &ValueState) -> Option<Error> {
        state.tallies.borrow().iter().find_map(|tally| tally.calls.failure.as_deref().cloned())
    }
}
