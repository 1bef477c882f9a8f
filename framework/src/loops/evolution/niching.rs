//! NSGA-III's survival (Deb and Jain, 2014), normalised as Blank, Deb and Roy (2019) advise.

use std::sync::OnceLock;

use heurikit_macros::plugin;

use super::association::Directions;
use super::directions::{lattice, unit};
use super::layers::Layers;
use super::normalisation::Normalisation;
use super::{Generation, Replacement, Survivors, kind};
use crate::base::{Error, Result, Rng, Values};
use crate::plugin::Spec;
use crate::runtime::BoundProblem;

/// NSGA-III's survival: whole non-dominated layers while they fit, then the members of the next
/// that lie along the reference directions with the fewest survivors.
#[plugin(kind::Replacement, "niching")]
pub struct Niching {
    /// The reference directions, each with a number per objective; a solution on one is best in the
    /// objectives whose number is least. If left out, the finest even lattice that the population
    /// can fill.
    #[param(min = 0, max = 1e6, non_empty)]
    pub directions: Option<Vec<Vec<f64>>>,
}

impl Spec<kind::Replacement> for Niching {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Replacement>> {
        let objectives = problem.objectives().len();
        let Some(given) = &self.directions else {
            return Ok(Box::new(Niches(OnceLock::new())));
        };
        let units: Vec<Values> = given.iter().map(|direction| unit(direction)).collect();
        if units.iter().any(|unit| unit.len() != objectives || !unit.iter().all(|x| x.is_finite()))
        {
            let message = format!("each direction needs {objectives} numbers, not all 0");
            return Err(Error::parameter("directions", message));
        }
        Ok(Box::new(Niches(Directions::new(&units).into())))
    }
}

struct Niches(OnceLock<Directions>);

impl Replacement for Niches {
    fn replace(
        &self,
        Generation { members, size, memory, rng, cancelled, .. }: Generation<'_>,
    ) -> Survivors {
        if members.len() <= size {
            return Survivors::new((0..members.len()).collect());
        }
        let Some(layers) = Layers::of(members, cancelled) else { return Survivors::none() };
        let cut = *layers.ranks.clone().select_nth_unstable(size - 1).1;
        let (mut kept, contenders) = (layers.members(0..cut), layers.members(cut..cut + 1));
        // Infeasible solutions can lie anywhere, so the scale remembers none of them.
        let front = layers.members(0..1);
        let memory = if members[front[0]].score().is_feasible() { memory } else { &mut Vec::new() };
        let scale = normalisation(memory, &layers, &front);

        let directions = self.0.get_or_init(|| {
            let points = lattice(layers.objectives, size);
            Directions::new(&points.iter().map(|point| unit(point)).collect::<Vec<_>>())
        });
        let nearest = |member| directions.nearest(&scale.apply(layers.costs_of(member)));
        let mut crowds = vec![0; directions.count];
        kept.iter().take_while(|_| !cancelled()).for_each(|&member| crowds[nearest(member).0] += 1);
        let contenders = contenders.into_iter().take_while(|_| !cancelled());
        let placed = contenders.map(|member| (nearest(member), member)).collect();
        kept.extend(least_crowded(placed, crowds, size - kept.len(), rng));
        layers.survivors(kept)
    }

    fn has_steady_state(&self) -> bool {
        true
    }
}

/// Picks `count` contenders, each given with its niche and its distance from the niche's line.
///
/// The paper serves the emptiest niche again and again. It comes to the same to give each contender
/// the crowd that its niche will have when its turn comes, and to take those with the least.
fn least_crowded(
    mut contenders: Vec<((usize, f64), usize)>,
    mut crowds: Vec<usize>,
    count: usize,
    rng: &mut Rng,
) -> impl Iterator<Item = usize> + use<> {
    rng.shuffle(&mut contenders);
    let mut closest: Vec<Option<(f64, usize)>> = vec![None; crowds.len()];
    for &((niche, distance), member) in &contenders {
        if crowds[niche] == 0 && closest[niche].is_none_or(|(least, _)| distance < least) {
            closest[niche] = Some((distance, member));
        }
    }
    let mut turn = |&((niche, _), member): &((usize, f64), usize)| {
        let crowd = if closest[niche].is_some_and(|(_, first)| first == member) {
            0
        } else {
            crowds[niche] += 1;
            crowds[niche] - usize::from(closest[niche].is_none())
        };
        ((crowd as u64) << 32 | rng.bits() >> 32, member)
    };
    let mut turns: Vec<(u64, usize)> = contenders.iter().map(&mut turn).collect();
    turns.sort_unstable();
    turns.into_iter().take(count).map(|(_, member)| member)
}

/// Makes the ideal point the origin, and has the front meet each axis at about 1.
///
/// `memory` holds the ideal point, the worst costs met on a front, and the extreme point of each
/// objective.
fn normalisation(memory: &mut Vec<f64>, layers: &Layers, front: &[usize]) -> Normalisation {
    let objectives = layers.objectives;
    let front = || front.iter().map(|&member| layers.costs_of(member));
    if memory.len() != (2 + objectives) * objectives {
        *memory = front().next().unwrap_or_default().repeat(2 + objectives);
    }
    let (ideal, rest) = memory.split_at_mut(objectives);
    let (worst, extremes) = rest.split_at_mut(objectives);
    let mut nadir = vec![f64::MIN; objectives];
    for (axis, &cost) in front().flat_map(|costs| costs.iter().enumerate()) {
        ideal[axis] = ideal[axis].min(cost);
        worst[axis] = worst[axis].max(cost);
        nadir[axis] = nadir[axis].max(cost);
    }
    let span = |to: &[f64], axis: usize| {
        Some(to[axis] - ideal[axis]).filter(|&span| span > 1e-12 * to[axis].abs())
    };
    let rough: Values = (0..objectives)
        .map(|axis| span(&nadir, axis).or(span(worst, axis)).unwrap_or(1.0))
        .collect();
    let mut scale = Normalisation { ideal: Values::from_slice(ideal), units: rough };

    let scaled: Vec<Values> = front().map(|costs| scale.apply(costs)).collect();
    for (axis, extreme) in extremes.chunks_exact_mut(objectives).enumerate() {
        let mut least = off_axis(&scale.apply(extreme), axis);
        for (point, costs) in scaled.iter().zip(front()) {
            let off = off_axis(point, axis);
            if off < least {
                least = off;
                extreme.copy_from_slice(costs);
            }
        }
    }
    let corners = extremes.chunks_exact(objectives).map(|extreme| scale.apply(extreme));
    for (axis, intercept) in intercepts(corners.collect()).into_iter().flatten().enumerate() {
        let widest = span(worst, axis).unwrap_or(1.0);
        scale.units[axis] = (scale.units[axis] * intercept).min(widest);
    }
    scale
}

/// The achievement function that is least for the extreme point of `axis`. Tiny values count as 0,
/// or a point that hugs the axis far from the front would win.
fn off_axis(point: &[f64], axis: usize) -> f64 {
    let weighed = |(other, &x): (usize, &f64)| match other == axis {
        true => x,
        false if x < 1e-3 => 0.0,
        false => x * 1e6,
    };
    point.iter().enumerate().map(weighed).fold(0.0, f64::max)
}

/// Where the plane through `rows` meets the axes, by Gauss-Jordan elimination; `None` unless it
/// meets each on its positive side.
fn intercepts(mut rows: Vec<Values>) -> Option<Vec<f64>> {
    let size = rows.len();
    rows.iter_mut().for_each(|row| row.push(1.0));
    for column in 0..size {
        let largest = (column..size)
            .max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()))?;
        rows.swap(column, largest);
        let pivot = rows[column].clone();
        if pivot[column].abs() < 1e-10 {
            return None;
        }
        for row in (0..size).filter(|&row| row != column) {
            let factor = rows[row][column] / pivot[column];
            rows[row].iter_mut().zip(&pivot).for_each(|(x, pivot)| *x -= factor * pivot);
        }
    }
    let intercept = |axis: usize| {
        Some(rows[axis][axis] / rows[axis][size]).filter(|x| x.is_finite() && *x > 1e-6)
    };
    (0..size).map(intercept).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_is_found_from_three_points_and_not_from_a_line() {
        let of =
            |rows: [[f64; 3]; 3]| intercepts(rows.map(|row| Values::from_slice(&row)).to_vec());
        assert_eq!(
            of([[0.0, 2.0, 4.0], [1.0, 2.0, 0.0], [1.0, 0.0, 4.0]]).unwrap(),
            [2.0, 4.0, 8.0]
        );
        assert_eq!(of([[1.0, 0.0, 0.0], [0.5, 0.5, 0.0], [0.0, 1.0, 0.0]]), None);
    }

    #[test]
    fn empty_niches_get_their_closest_before_any_niche_gets_a_second() {
        let contenders =
            vec![((0, 0.3), 0), ((0, 0.1), 1), ((1, 0.0), 2), ((2, 0.9), 3), ((0, 0.2), 4)];
        for seed in 0..20 {
            let picks = least_crowded(contenders.clone(), vec![0, 2, 0], 3, &mut Rng::new(seed));
            let mut picks: Vec<usize> = picks.collect();
            picks[..2].sort_unstable();
            assert!(picks == [1, 3, 0] || picks == [1, 3, 4], "{picks:?}");
        }
    }
}
