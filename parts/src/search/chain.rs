//! One Markov chain over a tally, at a given temperature.

use heurikit_framework::elementary::ln;
use heurikit_framework::{Rng, Worker};

use super::Walk;
use crate::tally::Move;

/// How many rises are drawn at a time for Metropolis's rule, and how many moves are remembered.
const RISES: usize = 4096;
const RECENT: usize = 512;
/// The random moves that free a frozen chain.
const KICK: usize = 3;
/// With no more bits or labels than this, an epoch is enough to settle, so each ends with a kick.
const TINY: f64 = 12.0;

/// Draws and judges the moves.
pub(super) struct Chain {
    pub(super) pair_share: f64,
    /// In temperatures, what each of some draws accepts.
    pub(super) rises: Box<[f64; RISES]>,
    /// What would undo the latest moves. Few variables are free to change in a cold search, and these are.
    recent: Vec<(usize, i64)>,
    made: usize,
    /// The moves since the last that changed anything.
    frozen: usize,
    /// The other moves go through the variables in turn.
    turn: usize,
}

impl Chain {
    pub(super) fn new(walk: &Walk, exchanges: Option<f64>, rng: &mut Rng) -> Self {
        let usual = walk.tally.pair_share();
        let pair_share = exchanges.filter(|_| usual < 1.0).unwrap_or(usual);
        let rises = Box::new(std::array::from_fn(|_| -ln(1.0 - rng.unit())));
        Self {
            pair_share,
            rises,
            recent: Vec::new(),
            made: 0,
            frozen: 0,
            turn: rng.below(walk.tally.values().len()),
        }
    }

    /// Tries so many `moves`, and says whether it met a feasible solution.
    pub(super) fn anneal(
        &mut self,
        walk: &mut Walk,
        moves: usize,
        temperature: f64,
        worker: &mut Worker,
    ) -> bool {
        let (mut was_feasible, mut is_frozen) = (walk.tally.is_feasible(), true);
        // A call may be slow, and the time has to be looked at between two.
        let batch = if walk.tally.makes_calls() { 1 } else { 1024 };
        // Of 256 moves, how many are recent ones undone.
        let recall = if self.pair_share > 0.0 { 128 } else { 0 };
        for done in (0..moves).step_by(batch) {
            let allowed = walk.spend(batch.min(moves - done), worker);
            if allowed == 0 {
                break;
            }
            for _ in 0..allowed {
                let lot = worker.rng().bits();
                let Some(step) = self.draw(walk, lot, recall, worker.rng()) else { continue };
                let effect = walk.tally.effect(step);
                let rise = temperature * self.rises[lot as usize % RISES];
                let change = effect.cost + effect.bias + effect.penalty;
                if change < rise || walk.tally.would_be_feasible_below(effect, walk.bound()) {
                    let back = walk.apply(step, effect);
                    was_feasible |= walk.tally.is_feasible();
                    is_frozen &= change == 0.0;
                    back.changes().filter(|_| recall > 0).for_each(|change| self.remember(change));
                }
            }
        }
        // A chain that has tried every move many times over has seen what is near.
        self.frozen = if is_frozen { self.frozen + moves } else { 0 };
        let variables = walk.tally.values().len() as f64;
        let has_steps = walk.tally.domain().is_numeric() && !walk.tally.domain().is_binary();
        let partners = walk.tally.alternatives() + self.pair_share * variables;
        if self.frozen as f64 >= 20.0 * variables * partners || variables <= TINY && !has_steps {
            (0..KICK).for_each(|_| _ = walk.stumble(worker));
            self.frozen = 0;
        }
        was_feasible
    }

    #[inline(always)]
    fn draw(&mut self, walk: &Walk, lot: u64, recall: u64, rng: &mut Rng) -> Option<Move> {
        let tally = &walk.tally;
        let recalled =
            self.recent.get((lot >> 16) as usize % RECENT).filter(|_| (lot >> 32) % 256 < recall);
        let (variable, value) = match recalled {
            Some(&(variable, value)) if tally.values()[variable] != value => (variable, value),
            Some(&(variable, _)) => (variable, tally.draw_value(variable, rng)),
            None => {
                self.turn = if self.turn + 1 == tally.values().len() { 0 } else { self.turn + 1 };
                (self.turn, tally.draw_value(self.turn, rng))
            }
        };
        match ((lot >> 48) as f64) < self.pair_share * 65536.0 {
            true => tally.draw_pair(variable, value, rng),
            false => tally.set(variable, value),
        }
    }

    fn remember(&mut self, change: (usize, i64)) {
        match self.recent.get_mut(self.made % RECENT) {
            Some(oldest) => *oldest = change,
            None => self.recent.push(change),
        }
        self.made += 1;
    }
}
