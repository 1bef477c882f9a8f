//! NSGA-II's survival for two objectives, in a few passes over the members. It finds what
//! [`Layers`](super::layers::Layers), `rank_crowding` and `fittest` find one after another.

use super::Survivors;
use super::layers::sift;
use crate::maths::pareto::{Floors, population_order};
use crate::model::{Individual, costs_of};

/// A member, at its place in the order of the costs.
#[derive(Clone, Copy)]
struct Place {
    costs: [f64; 2],
    rank: u32,
    /// The places before it and after it in its layer, or [`END`].
    before: u32,
    after: u32,
    is_repeat: bool,
}

const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Layer {
    first: u32,
    last: u32,
    members: usize,
}

/// The `size` fittest of `members`; `None` unless they are more, are feasible, have two objectives,
/// and have ranges that can be divided by.
pub(super) fn survivors(members: &[Individual], size: usize) -> Option<Survivors> {
    let suits = (1..members.len()).contains(&size)
        && members[0].score().costs().len() == 2
        && members.iter().all(|member| member.score().is_feasible());
    suits.then_some(())?;
    let costs = costs_of(members, 2);
    let order = population_order(&costs, 2);
    let (places, layers) = layered(costs.as_chunks().0, &order);

    // Only the layers that the population has room for, in whole or in part, are rated.
    let (mut scales, mut within) = (Vec::new(), 0);
    for layer in &layers {
        let [first, last] = [layer.first, layer.last].map(|place| places[place as usize].costs);
        let scale = [(last[0] - first[0]).recip(), (first[1] - last[1]).recip()];
        (layer.first == layer.last || scale.iter().all(|it| it.is_finite() && *it > 0.0))
            .then_some(())?;
        scales.push(scale);
        within += layer.members;
        if within >= size {
            break;
        }
    }
    let mut indices = sift(0..places.len(), |place| (places[place].rank as usize) < scales.len());
    let rate = |&place: &usize| {
        let Place { rank, before, after, is_repeat, .. } = places[place];
        let distance = match (places.get(before as usize), places.get(after as usize)) {
            (Some(before), Some(after)) => {
                let [across, down] = scales[rank as usize];
                (after.costs[0] - before.costs[0]) * across
                    + (before.costs[1] - after.costs[1]) * down
            }
            _ if is_repeat => 0.0,
            _ => f64::INFINITY,
        };
        f64::from(rank) + 1.0 / (2.0 + distance)
    };
    let mut fitness: Vec<f64> = indices.iter().map(rate).collect();

    // No fitness is negative, so its bits sort as it does. Of those that tie, the first members stay.
    let mut keys: Vec<u64> = fitness.iter().map(|value| value.to_bits()).collect();
    let (_, &mut limit, worse) = keys.select_nth_unstable(size - 1);
    let mut latest = u32::MAX;
    if let spare @ 1.. = worse.iter().filter(|&&key| key == limit).count() {
        let tied = indices.iter().zip(&fitness).filter(|(_, value)| value.to_bits() == limit);
        let mut tied: Vec<u32> = tied.map(|(&place, _)| order[place]).collect();
        let last = tied.len() - spare - 1;
        latest = *tied.select_nth_unstable(last).1;
    }
    let (mut leaders, mut kept, mut leading) = (vec![0; size + 1], 0, 0);
    for at in 0..indices.len() {
        let (place, member, value) = (&places[indices[at]], order[indices[at]], fitness[at]);
        let stays = value.to_bits() < limit + u64::from(member <= latest);
        (indices[kept], fitness[kept], leaders[leading]) = (member as usize, value, kept);
        kept += usize::from(stays);
        leading += usize::from(stays & (place.rank == 0) & !place.is_repeat);
    }
    indices.truncate(size);
    fitness.truncate(size);
    leaders.truncate(leading);
    Some(Survivors { indices, fitness: Some(fitness), leaders: Some(leaders) })
}

/// Ranks the points at `order`, and links those of each layer that repeat no other.
fn layered(points: &[[f64; 2]], order: &[u32]) -> (Vec<Place>, Vec<Layer>) {
    let place = |&member: &u32| Place {
        costs: points[member as usize],
        rank: 0,
        before: END,
        after: END,
        is_repeat: false,
    };
    let mut places: Vec<Place> = order.iter().map(place).collect();
    let mut layers: Vec<Layer> = Vec::with_capacity(32);
    let (mut floors, mut previous, mut rank) = (Floors::default(), [u64::MAX; 2], 0);
    for at in 0..places.len() {
        // Costs hold no negative zero, so equal ones have equal bits.
        let bits = places[at].costs.map(f64::to_bits);
        if (bits[0] ^ previous[0]) | (bits[1] ^ previous[1]) == 0 {
            places[at].is_repeat = true;
        } else {
            (rank, previous) = (floors.place(places[at].costs[1], usize::MAX), bits);
            match layers.get_mut(rank) {
                Some(layer) => {
                    (places[at].before, places[layer.last as usize].after) =
                        (layer.last, at as u32);
                    layer.last = at as u32;
                }
                None => layers.push(Layer { first: at as u32, last: at as u32, members: 0 }),
            }
        }
        places[at].rank = rank as u32;
        layers[rank].members += 1;
    }
    (places, layers)
}
