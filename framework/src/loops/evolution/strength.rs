//! The fitness assignments of SPEA (Zitzler and Thiele, 1999) and SPEA2 (Zitzler, Laumanns and
//! Thiele, 2001).

use heurikit_macros::plugin;

use super::layers::Layers;
use super::{Fitness, Pool, kind};
use crate::loops::archive::thinning::ScaledPoints;
use crate::maths::pareto::Cancelled;
use crate::model::Individual;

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
        let Pool { members, cancelled, .. } = pool;
        let Some(sorted) = pool.layers() else { return pool.unrated() };
        let score = |&member: &u32| members[member as usize].score();
        let mut fitness = raw_fitness(members, &sorted, cancelled);
        let scaled = ScaledPoints::new(&sorted.by_costs.iter().map(score).collect::<Vec<_>>());
        let k = self.neighbour.unwrap_or(members.len().isqrt());
        for (&member, distance) in
            sorted.by_costs.iter().zip(scaled.neighbour_distances(k, cancelled))
        {
            fitness[member as usize] += 1.0 / (distance + 2.0);
        }
        fitness
    }
}

/// The summed strengths of each member's dominators.
fn raw_fitness(members: &[Individual], layers: &Layers, cancelled: Cancelled<'_>) -> Vec<f64> {
    let score = |member: u32| members[member as usize].score();
    let is_target = |member: &&u32| layers.ranks[**member as usize] > 0;
    // Only those behind the front gain anything. In this order a member dominates only later ones,
    // so the first cost need not be looked at.
    let targets: Vec<u32> = layers.order.iter().filter(is_target).copied().collect();
    let column = |objective: usize| {
        targets.iter().map(|&target| layers.costs_of(target as usize)[objective]).collect()
    };
    let columns: Vec<Vec<f64>> = (1..layers.objectives).map(column).collect();
    let (mut sums, mut dominated) = (vec![0.0; targets.len()], vec![0u64; targets.len()]);
    let (mut after, mut equals_end, mut violation) = (0, 0, -1.0);
    for copies in layers.order.chunk_by(|&a, &b| score(a) == score(b)).take_while(|_| !cancelled())
    {
        let own = score(copies[0]);
        after += copies.len() * usize::from(is_target(&&copies[0]));
        if own.violation() != violation {
            violation = own.violation();
            equals_end = targets.partition_point(|&target| score(target).violation() <= violation);
        }
        // Masks in place of branches let these loops take several members at a time.
        dominated[after..].fill(u64::MAX);
        for (column, &own) in columns.iter().zip(&own.costs()[1..]) {
            for (mask, &cost) in dominated[after..equals_end].iter_mut().zip(&column[after..]) {
                *mask &= if cost >= own { u64::MAX } else { 0 };
            }
        }
        let strength: u64 = dominated[after..].iter().map(|mask| mask & 1).sum();
        if strength > 0 {
            let added = (strength as f64 * copies.len() as f64).to_bits();
            for (sum, mask) in sums[after..].iter_mut().zip(&dominated[after..]) {
                *sum += f64::from_bits(added & mask);
            }
        }
    }
    let mut raw = vec![0.0; members.len()];
    targets.iter().zip(sums).for_each(|(&target, sum)| raw[target as usize] = sum);
    raw
}
