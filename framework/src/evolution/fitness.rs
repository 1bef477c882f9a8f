//! Fitness assignments. All of them give less to the better.

use super::{Fitness, Pool};
use crate::archive::thinning::{Cloud, crowding_distances};
use crate::objective::Values;
use crate::score::given_weights;
use crate::{BoundProblem, Individual, Result, Score, Spec, kind, pareto, plugin};

fn scores(pool: Pool<'_>) -> Vec<&Score> {
    pool.members.iter().map(Individual::score).collect()
}

/// SPEA's fitness (1999). A member of the external set has the share of the population that it
/// covers; any other has 1 plus the shares of the external members that cover it.
///
/// Without `mate_with_archive`, the population's own non-dominated members are the external set.
#[plugin(kind::Fitness, "strength")]
struct Strength;

impl Fitness for Strength {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        let scores = scores(pool);
        let is_external = |index: usize| match pool.external {
            0 => !scores.iter().any(|other| other.dominates(scores[index])),
            external => index >= scores.len() - external,
        };
        let (external, population): (Vec<usize>, Vec<usize>) =
            (0..scores.len()).partition(|&index| is_external(index));
        let mut fitness = vec![1.0; scores.len()];
        for leader in external {
            let covered: Vec<_> = population
                .iter()
                .filter(|&&member| scores[leader].covers(scores[member]))
                .collect();
            let strength = covered.len() as f64 / (population.len() + 1) as f64;
            fitness[leader] = strength;
            covered.into_iter().for_each(|&member| fitness[member] += strength);
        }
        fitness
    }
}

/// SPEA2's fitness: the summed strengths of a member's dominators, where strength is the number
/// that one dominates, plus a density below 1/2 from the distance to the k-th nearest member.
#[plugin(kind::Fitness, "strength_density")]
struct StrengthDensity {
    /// Which neighbour measures density (k). The square root of the pool's size if left out.
    #[param(min = 1)]
    neighbour: Option<usize>,
}

impl Fitness for StrengthDensity {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        let scores = scores(pool);
        let mut fitness = vec![0.0; scores.len()];
        let mut dominated = Vec::new();
        for score in &scores {
            dominated.clear();
            dominated.extend((0..scores.len()).filter(|&other| score.dominates(scores[other])));
            dominated.iter().for_each(|&other| fitness[other] += dominated.len() as f64);
        }
        let cloud = Cloud::new(&scores);
        // A member is its own nearest, at index 0.
        let k = self.neighbour.unwrap_or(scores.len().isqrt()).min(scores.len().saturating_sub(1));
        let mut distances = Vec::new();
        for (member, fitness) in fitness.iter_mut().enumerate() {
            distances.clear();
            distances.extend((0..scores.len()).map(|other| cloud.squared_distance(member, other)));
            *fitness += 1.0 / (distances.select_nth_unstable_by(k, f64::total_cmp).1.sqrt() + 2.0);
        }
        fitness
    }
}

/// NSGA-II's fitness: the non-dominated layer from 0, plus at most 1/2 for being crowded in it.
#[plugin(kind::Fitness, "rank_crowding")]
struct RankCrowding;

impl Fitness for RankCrowding {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        let scores = scores(pool);
        let mut fitness = vec![0.0; scores.len()];
        for (rank, layer) in layers(&scores).iter().enumerate() {
            let distances =
                crowding_distances(&layer.iter().map(|&member| scores[member]).collect::<Vec<_>>());
            layer.iter().zip(distances).for_each(|(&member, distance)| {
                fitness[member] = rank as f64 + 1.0 / (2.0 + distance)
            });
        }
        fitness
    }
}

/// The non-dominated layers of `scores`, best first; less violation comes before more.
pub(super) fn layers(scores: &[&Score]) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..scores.len()).collect();
    order.sort_by(|&a, &b| scores[a].violation().total_cmp(&scores[b].violation()));
    let mut layers: Vec<Vec<usize>> = Vec::new();
    for equals in order.chunk_by(|&a, &b| scores[a].violation() == scores[b].violation()) {
        let points: Vec<f64> =
            equals.iter().flat_map(|&member| scores[member].costs()).copied().collect();
        let first = layers.len();
        for (&member, rank) in
            equals.iter().zip(pareto::ranks(&points, points.len() / equals.len()))
        {
            let layer = first + rank as usize;
            layers.resize_with(layers.len().max(layer + 1), Vec::new);
            layers[layer].push(member);
        }
    }
    layers
}

/// The objective itself, or a weighted sum of several, with maximised ones negated. Infeasible
/// members follow the worst feasible one, in order of violation.
#[plugin(kind::Fitness, "weighted_sum")]
struct WeightedSum {
    /// The weight of each objective. Equal if left out.
    #[param(min = 0)]
    weights: Option<Vec<f64>>,
}

impl Spec<kind::Fitness> for WeightedSum {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Fitness>> {
        Ok(Box::new(Scalarised(given_weights(&self.weights, problem)?)))
    }
}

struct Scalarised(Values);

impl Fitness for Scalarised {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        let scores = scores(pool);
        let feasible = scores.iter().filter(|score| score.is_feasible());
        let worst = feasible.map(|score| score.weighted(&self.0)).reduce(f64::max).unwrap_or(0.0);
        let evaluated = scores.iter().filter(|score| !score.is_failed());
        let failed = evaluated.map(|score| score.violation()).fold(0.0, f64::max) + 1.0;
        let rate = |score: &&Score| match score.is_feasible() {
            true => score.weighted(&self.0),
            false => (worst + score.violation().min(failed)).max(worst.next_up()),
        };
        scores.iter().map(rate).collect()
    }
}
