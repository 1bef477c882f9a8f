//! Ways to pick parents.

use std::hint::select_unpredictable;

use heurikit_macros::plugin;

use super::{Pool, Selection, best_first, kind};
use crate::base::Rng;

/// The fittest of a few members drawn at random. All members enter equally often, so that none is
/// passed over by chance.
#[plugin(kind::Selection, "tournament")]
pub struct Tournament {
    /// How many compete; 1 picks at random.
    #[param(default = 2, min = 1, max = 1_000, tune = [1, 8], log)]
    pub size: usize,
}

impl Selection for Tournament {
    fn select(&self, pool: Pool<'_>, fitness: &[f64], count: usize, rng: &mut Rng) -> Vec<usize> {
        /// Tournaments up to this size take less time than breeding from their winners.
        const QUICK: usize = 16;
        match self.size {
            2 => winners(fitness, count, rng, || 2),
            size => winners(fitness, count, rng, || {
                if size > QUICK && (pool.cancelled)() { 1 } else { size }
            }),
        }
    }
}

/// The winners of `count` tournaments, whose entrants are dealt from one shuffled deck after another.
fn winners(
    fitness: &[f64],
    count: usize,
    rng: &mut Rng,
    entrants: impl Fn() -> usize,
) -> Vec<usize> {
    let (mut deck, mut left) = (Vec::from_iter(0..fitness.len()), 0);
    // A copy of the stream can stay in registers.
    let (deck, mut stream, mut winners) = (&mut deck[..], rng.clone(), vec![0; count]);
    for winner in &mut winners {
        let mut best = 0;
        for entrant in 0..entrants() {
            left = if left == 0 { deck.len() } else { left } - 1;
            let drawn = stream.below(left + 1);
            let next = deck[drawn];
            (deck[drawn], deck[left]) = (deck[left], next);
            best = select_unpredictable(entrant == 0 || fitness[next] < fitness[best], next, best);
        }
        *winner = best;
    }
    *rng = stream;
    winners
}

/// Every member in turn, whatever its fitness, as in differential evolution.
#[plugin(kind::Selection, "in_turn")]
#[non_exhaustive]
pub struct InTurn;

impl Selection for InTurn {
    fn select(&self, pool: Pool<'_>, _: &[f64], count: usize, rng: &mut Rng) -> Vec<usize> {
        in_turn(pool.members.len(), count, rng)
    }
}

/// `count` indices below `members`, from one random order after another.
pub(super) fn in_turn(members: usize, count: usize, rng: &mut Rng) -> Vec<usize> {
    let mut turns: Vec<usize> = (0..count.div_ceil(members)).flat_map(|_| 0..members).collect();
    turns.chunks_mut(members).for_each(|round| rng.shuffle(round));
    turns.truncate(count);
    turns
}

/// The roulette wheel: chances in proportion to a maximised value, or in inverse proportion to a
/// minimised one. Where the values differ in sign, to the lead over the worst.
#[plugin(kind::Selection, "proportional")]
#[non_exhaustive]
pub struct Proportional;

impl Selection for Proportional {
    fn select(&self, _: Pool<'_>, fitness: &[f64], count: usize, rng: &mut Rng) -> Vec<usize> {
        let best = fitness.iter().copied().fold(f64::INFINITY, f64::min);
        let worst = fitness.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let chance = |&value: &f64| if best > 0.0 { best / value } else { worst.max(0.0) - value };
        spin(fitness.iter().map(chance), count, rng)
    }
}

/// Linear ranking (Baker, 1985): chances fall evenly from the fittest to the least fit.
#[plugin(kind::Selection, "rank")]
pub struct Rank {
    /// How many times the average chance the fittest has.
    #[param(default = 1.8, min = 1, max = 2, tune = [1, 2])]
    pub pressure: f64,
}

impl Selection for Rank {
    fn select(&self, _: Pool<'_>, fitness: &[f64], count: usize, rng: &mut Rng) -> Vec<usize> {
        let order = best_first(fitness);
        let fall = 2.0 * (self.pressure - 1.0) / (order.len() - 1).max(1) as f64;
        let mut chances = vec![0.0; order.len()];
        let mut ahead = 0;
        for tied in order.chunk_by(|&a, &b| fitness[a] == fitness[b]) {
            let rank = ahead as f64 + (tied.len() - 1) as f64 / 2.0;
            tied.iter().for_each(|&member| chances[member] = self.pressure - fall * rank);
            ahead += tied.len();
        }
        spin(chances.into_iter(), count, rng)
    }
}

/// `count` indices drawn in proportion to `chances`; uniform where these have no positive sum.
fn spin(chances: impl Iterator<Item = f64>, count: usize, rng: &mut Rng) -> Vec<usize> {
    let mut total = 0.0;
    let mut running = |chance: f64| {
        total += chance;
        total
    };
    let wheel: Vec<f64> = chances.map(&mut running).collect();
    let mut draw = || match total > 0.0 && total.is_finite() {
        true => {
            let stop = rng.unit() * total;
            wheel.partition_point(|&edge| edge <= stop).min(wheel.len() - 1)
        }
        false => rng.below(wheel.len()),
    };
    (0..count).map(|_| draw()).collect()
}
