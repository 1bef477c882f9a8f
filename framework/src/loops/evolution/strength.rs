//! The fitness assignments of SPEA (Zitzler and Thiele, 1999) and SPEA2 (Zitzler, Laumanns and
//! Thiele, 2001).

use heurikit_macros::plugin;

use super::layers::sift;
use super::raw_fitness::raw_fitness;
use super::{Fitness, Pool, Wanted, kind};
use crate::loops::archive::nearest::ScaledPoints;

/// SPEA's fitness (1999). A member of the external set has the share of the population that it
/// covers; any other has 1 plus the shares of the external members that cover it.
///
/// Without `mate_with_archive`, the population's own non-dominated members are the external set.
#[plugin(kind::Fitness, "strength")]
#[non_exhaustive]
pub struct Strength;

impl Fitness for Strength {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        let Pool { members, external, .. } = pool;
        let (leaders, population) = if external == 0 {
            let Some(layers) = pool.layers() else { return pool.unrated() };
            (layers.members(0..1), layers.members(1..u32::MAX))
        } else {
            let split = members.len() - external;
            ((split..members.len()).collect(), (0..split).collect())
        };
        let mut fitness = vec![1.0; members.len()];
        let mut covered: Vec<usize> = Vec::new();
        for leader in leaders.into_iter().take_while(|_| !(pool.cancelled)()) {
            let score = members[leader].score();
            covered.clear();
            covered
                .extend(population.iter().filter(|&&member| score.covers(members[member].score())));
            let strength = covered.len() as f64 / (population.len() + 1) as f64;
            fitness[leader] = strength;
            covered.iter().for_each(|&member| fitness[member] += strength);
        }
        fitness
    }
}

/// SPEA2's fitness: the summed strengths of a member's dominators, where strength is the number
/// that one dominates, plus a density of at most 1/2 from the distance to the k-th nearest member.
#[plugin(kind::Fitness, "strength_density")]
pub struct StrengthDensity {
    /// Which neighbour measures density (k). The square root of the pool's size if left out.
    #[param(min = 1)]
    pub neighbour: Option<usize>,
}

impl Fitness for StrengthDensity {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        self.assess_some(pool, Wanted::Fittest(usize::MAX))
    }

    fn assess_some(&self, pool: Pool<'_>, wanted: Wanted<'_>) -> Vec<f64> {
        let Pool { members, cancelled, .. } = pool;
        let Some(layers) = pool.layers() else { return pool.unrated() };
        let mut fitness = match wanted {
            Wanted::These(these) if these.iter().all(|&it| layers.ranks[it] == 0) => pool.unrated(),
            _ => raw_fitness(members, &layers, cancelled),
        };
        let mut is_wanted = vec![false; members.len()];
        match wanted {
            Wanted::These(these) => these.iter().for_each(|&member| is_wanted[member] = true),
            // A density is less than a step of the raw fitness, so it decides only between equals.
            Wanted::Fittest(count) if count < members.len() => {
                let limit = *fitness.clone().select_nth_unstable_by_key(count, |it| it.to_bits()).1;
                is_wanted.iter_mut().zip(&fitness).for_each(|(it, &raw)| *it = raw <= limit);
            }
            Wanted::Fittest(_) => is_wanted.fill(true),
        }

        let member = |place: usize| layers.by_costs[place] as usize;
        let scores = Vec::from_iter((0..members.len()).map(|place| members[member(place)].score()));
        let places = sift(0..members.len(), |place| is_wanted[member(place)]);
        let k = self.neighbour.unwrap_or(members.len().isqrt());
        let distances = ScaledPoints::new(&scores).neighbour_distances(&places, k, cancelled);
        for (place, distance) in places.into_iter().zip(distances) {
            fitness[member(place)] += 1.0 / (distance + 2.0);
        }
        fitness
    }
}
