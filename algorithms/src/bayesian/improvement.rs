//! Expected hypervolume improvement (Emmerich, Giannakoglou and Naujoks, 2006).
//!
//! What a front leaves undominated is cut into boxes. Objectives are predicted independently, so the
//! volume that a point is expected to gain in a box is a product of one length for each.

use std::f64::consts::FRAC_1_SQRT_2;

use heurikit_framework::elementary::{erfc, exp, ln};

use super::process::Warp;
use crate::numeric::least_first;

/// Beyond so many deviations, a normal distribution has no weight that matters.
const TAIL: f64 = 9.0;

/// The space that a front leaves undominated, up to a reference point.
pub(super) struct Undominated {
    /// For each objective, the costs at which boxes begin or end.
    levels: Vec<Vec<f64>>,
    /// For each box and then each objective, the numbers of its two levels.
    boxes: Vec<[usize; 2]>,
}

impl Undominated {
    /// From `floor` to `reference`. If that takes more than about `most` boxes, the reference point
    /// is drawn towards `focus`, which lies below it, until it does not.
    pub(super) fn new(
        front: &[&[f64]],
        [floor, focus, reference]: [&[f64]; 3],
        most: usize,
    ) -> Self {
        let objectives = reference.len();
        // The share of the way from the focus to the reference point from which a member counts.
        let share = |costs: &&[f64]| {
            let shares =
                (0..objectives).map(|at| (costs[at] - focus[at]) / (reference[at] - focus[at]));
            shares.fold(f64::MIN, f64::max)
        };
        let shares = Vec::from_iter(front.iter().map(share));
        let levels = (0..objectives).map(|at| vec![floor[at], reference[at]]).collect();
        let mut space = Self { levels, boxes: vec![[0, 1]; objectives] };
        for member in least_first(&shares).into_iter().take_while(|&it| shares[it] < 1.0) {
            if space.boxes.len() > most * objectives && shares[member] > 0.0 {
                for (at, levels) in space.levels.iter_mut().enumerate() {
                    let end = focus[at] + shares[member] * (reference[at] - focus[at]);
                    levels.iter_mut().for_each(|level| *level = level.min(end));
                }
                break;
            }
            space.remove(front[member]);
        }
        space
    }

    /// Takes away what `costs` dominate.
    fn remove(&mut self, costs: &[f64]) {
        let (new, levels) = (self.levels[0].len(), &mut self.levels);
        levels.iter_mut().zip(costs).for_each(|(levels, &cost)| levels.push(cost));
        let mut boxes = Vec::with_capacity(self.boxes.len() + costs.len() * costs.len());
        for sides in self.boxes.chunks_exact_mut(costs.len()) {
            if (0..costs.len()).any(|at| levels[at][sides[at][1]] <= costs[at]) {
                boxes.extend_from_slice(sides);
                continue;
            }
            // A slab comes off for each objective in which the box begins below the costs.
            for at in 0..costs.len() {
                let [start, end] = sides[at];
                if levels[at][start] < costs[at] {
                    sides[at] = [start, new];
                    boxes.extend_from_slice(sides);
                    sides[at] = [new, end];
                }
            }
        }
        self.boxes = boxes;
    }

    /// A function from a point's warped predictions to the volume that it is expected to gain, with
    /// each objective in the given one of `units`.
    pub(super) fn expected_gain(
        &self,
        warps: &[Warp],
        units: &[f64],
    ) -> impl Fn(&[(f64, f64)]) -> f64 {
        let stretched = |(levels, warp): (&Vec<f64>, &Warp)| {
            let level = |level: &f64| (1.0 + (level - warp.origin) / warp.unit).max(0.0);
            Vec::from_iter(levels.iter().map(level).map(|level| (level, ln(level))))
        };
        let levels = Vec::from_iter(self.levels.iter().zip(warps).map(stretched));
        let scales = Vec::from_iter(warps.iter().zip(units).map(|(warp, unit)| warp.unit / unit));
        move |predictions| {
            let mut leads = Vec::with_capacity(levels.len() * levels[0].len());
            for ((levels, &prediction), scale) in levels.iter().zip(predictions).zip(&scales) {
                leads.extend(levels.iter().map(|&level| scale * expected_lead(level, prediction)));
            }
            let volume = |sides: &[[usize; 2]]| {
                let lengths = sides.iter().zip(leads.chunks_exact(levels[0].len()));
                lengths
                    .map(|(&[start, end], leads)| (leads[end] - leads[start]).max(0.0))
                    .product::<f64>()
            };
            self.boxes.chunks_exact(levels.len()).map(volume).sum()
        }
    }
}

/// By how much a log-normal value is expected to lie below a `level`, which comes with its logarithm.
/// Any value above the level counts as 0.
fn expected_lead((level, logarithm): (f64, f64), (mean, deviation): (f64, f64)) -> f64 {
    let below = |z: f64| if z > TAIL { 1.0 } else { 0.5 * erfc(-z * FRAC_1_SQRT_2) };
    // A wider distribution would overflow, and differs little.
    let deviation = deviation.min(TAIL);
    match (logarithm - mean) / deviation {
        z if z < -TAIL => 0.0,
        z => level * below(z) - exp(mean + deviation * deviation / 2.0) * below(z - deviation),
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;
    use heurikit_framework::pareto::hypervolume;

    use super::*;

    fn gain(front: &[Vec<f64>], point: &[f64], reference: &[f64]) -> f64 {
        let all = [front.concat(), point.to_vec()].concat();
        hypervolume(&all, reference) - hypervolume(&front.concat(), reference)
    }

    fn space(front: &[Vec<f64>], reference: &[f64], most: usize) -> Undominated {
        let (members, floor) = (front.iter().map(Vec::as_slice), vec![f64::MIN; reference.len()]);
        Undominated::new(&Vec::from_iter(members), [&floor, &front[0], reference], most)
    }

    #[test]
    fn a_sure_point_gains_its_hypervolume_however_few_the_boxes() {
        let rng = &mut Rng::new(1);
        for case in 0..200 {
            let (objectives, most) = (2 + case % 4, [3, 10_000][case / 4 % 2]);
            // Costs on a grid have ties.
            let mut draw = || Vec::from_iter((0..objectives).map(|_| rng.below(9) as f64));
            let (point, front) = (draw(), Vec::from_iter((0..12).map(|_| draw())));
            let space = space(&front, &vec![10.0; objectives], most);
            let reference = Vec::from_iter(space.levels.iter().map(|levels| levels[1]));
            let warp = Warp { origin: 0.0, unit: 2.0 };
            let sure = Vec::from_iter(point.iter().map(|&cost| (warp.of(cost), 1e-12)));
            let found = space.expected_gain(&vec![warp; objectives], &vec![1.0; objectives])(&sure);
            assert!((found - gain(&front, &point, &reference)).abs() < 1e-6, "{case}");
        }
    }

    #[test]
    fn an_unsure_point_gains_the_mean_of_its_draws() {
        let (front, reference) = ([vec![0.0, 3.0], vec![1.0, 1.0], vec![4.0, 0.0]], [5.0, 4.0]);
        let (rng, predictions) = (&mut Rng::new(1), [(0.6, 0.5), (0.4, 0.8)]);
        let mut draw = || predictions.map(|(mean, spread)| exp(mean + spread * rng.normal()) - 1.0);
        let mean = (0..20_000).map(|_| gain(&front, &draw(), &reference)).sum::<f64>() / 20_000.0;
        let warps = [Warp { origin: 0.0, unit: 1.0 }; 2];
        let found = space(&front, &reference, 99).expected_gain(&warps, &[1.0; 2])(&predictions);
        assert!((found / mean - 1.0).abs() < 0.03, "{found} against {mean}");
    }
}
