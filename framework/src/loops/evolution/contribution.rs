//! SMS-EMOA's survival (Beume, Naujoks and Emmerich, 2007).

use heurikit_macros::plugin;

use super::layers::Layers;
use super::normalisation::Normalisation;
use super::{Generation, Replacement, Survivors, kind};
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
    fn replace(&self, Generation { members, size, cancelled, .. }: Generation<'_>) -> Survivors {
        let Some(layers) = Layers::of(members, cancelled) else { return Survivors::none() };
        if members.len() <= size {
            return layers.survivors((0..members.len()).collect());
        }
        let cut = *layers.ranks.clone().select_nth_unstable(size).1;
        let mut kept = layers.members(0..cut);
        let mut layer = layers.in_order(cut..cut + 1);
        let mut points = scaled(&layers, &layer);
        let reference = vec![1.0 + self.offset; layers.objectives];
        // A contribution only grows as others leave, so an old one is a lower bound.
        let mut bounds = vec![0.0; layer.len()];
        while kept.len() + layer.len() > size {
            let Some(least) = least_contributor(&points, &reference, &mut bounds, cancelled) else {
                return Survivors::none();
            };
            points.drain(least * reference.len()..(least + 1) * reference.len());
            bounds.remove(least);
            layer.remove(least);
        }
        kept.extend(layer);
        layers.survivors(kept)
    }

    fn offspring(&self, _population: usize) -> usize {
        1
    }
}

/// The costs of `layer`, row-major, with each objective running from 0 to 1.
fn scaled(layers: &Layers, layer: &[usize]) -> Vec<f64> {
    // Halves cannot overflow when they are subtracted.
    let halves = |&member: &usize| values(layers.costs_of(member).iter().map(|cost| cost / 2.0));
    let mut extent = Extent { least: halves(&layer[0]), greatest: halves(&layer[0]) };
    layer.iter().for_each(|member| extent.include(&halves(member)));
    let units =
        (0..layers.objectives).map(|objective| extent.range(objective).max(f64::MIN_POSITIVE));
    let scale = Normalisation { units: units.collect(), ideal: extent.least };
    layer.iter().flat_map(|member| scale.apply(&halves(member))).collect()
}

/// The point that adds the least, of non-dominated `points` in lexicographic order. It raises the
/// lower `bounds` on their contributions as far as it has to.
fn least_contributor(
    points: &[f64],
    reference: &[f64],
    bounds: &mut [f64],
    cancelled: Cancelled<'_>,
) -> Option<usize> {
    let mut least = (f64::INFINITY, 0);
    for (index, bound) in bounds.iter_mut().enumerate() {
        if *bound < least.0 {
            if cancelled() {
                return None;
            }
            *bound = contribution(points, index, reference);
            least = if *bound < least.0 { (*bound, index) } else { least };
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
    let others = || rows().enumerate().filter(|&(other, _)| other != index).map(|(_, row)| row);
    // A point that is worse in one objective alone cuts the box off there, and with it most others.
    let mut corner = reference.to_vec();
    for other in others() {
        let mut worse = (0..own.len()).filter(|&objective| other[objective] > own[objective]);
        match (worse.next(), worse.next()) {
            (None, _) => return 0.0,
            (Some(only), None) => corner[only] = corner[only].min(other[only]),
            _ => {}
        }
    }
    let inside = others().filter(|other| other.iter().zip(&corner).all(|(cost, end)| cost < end));
    let shared: Vec<f64> =
        inside.flat_map(|other| other.iter().zip(own).map(|(a, b)| a.max(*b))).collect();
    let whole: f64 = corner.iter().zip(own).map(|(end, cost)| end - cost).product();
    whole - hypervolume(&shared, &corner)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;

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
