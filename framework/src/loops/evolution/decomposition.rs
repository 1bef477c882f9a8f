//! The two slots that make an evolution MOEA/D (Zhang and Li, 2007), with the limit on replacements
//! and the chance of a distant mate from Li and Zhang (2009).

use heurikit_macros::{parameters, plugin};

use super::directions::{Subproblem, Subproblems};
use super::scaling::{Auto, points};
use super::selection::in_turn;
use super::{Generation, Pool, Replacement, Selection, Survivors, kind};
use crate::base::elementary::square;
use crate::base::{Result, Rng};
use crate::plugin::{Either, Spec};
use crate::runtime::{BoundProblem, Worker};

/// MOEA/D's mating: each member has one child, with a member whose direction is near its own.
///
/// The child's operators get the member's weights, and its neighbours as their population.
#[plugin(kind::Selection, "neighbours")]
pub struct Neighbours {
    /// The size of a neighbourhood (T).
    #[param(default = 20, min = 1, tune = [3, 50], log)]
    pub size: usize,
    /// The chance that the mate is a neighbour, and not just any member (δ).
    #[param(default = 0.9, min = 0, max = 1, tune = [0.5, 1])]
    pub locality: f64,
}

impl Spec<kind::Selection> for Neighbours {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Selection>> {
        let subproblems = Subproblems::new(problem.objectives().len(), self.size);
        Ok(Box::new(Mating { subproblems, locality: self.locality }))
    }
}

struct Mating {
    subproblems: Subproblems,
    locality: f64,
}

/// The members that stand for subproblems, which the archive's do not.
fn population(pool: Pool<'_>) -> usize {
    (pool.members.len() - pool.external).max(1)
}

impl Selection for Mating {
    fn select(&self, pool: Pool<'_>, _: &[f64], count: usize, rng: &mut Rng) -> Vec<usize> {
        let Some(subproblems) = self.subproblems.of(population(pool), pool.cancelled) else {
            return vec![0; count];
        };
        let members = in_turn(subproblems.len(), count.div_ceil(2), rng);
        let mut pair = |member: usize| {
            let others = &subproblems[member].neighbours[1..];
            let near = if rng.chance(self.locality) { rng.pick(others).copied() } else { None };
            [member, near.unwrap_or_else(|| rng.below(pool.members.len()))]
        };
        members.into_iter().flat_map(&mut pair).take(count).collect()
    }

    fn has_twins(&self) -> bool {
        false
    }

    fn prepare(&self, pool: Pool<'_>, parent: usize, worker: &mut Worker) {
        let Some(subproblems) = self.subproblems.of(population(pool), pool.cancelled) else {
            return;
        };
        let subproblem = &subproblems[parent];
        worker.set_shares(&subproblem.weights);
        if worker.rng().chance(self.locality) {
            worker.set_peers(subproblem.neighbours.clone());
        }
    }
}

/// How a subproblem turns the objectives into one number.
#[parameters]
#[non_exhaustive]
pub enum Scalarising {
    /// The largest weighted distance from the ideal point.
    Tchebycheff,
    /// Penalty-based boundary intersection: the distance along the direction, plus `penalty` times
    /// the distance from it.
    Pbi,
    /// The weighted sum, which finds only the convex parts of a front.
    WeightedSum,
}

/// MOEA/D's survival: each member stands for one of evenly spread directions, and a child takes
/// the places of those near its first parent that it beats in their own direction.
#[plugin(kind::Replacement, "decomposition")]
pub struct Decomposition {
    /// How a direction rates a solution.
    #[param(default = "tchebycheff", tune)]
    pub scalarising: Scalarising,
    /// The penalty of `pbi` (θ).
    #[param(default = 5, min = 0, max = 1e6, tune = [0.5, 20], log)]
    pub penalty: f64,
    /// How many members a child challenges (T).
    #[param(default = 20, min = 1, tune = [3, 50], log)]
    pub neighbours: usize,
    /// The most that it replaces.
    #[param(default = 2, min = 1, tune = [1, 10], log)]
    pub replacements: usize,
    /// Whether objectives are divided by their ranges, so that their units do not matter.
    #[param(default = "auto")]
    normalise: Either<bool, Auto>,
}

impl Spec<kind::Replacement> for Decomposition {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Replacement>> {
        let subproblems = Subproblems::new(problem.objectives().len(), self.neighbours);
        Ok(Box::new(Survival { settings: self.clone(), subproblems }))
    }
}

/// The weight of the sum that breaks the Tchebycheff function's ties in favour of a dominating point.
const TIE_BREAK: f64 = 1e-6;

impl Decomposition {
    /// Always or never divides the objectives by their ranges, where the default decides by itself.
    #[must_use]
    pub fn normalise(self, always: bool) -> Self {
        Self { normalise: Either::First(always), ..self }
    }

    /// The value of a `point`, measured from the ideal one; less is better.
    fn value(&self, point: &[f64], subproblem: &Subproblem) -> f64 {
        let weighted = |(x, weight): (&f64, &f64)| x * weight;
        match self.scalarising {
            Scalarising::Tchebycheff => {
                let largest =
                    point.iter().zip(&subproblem.weights).map(weighted).fold(f64::MIN, f64::max);
                largest + TIE_BREAK * point.iter().sum::<f64>()
            }
            Scalarising::WeightedSum => point.iter().zip(&subproblem.shares).map(weighted).sum(),
            Scalarising::Pbi => {
                let pairs = point.iter().zip(&subproblem.direction);
                let along: f64 = pairs.clone().map(|(x, unit)| x * unit).sum();
                let aside: f64 = pairs.map(|(x, unit)| square(x - along * unit)).sum();
                along + self.penalty * aside.sqrt()
            }
        }
    }
}

struct Survival {
    settings: Decomposition,
    subproblems: Subproblems,
}

impl Replacement for Survival {
    fn replace(
        &self,
        Generation { members, parents, origins, size, memory, rng, cancelled, .. }: Generation<'_>,
    ) -> Survivors {
        let Some(subproblems) = self.subproblems.of(size, cancelled) else {
            return Survivors::none();
        };
        let points = points(&self.settings.normalise, members, parents, memory);
        let rate = |member: usize, place: usize| {
            (
                members[member].score().violation(),
                self.settings.value(&points[member], &subproblems[place]),
            )
        };
        // Until the population is full, newcomers take the empty places.
        let mut holders: Vec<usize> = (0..size.min(members.len())).collect();
        let mut ratings: Vec<_> = holders.iter().map(|&place| rate(place, place)).collect();
        let mut places = Vec::new();
        for child in (holders.len().max(parents)..members.len()).take_while(|_| !cancelled()) {
            let suited =
                || (0..size).min_by(|&a, &b| rate(child, a).1.total_cmp(&rate(child, b).1));
            let home = origins[child - parents].or_else(suited).unwrap_or(0);
            places.clone_from(&subproblems[home].neighbours);
            rng.shuffle(&mut places);
            let mut left = self.settings.replacements;
            for &place in &places {
                let rating = rate(child, place);
                if rating <= ratings[place] {
                    (holders[place], ratings[place]) = (child, rating);
                    left -= 1;
                    if left == 0 {
                        break;
                    }
                }
            }
        }
        Survivors::new(holders)
    }

    fn prepare(&self, pool: Pool<'_>, parent: usize, worker: &mut Worker) {
        if self.settings.scalarising == Scalarising::WeightedSum
            && let Some(subproblems) = self.subproblems.of(population(pool), pool.cancelled)
            && let Some(subproblem) = subproblems.get(parent)
        {
            worker.set_shares(&subproblem.shares);
        }
    }
}
