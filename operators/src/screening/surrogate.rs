//! A linear model of the cost, with a weight for each item in each place. It is fitted to the change
//! that each move brings, by a Kalman filter that keeps only the variances.

use heurikit_framework::random::mix;
use heurikit_framework::{Feedback, Learner, Rng};
use serde::{Deserialize, Serialize};

use super::steps::Step;

/// The longest tables of weights and of moves. Beyond that, entries are shared.
const MOST_WEIGHTS: usize = 1 << 17;
const MOST_MOVES: usize = 1 << 18;
/// The variance of a reading, where that of a weight which is yet to be read is 1.
const NOISE: f64 = 0.3;
/// No weight is larger, so that sums of them stay finite and below the rank of a move at rest.
const LARGEST: f64 = 1e100;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Surrogate {
    /// Each weight with its variance.
    weights: Vec<[f64; 2]>,
    /// The trial at which each move was last tried; 0 if never.
    tried_at: Vec<u32>,
    trials: u32,
    /// The mean size of the latest changes.
    usual: f64,
}

/// A move, by its entries in the tables.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    /// The weights that it adds to the cost, and those that it takes away.
    added: [Option<u32>; 2],
    removed: [Option<u32>; 2],
    entry: u32,
}

impl Trial {
    /// Each weight with its sign.
    #[inline]
    fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        let signed = |weights: [Option<u32>; 2], sign| {
            weights.into_iter().flatten().map(move |at| (at as usize, sign))
        };
        signed(self.added, 1.0).chain(signed(self.removed, -1.0))
    }
}

impl Surrogate {
    #[inline]
    fn change(&self, trial: &Trial) -> f64 {
        let sum = |weights: [Option<u32>; 2]| {
            let [a, b] = weights.map(|at| at.map_or(0.0, |at| self.weights[at as usize][0]));
            a + b
        };
        sum(trial.added) - sum(trial.removed)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Fitting {
    /// The lengths of the two tables, which are powers of two.
    weights: usize,
    moves: usize,
    /// The trials for which a move is passed over.
    rest: u32,
    least_variance: f64,
}

impl Fitting {
    pub(super) fn new(weights: usize, moves: usize, rest: f64, rate: f64) -> Self {
        let entries = moves.saturating_mul(4).min(MOST_MOVES).next_power_of_two();
        Self {
            weights: weights.min(MOST_WEIGHTS).next_power_of_two(),
            moves: entries,
            rest: (rest * moves.min(entries / 4) as f64) as u32,
            least_variance: rate * NOISE,
        }
    }

    /// That of `step`, where an item has `width` places.
    #[inline]
    pub(super) fn trial(&self, step: &Step, width: usize) -> Trial {
        let weight = |pair: Option<(usize, usize)>| {
            pair.map(|(item, place)| {
                (item.wrapping_mul(width).wrapping_add(place) & (self.weights - 1)) as u32
            })
        };
        let (added, removed) = (step.added.map(weight), step.removed.map(weight));
        // A move and its reverse are one.
        let scattered = |at: &u32| u64::from(*at + 1).pow(3);
        let key = added.iter().chain(&removed).flatten().map(scattered).sum();
        Trial { added, removed, entry: (mix(key) as usize & (self.moves - 1)) as u32 }
    }

    /// The change that `trial` is expected to bring. Moves at rest come last, the latest last of all.
    #[inline]
    pub(super) fn rank(&self, model: &Surrogate, trial: &Trial) -> f64 {
        let tried_at = model.tried_at[trial.entry as usize];
        match self.rest.saturating_sub(model.trials.wrapping_sub(tried_at)) {
            left if left > 0 && tried_at > 0 => 10.0 * LARGEST * f64::from(left),
            _ => model.change(trial),
        }
    }
}

impl Learner for Fitting {
    type Memory = Surrogate;
    type Trial = Option<Trial>;

    fn first_memory(&self) -> Surrogate {
        let (weights, tried_at) = (vec![[0.0, 1.0]; self.weights], vec![0; self.moves]);
        Surrogate { weights, tried_at, trials: 0, usual: 0.0 }
    }

    fn choose(&self, _: &Surrogate, _: &mut Rng) -> Option<Trial> {
        None
    }

    fn learn(&self, model: &mut Surrogate, trial: &Option<Trial>, feedback: Feedback) {
        let Some(trial) = trial else { return };
        model.trials = model.trials.wrapping_add(1);
        model.tried_at[trial.entry as usize] = model.trials;
        let change = if feedback.loss.is_finite() {
            let change = (feedback.loss - feedback.gain).clamp(-LARGEST, LARGEST);
            model.usual += 0.01 * (change.abs() - model.usual);
            change
        } else {
            2.0 * model.usual
        };
        let error = change - model.change(trial);
        let variance = NOISE + trial.terms().map(|(at, _)| model.weights[at][1]).sum::<f64>();
        for (at, sign) in trial.terms() {
            let [weight, own] = &mut model.weights[at];
            let gain = *own / variance;
            *weight = (*weight + sign * gain * error).clamp(-LARGEST, LARGEST);
            *own = (*own * (1.0 - gain)).max(self.least_variance);
        }
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Representation;

    use super::super::steps::{Assignment, MoveKind};
    use super::*;
    use crate::Permutation;

    #[test]
    fn it_comes_to_predict_the_changes_of_a_linear_cost() {
        let (rng, fitting) = (&mut Rng::new(1), Fitting::new(64, 28, 0.1, 0.1));
        let prices = Vec::from_iter((0..64).map(|_| rng.unit()));
        let cost = |items: &Permutation| -> f64 {
            items.iter().enumerate().map(|(place, &item)| prices[8 * item as usize + place]).sum()
        };
        let (mut model, mut items) = (fitting.first_memory(), Permutation::random(&8, rng));
        for round in 0..6000 {
            let (step, before) = (items.draw(MoveKind::Swap, &8, rng).unwrap(), cost(&items));
            items.make(MoveKind::Swap, &step, &8, rng);
            let (trial, change) = (fitting.trial(&step, 8), cost(&items) - before);
            assert!(round < 5000 || (model.change(&trial) - change).abs() < 1e-4);
            fitting.learn(&mut model, &Some(trial), Feedback::new(-change, 1));
        }
    }
}
