//! SMS-EMOA's survival (Beume, Naujoks and Emmerich, 2007).

use std::hint::select_unpredictable;

use heurikit_macros::plugin;

use super::contribution_bounds::{Carried, FEWEST_OBJECTIVES};
use super::layers::Layers;
use super::normalisation::Normalisation;
use super::{Generation, Replacement, Survivors, kind};
use crate::base::simd::greater;
use crate::base::values;
use crate::maths::pareto::{Cancelled, hypervolume};
use crate::model::Extent;

/// Whole non-dominated layers survive while they fit. From the next, the member that adds the least
/// hypervolume leaves, one at a time. A generation has one child unless `offspring` says otherwise.
///
/// Its time grows steeply with the objectives, from about five.
#[plugin(kind::Replacement, "contribution")]
pub struct Contribution {
    /// How far the reference point lies beyond the layer's worst value of each objective, as a
    /// share of the layer's range.
    #[param(default = 1.0, above = 0, max = 1e6)]
    pub offset: f64,
}

impl Replacement for Contribution {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        let Generation { members, size, memory, cancelled, .. } = generation;
        let Some(layers) = Layers::of(members, cancelled) else { return Survivors::none() };
        if members.len() <= size {
            return layers.survivors((0..members.len()).collect());
        }
        let cut = *layers.ranks.clone().select_nth_unstable(size).1;
        let mut kept = layers.members(0..cut);
        let mut layer = layers.in_order(cut..cut + 1);
        let (mut points, scale) = scaled(&layers, &layer);
        let reference = vec![1.0 + self.offset; layers.objectives];
        let carried = Carried::new(&layers, &scale, &reference).filter(|_| cut == 0);
        // A contribution only grows as others leave, so an old one is a lower bound.
        let mut bounds = match &carried {
            Some(carried) => carried.bounds(memory, &layer, &points, cancelled),
            None => vec![0.0; layer.len()],
        };
        while kept.len() + layer.len() > size {
            let Some(least) = least_contributor(&points, &reference, &mut bounds, cancelled) else {
                return Survivors::none();
            };
            points.drain(least * reference.len()..(least + 1) * reference.len());
            bounds.remove(least);
            layer.remove(least);
        }
        carried.inspect(|carried| carried.store(memory, &layer, &points, &bounds));
        kept.extend(layer);
        layers.survivors(kept)
    }

    fn offspring(&self, _population: usize) -> usize {
        1
    }

    fn has_steady_state(&self) -> bool {
        true
    }
}

/// The costs of `layer`, row-major, with each objective running from 0 to 1; and the scale
/// that does that to their halves.
fn scaled(layers: &Layers, layer: &[usize]) -> (Vec<f64>, Normalisation) {
    // Halves cannot overflow when they are subtracted.
    let halves = |&member: &usize| values(layers.costs_of(member).iter().map(|cost| cost / 2.0));
    let mut extent = Extent { least: halves(&layer[0]), greatest: halves(&layer[0]) };
    layer.iter().for_each(|member| extent.include(&halves(member)));
    let units =
        (0..layers.objectives).map(|objective| extent.range(objective).max(f64::MIN_POSITIVE));
    let scale = Normalisation { units: units.collect(), ideal: extent.least };
    let mut points = Vec::with_capacity(layer.len() * layers.objectives);
    layer.iter().for_each(|member| points.extend(scale.scaled(&halves(member))));
    (points, scale)
}

/// The point that adds the least, of non-dominated `points` in lexicographic order. It raises the
/// lower `bounds` on their contributions as far as it has to.
fn least_contributor(
    points: &[f64],
    reference: &[f64],
    bounds: &mut [f64],
    cancelled: Cancelled<'_>,
) -> Option<usize> {
    let (mut least, mut order) = ((f64::INFINITY, 0), Vec::from_iter(0..bounds.len()));
    if reference.len() >= FEWEST_OBJECTIVES {
        order.sort_by(|&a, &b| bounds[a].total_cmp(&bounds[b]));
    }
    for index in order {
        if (bounds[index], index) < least {
            if cancelled() {
                return None;
            }
            bounds[index] = contribution(points, index, reference);
            least = if (bounds[index], index) < least { (bounds[index], index) } else { least };
        }
    }
    Some(least.1)
}

/// The volume that the point at `index` alone dominates.
fn contribution(points: &[f64], index: usize, reference: &[f64]) -> f64 {
    let rows = || points.chunks_exact(reference.len());
    let own = &points[index * reference.len()..][..reference.len()];
    if let &[right, top] = reference {
        let right = rows().nth(index + 1).map_or(right, |next| next[0]);
        let top = index.checked_sub(1).map_or(top, |before| points[2 * before + 1]);
        return (right - own[0]) * (top - own[1]);
    }
    let others = rows().enumerate().filter(|&(other, _)| other != index).map(|(_, row)| row);
    exclusive_volume(own, others, reference)
}

/// The volume up to `reference` that `own` dominates and none of the `others` does.
pub(super) fn exclusive_volume<'a>(
    own: &[f64],
    others: impl Iterator<Item = &'a [f64]> + Clone,
    reference: &[f64],
) -> f64 {
    // A point that is worse in one objective alone cuts the box off there, and with it most others.
    let mut corner = reference.to_vec();
    for other in others.clone() {
        let (mut worse, mut last) = (0, 0);
        for (objective, (cost, own)) in other.iter().zip(own).enumerate() {
            worse += usize::from(cost > own);
            last = select_unpredictable(cost > own, objective, last);
        }
        match worse {
            0 => return 0.0,
            1 => corner[last] = corner[last].min(other[last]),
            _ => {}
        }
    }
    let mut shared = Vec::new();
    for other in others {
        if other.iter().zip(&corner).fold(true, |is_inside, (cost, end)| is_inside & (cost < end)) {
            shared.extend(other.iter().zip(own).map(|(&a, &b)| greater(a, b)));
        }
    }
    let whole: f64 = corner.iter().zip(own).map(|(end, cost)| end - cost).product();
    whole - hypervolume(&shared, &corner)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;
    use crate::loops::evolution::Violation;
    use crate::loops::evolution::tests::member;
    use crate::runtime::Individual;

    fn survivors(members: &[Individual], memory: &mut Vec<f64>) -> Vec<usize> {
        let generation = Generation {
            members,
            parents: 0,
            origins: &[],
            size: 12,
            progress: None,
            fitness: &Violation,
            memory,
            rng: &mut Rng::new(1),
            cancelled: &|| false,
            length: 1.0,
        };
        Contribution { offset: 0.3 }.replace(generation).indices
    }

    #[test]
    fn the_bounds_of_earlier_generations_change_no_choice() {
        let rng = &mut Rng::new(1);
        for objectives in [4, 6] {
            let (mut members, mut memory) = (Vec::new(), Vec::new());
            for generation in 0..200 {
                for _ in 0..=generation % 3 {
                    let point = Vec::from_iter((0..objectives).map(|_| rng.unit()));
                    let size = (1.0 + rng.unit() + 9.0 / f64::from(generation + 1))
                        / point.iter().sum::<f64>();
                    let costs =
                        point.iter().zip(1..).map(|(cost, unit)| cost * size * f64::from(unit));
                    members.push(member(&Vec::from_iter(costs), 0.0));
                }
                let kept = survivors(&members, &mut memory);
                assert_eq!(kept, survivors(&members, &mut Vec::new()));
                members = kept.into_iter().map(|index| members[index].clone()).collect();
            }
            assert!(!memory.is_empty());
        }
    }

    #[test]
    fn a_contribution_is_what_the_hypervolume_loses_without_the_point() {
        let rng = &mut Rng::new(1);
        for objectives in 2..=5 {
            let on_sphere = |_| {
                let point: Vec<f64> = (0..objectives).map(|_| rng.unit()).collect();
                let length = point.iter().map(|cost| cost * cost).sum::<f64>().sqrt();
                point.iter().map(|cost| cost / length).collect()
            };
            let mut rows: Vec<Vec<f64>> = (0..25).map(on_sphere).collect();
            rows.push(rows[0].clone());
            rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let (points, reference) = (rows.concat(), vec![1.5; objectives]);
            for index in 0..rows.len() {
                let rest = [rows[..index].concat(), rows[index + 1..].concat()].concat();
                let lost = hypervolume(&points, &reference) - hypervolume(&rest, &reference);
                assert!((contribution(&points, index, &reference) - lost).abs() < 1e-12);
            }
        }
    }
}
