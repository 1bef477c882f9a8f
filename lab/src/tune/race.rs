//! Elitist iterated racing (López-Ibáñez, Dubois-Lacoste, Pérez Cáceres, Birattari and Stützle, 2016).
//!
//! A race runs its candidates on one block after another, and drops those that fall behind. The best
//! go on as elites, and the next race's candidates are drawn around them. A block is an instance with
//! a seed, and goes by its number.

use heurikit_framework::{Result, Rng};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::cost::{Cost, ranks};
use super::field::Field;
use super::proposal::Proposer;
use super::space::{Setting, Space};
use crate::statistics::friedman;

/// The blocks that every candidate runs before any is dropped.
const FIRST_TEST: usize = 3;
/// The runs that a race is given for each of its new candidates.
const RUNS_EACH: usize = 6;
const ELITES: usize = 4;
/// The level of the tests. A good setting that is dropped costs little, since more like it are drawn.
const LEVEL: f64 = 0.1;

/// Where settings are tried.
pub(super) trait Arena {
    /// Whether the recipe can run with `setting`.
    fn allows(&self, setting: &Setting) -> bool;

    /// The cost of each of `settings` on `block`.
    fn costs(&self, settings: &[&Setting], block: usize) -> Result<Vec<Cost>>;
}

pub(super) struct Racing<'a> {
    pub space: &'a Space,
    /// The recipe's own setting, if that lies in the space.
    pub start: Option<Setting>,
    /// Block `b` is on instance `b % instances`.
    pub instances: usize,
    pub runs: usize,
    pub has_model: bool,
    pub seed: u64,
}

/// The fewest runs with which racing over `space` is more than a guess.
pub(super) fn fewest_runs(space: &Space) -> usize {
    RUNS_EACH * space.keys.len().max(5)
}

impl Racing<'_> {
    /// Every candidate with its runs, and the index of the winner.
    pub fn run(&self, arena: &dyn Arena) -> Result<(Field, usize)> {
        let (mut field, mut elites) = (Field::new(self.instances), Vec::new());
        let races = (2 * (2 + self.space.keys.len().ilog2() as usize)).min(self.runs / 40).max(2);
        for race in 0..races {
            let rng = &mut Rng::at(self.seed, &[0, race as u64]);
            // The first race has a double share, to see the whole space.
            let left = self.runs - field.runs();
            let budget = if race == 0 { 2 * left / (races + 1) } else { left / (races - race) };
            let (is_last, known) = (race + 1 == races, field.candidates.len());
            let count = budget / RUNS_EACH / if is_last { 2 } else { 1 };
            if race == 0 {
                self.start.iter().for_each(|start| field.enter(start.clone(), race));
            }
            let stage = race as f64 / (races - 1) as f64;
            let proposer = Proposer::new(self.space, &field, &elites, stage, self.has_model, rng);
            for slot in 0..count.max(1) {
                let is_fit = |setting: &Setting| !field.holds(setting) && arena.allows(setting);
                if let Some(setting) = proposer.propose(slot, &is_fit, rng) {
                    field.enter(setting, race);
                }
            }
            let entrants = Vec::from_iter(elites.into_iter().chain(known..field.candidates.len()));
            let fewest = if is_last { 1 } else { ELITES.min(entrants.len() / 2).max(1) };
            elites = self.race(&mut field, entrants, budget, fewest, arena, rng)?;
            let scores = field.cautious_scores();
            elites.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
            elites.truncate(ELITES);
        }
        Ok((field, elites.first().copied().unwrap_or(0)))
    }

    /// Those of `alive` that are left when the `budget` is spent, or there are only the `fewest`.
    fn race(
        &self,
        field: &mut Field,
        mut alive: Vec<usize>,
        budget: usize,
        fewest: usize,
        arena: &dyn Arena,
        rng: &mut Rng,
    ) -> Result<Vec<usize>> {
        // A new block, so that the elites are tried afresh, and then those that they have run. Blocks
        // in a row are on different instances.
        let (known, end) = (field.blocks(), field.runs() + budget);
        let mut old = Vec::from_iter(0..known);
        old.rotate_left(rng.below(known.max(1)));
        let proven = Vec::from_iter(field.candidates.iter().map(|it| it.costs.len()));
        let mut seen = Vec::new();
        for block in [known].into_iter().chain(old).chain(known + 1..) {
            let lacks = |&&index: &&usize| !field.candidates[index].costs.contains_key(&block);
            let lacking = Vec::from_iter(alive.iter().filter(lacks).copied());
            let is_decided = alive.len() <= fewest && seen.len() > known.max(FIRST_TEST - 1);
            if is_decided || alive.is_empty() || field.runs() + lacking.len() > end {
                break;
            }
            let settings = Vec::from_iter(lacking.iter().map(|&it| &field.candidates[it].setting));
            let costs = arena.costs(&settings, block)?;
            lacking.iter().zip(costs).for_each(|(&index, cost)| field.record(index, block, cost));
            seen.push(block);
            if seen.len() >= FIRST_TEST {
                let ranked = |block: &usize| {
                    ranks(&Vec::from_iter(
                        alive.iter().map(|&it| field.candidates[it].costs[block]),
                    ))
                };
                let mut behind = behind(&Vec::from_iter(seen.iter().map(ranked))).into_iter();
                // An elite stays until the others have run as many blocks as it had.
                alive.retain(|&index| {
                    !behind.next().unwrap_or(false) || seen.len() <= proven[index]
                });
            }
        }
        alive.retain(|&index| !field.candidates[index].costs.is_empty());
        Ok(alive)
    }
}

/// Which candidates are worse than the best, given their ranks in each block: Friedman's test, and then
/// Conover's comparison of the sums of ranks.
fn behind(blocks: &[Vec<f64>]) -> Vec<bool> {
    let Some(found) = friedman(blocks).filter(|found| found.test.p < LEVEL) else {
        return Vec::new();
    };
    let (count, means) = (blocks.len() as f64, &found.mean_ranks);
    let residuals = blocks.iter().flat_map(|ranks| ranks.iter().zip(means));
    let squares: f64 = residuals.map(|(rank, mean)| (rank - mean).powi(2)).sum();
    let freedom = (count - 1.0) * (means.len() - 1) as f64;
    let quantile = StudentsT::new(0.0, 1.0, freedom).map(|t| t.inverse_cdf(1.0 - LEVEL / 2.0));
    let margin = quantile.unwrap_or(f64::INFINITY) * (2.0 * squares / freedom / count).sqrt();
    let best = means.iter().copied().fold(f64::INFINITY, f64::min);
    means.iter().map(|mean| mean - best > margin).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_candidates_seldom_lose_and_a_bad_one_soon_does() {
        let rng = &mut Rng::new(1);
        let mut losses = [0; 6];
        for _ in 0..300 {
            for (handicap, losses) in [0.0, 4.0].into_iter().zip(losses.chunks_mut(3)) {
                let mut block =
                    || ranks(&[0.0, 0.0, handicap].map(|it| Cost::Value(it + rng.normal())));
                let behind = behind(&Vec::from_iter((0..8).map(|_| block())));
                losses.iter_mut().zip(behind).for_each(|(losses, lost)| *losses += u32::from(lost));
            }
        }
        assert!(losses[..3].iter().all(|&lost| lost < 30) && losses[5] == 300, "{losses:?}");
    }
}
