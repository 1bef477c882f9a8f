//! NSGA-II's fitness (Deb, Pratap, Agarwal and Meyarivan, 2002).

use heurikit_macros::plugin;

use super::layers::Layers;
use super::{Fitness, Pool, Survivors, Wanted, kind, plane};
use crate::runtime::Individual;

/// NSGA-II's fitness: the non-dominated layer from 0, plus at most 1/2 for being crowded in it.
///
/// Of members with equal objectives, the first has the crowding distance and the others none.
#[plugin(kind::Fitness, "rank_crowding")]
#[non_exhaustive]
pub struct RankCrowding;

impl Fitness for RankCrowding {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        let Some(layers) = pool.layers() else { return pool.unrated() };
        let mut distances = vec![0.0; pool.members.len()];
        let mut grouped = by_layer(&layers);
        for layer in grouped.chunk_by_mut(|&a, &b| layers.ranks[a] == layers.ranks[b]) {
            for objective in 0..layers.objectives {
                let cost = |member: usize| layers.costs[member * layers.objectives + objective];
                match (objective, layers.objectives) {
                    (0, _) => {}
                    // Along a layer, one cost falls as the other rises.
                    (1, 2) => layer.reverse(),
                    _ if (pool.cancelled)() => return pool.unrated(),
                    _ => {
                        layer.sort_unstable_by(|&a, &b| cost(a).total_cmp(&cost(b)).then(a.cmp(&b)))
                    }
                }
                let (first, last) = (layer[0], layer[layer.len() - 1]);
                let range = cost(last) - cost(first);
                let scale = range.recip();
                if range.is_finite() && scale.is_finite() {
                    for &[before, member, after] in layer.array_windows() {
                        distances[member] += (cost(after) - cost(before)) * scale;
                    }
                }
                if range > 0.0 || layer.len() == 1 {
                    (distances[first], distances[last]) = (f64::INFINITY, f64::INFINITY);
                }
            }
        }
        let rate = |(&rank, distance)| f64::from(rank) + 1.0 / (2.0 + distance);
        layers.ranks.iter().zip::<Vec<f64>>(distances).map(rate).collect()
    }

    fn shortcut(&self, members: &[Individual], wanted: Wanted<'_>) -> Option<Survivors> {
        let Wanted::Fittest(size) = wanted else { return None };
        plane::survivors(members, size)
    }
}

/// The members layer by layer, each layer in lexicographic order and without repeats.
fn by_layer(layers: &Layers) -> Vec<usize> {
    let distinct = layers.distinct.iter().map(|&member| member as usize);
    let mut starts = vec![0; layers.count + 1];
    distinct.clone().for_each(|member| starts[layers.ranks[member] as usize + 1] += 1);
    (1..starts.len()).for_each(|layer| starts[layer] += starts[layer - 1]);
    let mut grouped = vec![0; distinct.len()];
    for member in distinct {
        let next = &mut starts[layers.ranks[member] as usize];
        grouped[*next] = member;
        *next += 1;
    }
    grouped
}
