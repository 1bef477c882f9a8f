//! Elitist iterated racing (López-Ibáñez, Dubois-Lacoste, Pérez Cáceres, Birattari and Stützle, 2016).
//!
//! A race runs its candidates on one block after another, and drops those that fall behind. The best
//! go on as elites, and the next race's candidates are drawn around them. A block is an instance with
//! a seed, and goes by its number.
//!
//! Two things depart from the paper. A crowded race is halved after each block (Jamieson and Talwalkar,
//! 2016), so that the budget tries twice the settings. And the early elites differ in their choices, since
//! a choice whose numbers are not yet tuned would otherwise be lost.

use std::collections::BTreeSet;

use heurikit_framework::elementary::square;
use heurikit_framework::{Result, Rng};

use super::Tuning;
use super::blocks::{BlockPurpose, RaceBlocks};
use super::candidates::RacedCandidates;
use super::proposal::SettingProposer;
use super::runner::Runner;
use super::space::{ParameterSpace, Setting};
use crate::statistics::{friedman, ranks_of, student_within};

/// The blocks before the first test.
const FIRST_TEST: usize = 3;
/// The runs that a race is given for each of its new candidates, and the last race.
const RUNS_EACH: usize = 3;
const LAST_RUNS_EACH: usize = 12;
const ELITES: usize = 6;
/// The share of the races whose elites differ in their choices.
const VARIED_SHARE: f64 = 0.6;
/// No race is halved to fewer candidates.
const FEWEST_HALVED: usize = 6;
/// The level of the tests. A good setting that is dropped costs little, since more like it are drawn.
const LEVEL: f64 = 0.1;

pub(super) struct Racing<'a> {
    pub tuning: &'a Tuning,
    pub blocks: &'a RaceBlocks<'a>,
    pub runner: &'a Runner<'a>,
}

/// The fewest runs with which racing over `space` is more than a guess.
pub(super) fn fewest_runs(space: &ParameterSpace) -> usize {
    6 * space.keys.len().max(5)
}

impl Racing<'_> {
    /// Every candidate with its runs, and the index of the winner.
    pub fn run(&self) -> Result<(RacedCandidates, usize)> {
        let tuning @ Tuning { space, seed, .. } = self.tuning;
        let (runs, start) = (tuning.runs() - tuning.set_aside(), space.setting_of(&tuning.start));
        let mut candidates = RacedCandidates::new(tuning.training.manifest.instances.len());
        let mut elites = Vec::new();
        let races = (2 * (2 + space.keys.len().ilog2() as usize)).min(runs / 40).max(2);
        for race in 0..races {
            let rng = &mut Rng::at(*seed, &[0, race as u64]);
            // The first race has a double share, to see the whole space.
            let left = runs - candidates.runs();
            let budget = if race == 0 { 2 * left / (races + 1) } else { left / (races - race) };
            let (is_last, known) = (race + 1 == races, candidates.all.len());
            let count = budget / if is_last { LAST_RUNS_EACH } else { RUNS_EACH };
            if race == 0 {
                start.iter().for_each(|start| candidates.enter(start.clone(), race));
            }
            let stage = race as f64 / (races - 1) as f64;
            let proposer = SettingProposer::new(
                space,
                &candidates,
                &elites,
                stage,
                tuning.settings.model,
                rng,
            );
            for slot in 0..count.max(1) {
                let is_fit =
                    |setting: &Setting| !candidates.holds(setting) && tuning.check(setting).is_ok();
                if let Some(setting) = proposer.propose(slot, &is_fit, rng) {
                    candidates.enter(setting, race);
                }
            }
            let entrants = Vec::from_iter(elites.into_iter().chain(known..candidates.all.len()));
            let fewest = if is_last { 1 } else { ELITES.min(entrants.len() / 2).max(1) };
            elites = self.race(&mut candidates, entrants, budget, fewest, rng)?;
            let ranking = candidates.ranking();
            elites = match stage < VARIED_SHARE {
                true => varied(space, &candidates, ranking),
                false => ranking.into_iter().filter(|index| elites.contains(index)).collect(),
            };
            elites.truncate(ELITES);
        }
        Ok((candidates, elites.first().copied().unwrap_or(0)))
    }

    /// Those of `alive` that are left when the `budget` is spent, or there are only the `fewest`.
    fn race(
        &self,
        candidates: &mut RacedCandidates,
        mut alive: Vec<usize>,
        budget: usize,
        fewest: usize,
        rng: &mut Rng,
    ) -> Result<Vec<usize>> {
        // A new block, so that the elites are tried afresh, and then those that they have run. Blocks
        // in a row are on different instances.
        let (known, end) = (candidates.blocks(), candidates.runs() + budget);
        let mut old = Vec::from_iter(0..known);
        old.rotate_left(rng.below(known.max(1)));
        let proven = Vec::from_iter(candidates.all.iter().map(|it| it.costs.len()));
        let mut seen = Vec::new();
        for block in [known].into_iter().chain(old).chain(known + 1..) {
            let lacks = |&&index: &&usize| !candidates.all[index].costs.contains_key(&block);
            let lacking = Vec::from_iter(alive.iter().filter(lacks).copied());
            let is_decided = alive.len() <= fewest && seen.len() > known.max(FIRST_TEST - 1);
            if is_decided || alive.is_empty() || candidates.runs() + lacking.len() > end {
                break;
            }
            let runs =
                Vec::from_iter(lacking.iter().map(|&it| (&candidates.all[it].setting, block)));
            let costs = self.blocks.costs(&runs, BlockPurpose::Race, self.runner)?;
            lacking
                .iter()
                .zip(costs)
                .for_each(|(&index, cost)| candidates.record(index, block, cost));
            seen.push(block);
            let ranked = |alive: &[usize]| {
                let costs =
                    |block| Vec::from_iter(alive.iter().map(|&it| candidates.all[it].costs[block]));
                Vec::from_iter(seen.iter().map(|block| ranks_of(&costs(block))))
            };
            // An elite stays until the others have run as many blocks as it had.
            let drop = |alive: &mut Vec<usize>, lost: Vec<bool>| {
                let mut lost = lost.into_iter();
                alive.retain(|&index| !lost.next().unwrap_or(false) || seen.len() <= proven[index]);
            };
            let lost = worse_half(&ranked(&alive), (2 * fewest).max(FEWEST_HALVED));
            drop(&mut alive, lost);
            if seen.len() >= FIRST_TEST {
                let lost = behind(&ranked(&alive));
                drop(&mut alive, lost);
            }
        }
        alive.retain(|&index| !candidates.all[index].costs.is_empty());
        Ok(alive)
    }
}

/// The best of `ranking` with each combination of choices, and then the others.
fn varied(space: &ParameterSpace, candidates: &RacedCandidates, ranking: Vec<usize>) -> Vec<usize> {
    let mut seen = BTreeSet::new();
    let is_first = |&index: &usize| seen.insert(space.choices(&candidates.all[index].setting));
    let (firsts, others): (Vec<_>, Vec<_>) = ranking.into_iter().partition(is_first);
    [firsts, others].concat()
}

/// Which candidates lie behind half of them, and behind the `fewest`, given their ranks in each block.
fn worse_half(blocks: &[Vec<f64>], fewest: usize) -> Vec<bool> {
    let sum = |candidate: usize| blocks.iter().map(|ranks| ranks[candidate]).sum::<f64>();
    let sums = Vec::from_iter((0..blocks[0].len()).map(sum));
    let mut sorted = sums.clone();
    sorted.sort_by(f64::total_cmp);
    let last = sorted.get((sums.len() / 2).max(fewest) - 1).copied().unwrap_or(f64::INFINITY);
    sums.iter().map(|&sum| sum > last).collect()
}

/// Which candidates are worse than the best, given their ranks in each block: Friedman's test, and then
/// Conover's comparison of the sums of ranks.
fn behind(blocks: &[Vec<f64>]) -> Vec<bool> {
    let Some(found) = friedman(blocks).filter(|found| found.test.p < LEVEL) else {
        return Vec::new();
    };
    let (count, means) = (blocks.len() as f64, &found.mean_ranks);
    let residuals = blocks.iter().flat_map(|ranks| ranks.iter().zip(means));
    let squares: f64 = residuals.map(|(rank, mean)| square(rank - mean)).sum();
    let freedom = (blocks.len() - 1) * (means.len() - 1);
    let error = (2.0 * squares / freedom as f64 / count).sqrt();
    let best = means.iter().copied().fold(f64::INFINITY, f64::min);
    let is_behind = |lag: f64| lag > 0.0 && student_within(lag / error, freedom) > 1.0 - LEVEL;
    means.iter().map(|mean| is_behind(mean - best)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tune::cost::RunCost;

    #[test]
    fn equal_candidates_seldom_lose_and_a_bad_one_soon_does() {
        let rng = &mut Rng::new(1);
        let mut losses = [0; 6];
        for _ in 0..300 {
            for (handicap, losses) in [0.0, 4.0].into_iter().zip(losses.chunks_mut(3)) {
                let mut block =
                    || ranks_of(&[0.0, 0.0, handicap].map(|it| RunCost::Value(it + rng.normal())));
                let behind = behind(&Vec::from_iter((0..8).map(|_| block())));
                losses.iter_mut().zip(behind).for_each(|(losses, lost)| *losses += u32::from(lost));
            }
        }
        assert!(losses[..3].iter().all(|&lost| lost < 30) && losses[5] == 300, "{losses:?}");
    }
}
