//! Evenly spread directions in objective space, which NSGA-III and MOEA/D steer by.

use std::sync::{Arc, OnceLock};

use crate::base::elementary::square;
use crate::base::{Values, normalised};
use crate::maths::directions::spread_shares;
use crate::maths::pareto::Cancelled;

/// At most `most` points of the simplex: the finest lattice of Das and Dennis (1998) that fits.
/// If that has no interior point, a lattice of half the size goes inside it (Deb and Jain, 2014).
pub(super) fn lattice(objectives: usize, most: usize) -> Vec<Values> {
    if objectives == 1 || most < objectives {
        return (0..most.min(objectives)).map(|corner| spread_shares(objectives, corner)).collect();
    }
    let outer = finest(objectives, most);
    let mut points = divided(objectives, outer);
    if outer < objectives {
        let centre = 1.0 / objectives as f64;
        let inner = divided(objectives, finest(objectives, most - points.len()));
        points.extend(inner.iter().map(|point| point.iter().map(|x| x.midpoint(centre)).collect()));
    }
    points
}

/// The most divisions whose lattice has at most `most` points.
fn finest(objectives: usize, most: usize) -> usize {
    let (mut divisions, mut size) = (0, 1);
    loop {
        size = size * (divisions + objectives) / (divisions + 1);
        if size > most {
            return divisions;
        }
        divisions += 1;
    }
}

/// Every way to share `divisions` equal parts among the objectives.
fn divided(objectives: usize, divisions: usize) -> Vec<Values> {
    let (mut points, mut parts) = (Vec::new(), vec![0; objectives]);
    parts[0] = divisions;
    while let Some(first) = parts.iter().position(|&part| part > 0) {
        points.push(parts.iter().map(|&part| part as f64 / divisions as f64).collect());
        let taken = std::mem::take(&mut parts[first]);
        if first + 1 < objectives {
            parts[0] = taken - 1;
            parts[first + 1] += 1;
        }
    }
    points
}

/// `direction` scaled to length 1.
pub(super) fn unit(direction: &[f64]) -> Values {
    let length = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
    direction.iter().map(|x| x / length).collect()
}

/// One of MOEA/D's subproblems. Each member of the population stands for the one at its index.
pub(super) struct Subproblem {
    /// The line from the ideal point on which its best solution lies, with length 1.
    pub(super) direction: Values,
    /// The weights whose Tchebycheff function is least on that line.
    pub(super) weights: Values,
    /// The weights of its weighted sum: a point of the lattice.
    pub(super) shares: Values,
    /// The subproblems with the nearest directions, itself first.
    pub(super) neighbours: Arc<[usize]>,
}

/// The subproblems of a population, which are worked out when its size is first known.
pub(super) struct Subproblems {
    objectives: usize,
    neighbours: usize,
    known: SubproblemCache,
}

/// A list that only grows, so that it is read without a lock. A run asks for one size, or for two if
/// its budget ended within the first population.
#[derive(Default)]
struct SubproblemCache(OnceLock<(Vec<Subproblem>, Box<SubproblemCache>)>);

/// A direction's zeros count as this, so that no objective is ignored.
const LEAST_SHARE: f64 = 1e-4;

impl Subproblems {
    pub(super) fn new(objectives: usize, neighbours: usize) -> Self {
        Self { objectives, neighbours, known: SubproblemCache::default() }
    }

    /// `None` if it is `cancelled`.
    pub(super) fn of(&self, population: usize, cancelled: Cancelled<'_>) -> Option<&[Subproblem]> {
        let mut known = &self.known;
        loop {
            if known.0.get().is_none() {
                let _ = known.0.set((self.build(population, cancelled)?, Box::default()));
            }
            match known.0.get()? {
                (subproblems, _) if subproblems.len() == population => return Some(subproblems),
                (_, others) => known = others,
            }
        }
    }

    fn build(&self, population: usize, cancelled: Cancelled<'_>) -> Option<Vec<Subproblem>> {
        let mut points = lattice(self.objectives, population);
        // The first point inside is the centre, which the lattice may have already.
        let inside = (self.objectives + 1..).map(|index| spread_shares(self.objectives, index));
        points.extend(inside.take(population - points.len()));
        let subproblem = |(own, point): (usize, &Values)| {
            let apart = |other: usize| {
                let square: f64 =
                    point.iter().zip(&points[other]).map(|(a, b)| square(a - b)).sum();
                (square.to_bits(), own.abs_diff(other), other)
            };
            let mut nearest: Vec<_> = (0..population).map(apart).collect();
            let count = self.neighbours.min(population);
            nearest.select_nth_unstable(count - 1);
            nearest[..count].sort_unstable();
            let shares = point.iter().map(|share| share.max(LEAST_SHARE));
            let weights = normalised(shares.clone().map(f64::recip));
            Subproblem {
                direction: unit(point),
                // With two objectives the inverse is on the lattice too, and its sum is least at the
                // subproblem's own end of the front. With more, inverses crowd into the corners.
                shares: if self.objectives == 2 { weights.clone() } else { normalised(shares) },
                weights,
                neighbours: nearest[..count].iter().map(|&(.., other)| other).collect(),
            }
        };
        points.iter().enumerate().map(|point| (!cancelled()).then(|| subproblem(point))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_populations_of_the_nsga3_paper_get_its_reference_points() {
        for (objectives, population, expected) in
            [(3, 92, 91), (5, 212, 210), (8, 156, 156), (10, 276, 275), (15, 136, 135), (2, 9, 9)]
        {
            let mut points = lattice(objectives, population);
            assert!(points.iter().all(|point| (point.iter().sum::<f64>() - 1.0).abs() < 1e-12));
            points.sort_by(|a, b| a.partial_cmp(b).unwrap());
            points.dedup();
            assert_eq!(points.len(), expected);
        }
    }

    #[test]
    fn any_population_has_a_subproblem_a_member() {
        for (objectives, population) in [(1, 5), (2, 1), (3, 2), (3, 100), (7, 20)] {
            let known = Subproblems::new(objectives, 4);
            assert_eq!(known.of(2, &|| false).unwrap().len(), 2);
            let subproblems = known.of(population, &|| false).unwrap();
            assert_eq!(subproblems.len(), population);
            assert!(subproblems.iter().zip(0..).all(|(each, own)| each.neighbours[0] == own));
        }
    }
}
