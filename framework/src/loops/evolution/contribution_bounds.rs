//! Lower bounds on the hypervolume contributions of a front, carried from one generation to the next.
//! With them, only the few members that may add least have to be worked out in full.
//!
//! A member's contribution falls in two ways. A newcomer takes the part that both dominate and no
//! other does, which is small and quick to find. And the reference point moves: with any point, the
//! region holds all between that and the member, so it shrinks no faster than the member's box does.

use super::contribution::exclusive_volume;
use super::layers::Layers;
use super::normalisation::Normalisation;
use crate::base::simd::{greater, lesser};
use crate::base::{Values, values};
use crate::maths::pareto::Cancelled;

/// With fewer objectives, a contribution takes no longer to work out than to bound.
pub(super) const FEWEST_OBJECTIVES: usize = 4;
/// Nor does it with more newcomers.
const MOST_NEWCOMERS: usize = 8;
/// More than the rounding of a contribution, as a share of the member's box.
const ROUNDING: f64 = 1e-13;

/// Reads and writes the replacement's memory. That holds the reference point in halves of costs, and
/// then, in lexicographic order, each member's costs and its bound as a share of its box.
pub(super) struct Carried<'a> {
    layers: &'a Layers,
    /// The reference point of the scaled points, and the same in halves of costs.
    reference: &'a [f64],
    corner: Values,
}

impl<'a> Carried<'a> {
    /// `None` if no bounds are to be carried.
    pub(super) fn new(
        layers: &'a Layers,
        scale: &Normalisation,
        reference: &'a [f64],
    ) -> Option<Self> {
        let axes = scale.ideal.iter().zip(&scale.units).zip(reference);
        let corner = values(axes.map(|((ideal, unit), end)| ideal + unit * end));
        let is_useful =
            corner.len() >= FEWEST_OBJECTIVES && corner.iter().all(|end| end.is_finite());
        is_useful.then_some(Self { layers, reference, corner })
    }

    fn volume_of_box(&self, point: &[f64]) -> f64 {
        self.reference.iter().zip(point).map(|(end, cost)| end - cost).product()
    }

    /// A bound for each member of `front`, whose scaled costs are `points`.
    pub(super) fn bounds(
        &self,
        memory: &[f64],
        front: &[usize],
        points: &[f64],
        cancelled: Cancelled<'_>,
    ) -> Vec<f64> {
        let (objectives, mut bounds) = (self.corner.len(), vec![0.0; front.len()]);
        let point = |at: usize| &points[at * objectives..][..objectives];
        let Some((old_corner, rows)) = memory.split_at_checked(objectives) else { return bounds };
        let mut rows = rows.chunks_exact(objectives + 1).peekable();
        let (mut old, mut newcomers) = (Vec::new(), Vec::new());
        for (at, &member) in front.iter().enumerate() {
            let costs = self.layers.costs_of(member);
            while rows.next_if(|row| row[..objectives] < *costs).is_some() {}
            let Some(row) = rows.next_if(|row| row[..objectives] == *costs) else {
                newcomers.push(at);
                continue;
            };
            let sides = costs.iter().zip(old_corner).zip(&self.corner);
            let kept = sides
                .map(|((cost, old), new)| lesser((old - cost / 2.0) / (new - cost / 2.0), 1.0));
            bounds[at] = (row[objectives] * kept.product::<f64>() - ROUNDING)
                * self.volume_of_box(point(at));
            old.push(at);
        }
        if newcomers.len() > MOST_NEWCOMERS {
            return vec![0.0; front.len()];
        }
        for newcomer in newcomers.into_iter().map(point) {
            // Only what the others cover of the newcomer's box counts, and most cover nothing of it
            // that a nearer one does not.
            let shared = |&at: &usize| point(at).iter().zip(newcomer).map(|(&a, &b)| greater(a, b));
            let mut corners = Vec::from_iter(old.iter().map(|at| (shared(at).sum::<f64>(), *at)));
            corners.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let (mut holders, mut rows) = (Vec::new(), Vec::new());
            for (_, at) in corners {
                let start = rows.len();
                rows.extend(shared(&at));
                let (others, own) = rows.split_at(start);
                let covers =
                    |other: &[f64]| other.iter().zip(own).fold(true, |all, (a, b)| all & (a <= b));
                match others.chunks_exact(objectives).any(covers) {
                    true => rows.truncate(start),
                    false => holders.push(at),
                }
            }
            let rows = rows.chunks_exact(objectives).enumerate();
            for ((place, own), at) in rows.clone().zip(holders).take_while(|_| !cancelled()) {
                let others = rows.clone().filter(|other| other.0 != place).map(|other| other.1);
                bounds[at] -= exclusive_volume(own, others, self.reference);
            }
        }
        // This also takes a bound that has overflowed.
        bounds
            .into_iter()
            .map(|bound| if bound < f64::INFINITY { greater(bound, 0.0) } else { 0.0 })
            .collect()
    }

    /// Keeps the `bounds` of the members of `front`, whose scaled costs are `points`.
    pub(super) fn store(
        &self,
        memory: &mut Vec<f64>,
        front: &[usize],
        points: &[f64],
        bounds: &[f64],
    ) {
        memory.clear();
        memory.extend(&self.corner);
        for ((&member, point), bound) in
            front.iter().zip(points.chunks_exact(self.corner.len())).zip(bounds)
        {
            memory.extend(self.layers.costs_of(member));
            memory.push(lesser(greater(bound / self.volume_of_box(point), 0.0), 1.0));
        }
    }
}
