//! NSGA-II's survival for two objectives, in a few passes over the members. It finds what
//! [`Layers`](super::layers::Layers), `rank_crowding` and `fittest` find one after another.

use super::Survivors;
use crate::base::simd::lesser;
use crate::maths::pareto::{Floors, population_order};
use crate::runtime::Individual;

/// Peeling goes on while each pass takes at least one in so many of the points left.
const WORTH_A_PASS: usize = 48;

/// A member's second cost, and its place in the order of the costs.
#[derive(Clone, Copy, Default)]
struct Point {
    second: f64,
    place: usize,
}

/// The `size` fittest of `members`; `None` unless they are more, are feasible, have two objectives,
/// and have ranges that can be divided by.
pub(super) fn survivors(members: &[Individual], size: usize) -> Option<Survivors> {
    ((1..members.len()).contains(&size) && members[0].score().costs().len() == 2).then_some(())?;
    let mut violations = 0;
    let costs = Vec::from_iter(members.iter().map(|member| {
        violations |= member.score().violation().to_bits();
        *member.score().costs().first_chunk().unwrap_or(&[0.0; 2])
    }));
    (violations == 0).then_some(())?;
    let order = population_order(costs.as_flattened(), 2);
    let costs = Vec::from_iter(order.iter().map(|&member| costs[member as usize]));
    let (distinct, repeats) = without_repeats(&costs);
    let (layered, ends) = first_layers(distinct, size);

    // Only the layers that the population has room for, in whole or in part, are rated.
    let (mut fitness, mut start) = (vec![f64::INFINITY; costs.len()], 0);
    for (rank, &end) in ends.iter().enumerate() {
        rate(&layered[start..end], rank as f64, &costs, &mut fitness)?;
        start = end;
    }
    for &place in &repeats {
        fitness[place] = fitness[place - 1].floor() + 0.5;
    }
    // No fitness is negative, so its bits sort as it does.
    let mut keys = Vec::with_capacity(layered.len() + repeats.len());
    keys.extend(layered.iter().map(|point| fitness[point.place].to_bits()));
    keys.extend(repeats.iter().map(|&place| fitness[place].to_bits()));
    Some(fittest(&order, fitness, keys, &layered[..ends[0]], size))
}

/// The points of the sorted `costs` that differ from the one before, and the places of the others.
fn without_repeats(costs: &[[f64; 2]]) -> (Vec<Point>, Vec<usize>) {
    let (mut distinct, mut repeats) = (vec![Point::default(); costs.len()], vec![0; costs.len()]);
    let (mut previous, mut count) = ([u64::MAX; 2], 0);
    for (place, &[first, second]) in costs.iter().enumerate() {
        // Costs hold no negative zero, so equal ones have equal bits.
        let bits = [first.to_bits(), second.to_bits()];
        (distinct[count], repeats[place - count]) = (Point { second, place }, place);
        count += usize::from((bits[0] ^ previous[0]) | (bits[1] ^ previous[1]) != 0);
        previous = bits;
    }
    distinct.truncate(count);
    repeats.truncate(costs.len() - count);
    (distinct, repeats)
}

/// The fewest layers that hold `size` of the points, one after another, and where each ends.
///
/// A pass that peels off one layer has no branch to mispredict. That beats ranking all points at
/// once, unless the layers are thin.
fn first_layers(mut left: Vec<Point>, size: usize) -> (Vec<Point>, Vec<usize>) {
    let (mut layered, mut ends) = (vec![Point::default(); left.len()], Vec::with_capacity(32));
    let (size, mut end, mut is_thick) = (size.min(left.len()), 0, true);
    while end < size && is_thick {
        let peeled = peel(&mut left, &mut layered[end..]);
        left.truncate(left.len() - peeled);
        (end, is_thick) = (end + peeled, peeled * WORTH_A_PASS >= left.len());
        ends.push(end);
    }
    if end < size {
        let mut floors = Floors::default();
        let ranks = Vec::from_iter(left.iter().map(|it| floors.place(it.second, usize::MAX)));
        let mut starts = vec![0; ranks.iter().max().map_or(0, |last| last + 1)];
        ranks.iter().for_each(|&rank| starts[rank] += 1);
        for start in &mut starts {
            (*start, end) = (end, end + *start);
            ends.extend((*start < size).then_some(end));
        }
        for (&point, rank) in left.iter().zip(ranks) {
            layered[starts[rank]] = point;
            starts[rank] += 1;
        }
    }
    layered.truncate(ends[ends.len() - 1]);
    (layered, ends)
}

/// Moves the non-dominated of `points` to `layer`, closes up the rest, and says how many moved.
#[inline(never)]
fn peel(points: &mut [Point], layer: &mut [Point]) -> usize {
    let (layer, mut floor, mut peeled) = (&mut layer[..points.len()], f64::INFINITY, 0);
    for at in 0..points.len() {
        let point = points[at];
        (layer[peeled], points[at - peeled]) = (point, point);
        peeled += usize::from(point.second < floor);
        floor = lesser(floor, point.second);
    }
    peeled
}

/// Gives the places of `layer` their fitness; `None` if its ranges cannot be divided by.
fn rate(layer: &[Point], rank: f64, costs: &[[f64; 2]], fitness: &mut [f64]) -> Option<()> {
    let gaps = |before: &Point, after: &Point| {
        [costs[after.place][0] - costs[before.place][0], before.second - after.second]
    };
    let (first, last) = (layer.first()?, layer.last()?);
    let scales = gaps(first, last).map(f64::recip);
    (layer.len() == 1 || scales.iter().all(|it| it.is_finite() && *it > 0.0)).then_some(())?;
    for [before, point, after] in layer.array_windows() {
        let [across, down] = gaps(before, after);
        fitness[point.place] = rank + 1.0 / (2.0 + (across * scales[0] + down * scales[1]));
    }
    (fitness[first.place], fitness[last.place]) = (rank, rank);
    Some(())
}

/// The `size` fittest of the members at `order`, which have `fitness`; of those that tie, the first
/// members stay. `keys` holds the bits of every fitness that has a chance.
fn fittest(
    order: &[u32],
    mut fitness: Vec<f64>,
    mut keys: Vec<u64>,
    front: &[Point],
    size: usize,
) -> Survivors {
    let (_, &mut limit, worse) = keys.select_nth_unstable(size - 1);
    let mut latest = u32::MAX;
    if let spare @ 1.. = worse.iter().filter(|&&key| key == limit).count() {
        let tied = order.iter().zip(&fitness).filter(|(_, value)| value.to_bits() == limit);
        let mut tied: Vec<u32> = tied.map(|(&member, _)| member).collect();
        let last = tied.len() - spare - 1;
        latest = *tied.select_nth_unstable(last).1;
    }
    // How many stay before each place, and after the last.
    let (mut indices, mut before, mut kept) = (vec![0; size + 1], vec![size; order.len() + 1], 0);
    for (place, (&member, before)) in order.iter().zip(&mut before).enumerate() {
        let value = fitness[place];
        (indices[kept], fitness[kept], *before) = (member as usize, value, kept);
        kept += usize::from(value.to_bits() < limit + u64::from(member <= latest));
    }
    let (mut leaders, mut leading) = (vec![0; front.len()], 0);
    for &Point { place, .. } in front {
        leaders[leading] = before[place];
        leading += before[place + 1] - before[place];
    }
    indices.truncate(size);
    fitness.truncate(size);
    leaders.truncate(leading);
    Survivors { indices, fitness: Some(fitness), leaders: Some(leaders) }
}
