//! Who lays pheromone.

use heurikit_macros::plugin;

use super::{Deposit, Round, kind};
use crate::base::Rng;
use crate::model::archive;
use crate::runtime::Individual;

fn by_quality<'a>(
    round: &Round<'a>,
    solutions: impl IntoIterator<Item = &'a Individual>,
) -> Vec<(&'a Individual, f64)> {
    solutions.into_iter().map(|solution| (solution, round.quality(solution.score()))).collect()
}

/// Every ant deposits, as in Ant System.
#[plugin(kind::Deposit, "all_ants")]
#[non_exhaustive]
pub struct AllAnts;

impl Deposit for AllAnts {
    fn depositors<'a>(&self, round: &Round<'a>, _: &mut Rng) -> Vec<(&'a Individual, f64)> {
        by_quality(round, round.ants.iter().map(|(ant, _)| ant))
    }
}

/// The best ant of the iteration deposits.
#[plugin(kind::Deposit, "iteration_best")]
#[non_exhaustive]
pub struct IterationBest;

impl Deposit for IterationBest {
    fn depositors<'a>(&self, round: &Round<'a>, _: &mut Rng) -> Vec<(&'a Individual, f64)> {
        by_quality(round, [round.iteration_best])
    }
}

/// The best solution so far deposits.
#[plugin(kind::Deposit, "global_best")]
#[non_exhaustive]
pub struct GlobalBest;

impl Deposit for GlobalBest {
    fn depositors<'a>(&self, round: &Round<'a>, _: &mut Rng) -> Vec<(&'a Individual, f64)> {
        by_quality(round, [round.global_best])
    }
}

/// The best ant of the iteration deposits, and now and then the best since the last restart, as in
/// Max-Min Ant System.
#[plugin(kind::Deposit, "alternating")]
pub struct Alternating {
    /// The best since the restart deposits once in this many iterations.
    #[param(default = 5, min = 1, tune = [1, 30], log)]
    pub every: u64,
}

impl Deposit for Alternating {
    fn depositors<'a>(&self, round: &Round<'a>, _: &mut Rng) -> Vec<(&'a Individual, f64)> {
        by_quality(
            round,
            [if round.iteration.is_multiple_of(self.every) {
                round.restart_best
            } else {
                round.iteration_best
            }],
        )
    }
}

/// Members of the archive deposit, for several objectives: each is the best under the weights of
/// one of the colony's ants, so a colony reinforces its own part of the front.
#[plugin(kind::Deposit, "archive")]
pub struct FromArchive {
    /// How many deposit; they share one unit of pheromone.
    #[param(default = 3, min = 1, max = 10_000, tune = [1, 10], log)]
    pub count: usize,
}

impl Deposit for FromArchive {
    fn depositors<'a>(&self, round: &Round<'a>, rng: &mut Rng) -> Vec<(&'a Individual, f64)> {
        let draw = |_| archive::best(round.archive, &rng.pick(round.ants)?.1);
        (0..self.count).filter_map(draw).map(|member| (member, 1.0 / self.count as f64)).collect()
    }
}
