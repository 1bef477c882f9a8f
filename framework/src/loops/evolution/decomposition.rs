//! The two slots that make an evolution MOEA/D (Zhang and Li, 2007), with the limit on replacements
//! and the chance of a distant mate from Li and Zhang (2009).

use heurikit_macros::{parameters, plugin};

use super::directions::{Subproblem, Subproblems};
use super::scaling::{Auto, points};
use super::selection::in_turn;
use super::{Generation, Pool, Replacement, Selection, Survivors, kind};
use crate::base::elementary::square;
use crate::base::simd::greater;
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
        let mut parents = Vec::from_iter(members.into_iter().map(&mut pair)).into_flattened();
        parents.truncate(count);
        parents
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
            worker.share_peers(subproblem.neighbours.clone());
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

    /// The numbers that `subproblem` rates by, one for each objective.
    fn vector<'a>(&self, subproblem: &'a Subproblem) -> &'a [f64] {
        match self.scalarising {
            Scalarising::Tchebycheff => &subproblem.weights,
            Scalarising::WeightedSum => &subproblem.shares,
            Scalarising::Pbi => &subproblem.direction,
        }
    }

    /// The value of a `point`, measured from the ideal one, under a subproblem's `vector`; less is better.
    #[inline(always)]
    fn value(&self, point: &[f64], vector: &[f64]) -> f64 {
        let products = point.iter().zip(vector).map(|(x, weight)| x * weight);
        match self.scalarising {
            Scalarising::Tchebycheff => {
                let largest = products.fold(f64::MIN, |largest, next| greater(next, largest));
                largest + TIE_BREAK * point.iter().sum::<f64>()
            }
            Scalarising::WeightedSum => products.sum(),
            Scalarising::Pbi => {
                let along: f64 = products.sum();
                let aside = point.iter().zip(vector).map(|(x, unit)| square(x - along * unit));
                along + self.penalty * aside.sum::<f64>().sqrt()
            }
        }
    }
}

struct Survival {
    settings: Decomposition,
    subproblems: Subproblems,
}

/// The subproblems, as children challenge their holders.
struct Places<'a> {
    settings: &'a Decomposition,
    /// What each rates by, row-major.
    vectors: Vec<f64>,
    /// The violation of each one's holder, and its value.
    ratings: Vec<(f64, f64)>,
    /// Whether the last child that challenged each has beaten its holder.
    is_beaten: Vec<bool>,
}

impl Places<'_> {
    #[inline(always)]
    fn value(&self, point: &[f64], place: usize) -> f64 {
        self.settings.value(point, &self.vectors[place * point.len()..][..point.len()])
    }

    /// Has a child challenge these `places`, and counts those where it wins. The loops are unrolled
    /// for so many `OBJECTIVES`, unless that is 0.
    #[inline(never)]
    fn challenge<const OBJECTIVES: usize>(
        &mut self,
        violation: f64,
        point: &[f64],
        places: &[usize],
    ) -> usize {
        let (point, mut beaten) = (if OBJECTIVES > 0 { &point[..OBJECTIVES] } else { point }, 0);
        for &place in places {
            let (held, value) = (self.ratings[place], self.value(point, place));
            let wins = (violation < held.0) | (violation == held.0) & (value <= held.1);
            (self.is_beaten[place], beaten) = (wins, beaten + usize::from(wins));
        }
        beaten
    }
}

impl Replacement for Survival {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        let Generation { members, parents, origins, size, memory, rng, cancelled, length, .. } =
            generation;
        let Some(subproblems) = self.subproblems.of(size, cancelled) else {
            return Survivors::none();
        };
        let (settings, objectives) = (&self.settings, subproblems[0].weights.len());
        let points = points(&settings.normalise, members, parents, length, memory);
        let point = |member: usize| &points[member * objectives..][..objectives];
        let violation = |member: usize| members[member].score().violation();
        let mut vectors = Vec::with_capacity(size * objectives);
        subproblems.iter().for_each(|it| vectors.extend(settings.vector(it).iter().copied()));
        let mut places =
            Places { settings, vectors, ratings: Vec::new(), is_beaten: vec![false; size] };
        let challenge = match objectives {
            2 => Places::challenge::<2>,
            3 => Places::challenge::<3>,
            _ => Places::challenge::<0>,
        };

        // Until the population is full, newcomers take the empty places.
        let mut holders: Vec<usize> = (0..size.min(members.len())).collect();
        places.ratings =
            holders.iter().map(|&it| (violation(it), places.value(point(it), it))).collect();
        let mut order = Vec::new();
        for child in (holders.len().max(parents)..members.len()).take_while(|_| !cancelled()) {
            let value = |place: &usize| places.value(point(child), *place);
            let suited = || (0..size).min_by(|a, b| value(a).total_cmp(&value(b)));
            let home = origins[child - parents].or_else(suited).unwrap_or(0);
            let neighbours = &*subproblems[home].neighbours;
            let beaten = challenge(&mut places, violation(child), point(child), neighbours);
            // Most children beat no one, and then the order in which they challenge does not matter.
            if beaten == 0 {
                rng.skip_shuffle(neighbours.len());
                continue;
            }
            order.clear();
            order.extend_from_slice(neighbours);
            rng.shuffle(&mut order);
            let taken = order.iter().filter(|&&place| places.is_beaten[place]);
            for &place in taken.take(settings.replacements.min(beaten)) {
                let rating = (violation(child), places.value(point(child), place));
                (holders[place], places.ratings[place]) = (child, rating);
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

    fn has_steady_state(&self) -> bool {
        true
    }
}
