//! Chooses one member of a front.

mod limit;

use heurikit_framework::folder::RunResult;
use heurikit_framework::text::counted;
use heurikit_framework::{Error, Result};

pub use self::limit::Limit;
use crate::statistics::quantile;

/// A member with a greater scaled cost lies at an end of the front.
const END: f64 = 0.95;
/// Only so many objectives have their best member featured.
const MOST_FEATURED: usize = 8;

/// Some members of a front, with each objective scaled from 0 at their best to 1 at their worst.
pub struct Choice {
    /// The index in the front, and the scaled costs.
    members: Vec<(usize, Vec<f64>)>,
}

impl Choice {
    /// The members of the front of `result` that meet all `limits`; an error if there is none.
    pub fn new(result: &RunResult, limits: &[Limit]) -> Result<Self> {
        if result.front.is_empty() {
            return Err(Error::input("the result holds no solution"));
        }
        let mut within = Vec::from_iter(0..result.front.len());
        for (place, limit) in limits.iter().enumerate() {
            within = limit.narrow(within, place > 0)?;
        }
        let mut members =
            Vec::from_iter(within.into_iter().map(|it| (it, result.front[it].objectives.clone())));
        for (axis, objective) in result.objectives.iter().enumerate() {
            let (least, most) = extent(&members, axis);
            let best = if objective.sense.sign() > 0.0 { least } else { most };
            // Halved, so that the widest range is finite.
            let width = (most / 2.0 - least / 2.0).max(f64::MIN_POSITIVE);
            members
                .iter_mut()
                .for_each(|(_, it)| it[axis] = (it[axis] / 2.0 - best / 2.0).abs() / width);
        }
        Ok(Self { members })
    }

    /// How many members there are to choose from.
    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// The index of the knee: the member with the least sum of scaled objectives, which with two is
    /// the one farthest below the line between the ends (Das, 1999). Where the front does not bulge
    /// like that, the member nearest the ideal point in its worst objective.
    pub fn knee(&self) -> usize {
        let units = self.units();
        let sum = |costs: &[f64]| costs.iter().zip(&units).map(|(cost, unit)| cost / unit).sum();
        let worst = |costs: &[f64]| {
            costs.iter().zip(&units).map(|(cost, unit)| cost / unit).fold(0.0, f64::max)
        };
        let ((lowest, costs), (middle, central)) = (self.least(&sum), self.least(&worst));
        let bulges = match costs.len() {
            ..=2 => sum(costs) < 0.99,
            _ => sum(costs) < 0.9 * sum(central),
        };
        if bulges && worst(costs) <= END { *lowest } else { *middle }
    }

    /// The length of each objective for the knee. With more than two, a stray member that is nearly
    /// best in the others can lie far out in one, so the worst are left out: a fifth with three
    /// objectives, and fewer with more, where most members are near 0 in each.
    fn units(&self) -> Vec<f64> {
        let objectives = self.members[0].1.len();
        let unit = |axis: usize| {
            let costs = Vec::from_iter(self.members.iter().map(|(_, costs)| costs[axis]));
            Some(quantile(&costs, 1.0 - 0.6 / objectives as f64))
                .filter(|&unit| objectives > 2 && unit > 0.0)
                .unwrap_or(1.0)
        };
        (0..objectives).map(unit).collect()
    }

    /// Whether the member at `index`, of several, is about the worst in some objective.
    pub fn is_end(&self, index: usize) -> bool {
        let mut costs = self.members.iter().filter(|it| it.0 == index).flat_map(|it| &it.1);
        self.count() > 2 && costs.any(|&cost| cost > END)
    }

    /// The index of the member with the least weighted sum of scaled objectives.
    pub fn by_weights(&self, weights: &[f64]) -> Result<usize> {
        let (objectives, largest) =
            (self.members[0].1.len(), weights.iter().copied().fold(0.0, f64::max));
        if weights.len() != objectives {
            let (weights, objectives) =
                (counted(weights.len(), "weight"), counted(objectives, "objective"));
            return Err(Error::input(format!("there are {objectives}, and {weights}")));
        }
        if largest == 0.0 || !weights.iter().all(|weight| (0.0..=f64::MAX).contains(weight)) {
            let error = Error::input("weights are at least 0, and one is above 0");
            return Err(error.help("a maximised objective needs no sign"));
        }
        Ok(self
            .least(&|costs| {
                costs.iter().zip(weights).map(|(cost, weight)| weight / largest * cost).sum()
            })
            .0)
    }

    /// The index of the member that is best in one objective.
    fn best_in(&self, objective: usize) -> usize {
        self.least(&|costs| costs[objective]).0
    }

    /// Of equals, the one that is best over all objectives.
    fn least(&self, key: &dyn Fn(&[f64]) -> f64) -> &(usize, Vec<f64>) {
        let key = |costs: &[f64]| (key(costs), costs.iter().sum::<f64>());
        self.members
            .iter()
            .fold(&self.members[0], |best, it| if key(&it.1) < key(&best.1) { it } else { best })
    }
}

/// The members worth a picture, each with why: the knee, and the best in each objective.
pub fn featured(result: &RunResult) -> Vec<(usize, String)> {
    let Ok(choice) = Choice::new(result, &[]) else { return Vec::new() };
    if choice.count() == 1 {
        return vec![(0, "Best".to_owned())];
    }
    let mut shown = vec![(choice.knee(), "The knee".to_owned())];
    for (axis, objective) in result.objectives.iter().enumerate().take(MOST_FEATURED) {
        let best = choice.best_in(axis);
        match shown.iter_mut().find(|(index, _)| *index == best) {
            Some((_, why)) => *why += &format!("; best {}", objective.name),
            None => shown.push((best, format!("Best {}", objective.name))),
        }
    }
    shown
}

fn extent(members: &[(usize, Vec<f64>)], axis: usize) -> (f64, f64) {
    let values = members.iter().map(|(_, values)| values[axis]);
    values
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), it| (least.min(it), most.max(it)))
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Objective;
    use heurikit_framework::elementary::pow;
    use serde_json::json;

    use super::*;

    /// `cost` is minimised, and `gain` maximised.
    fn result(points: &[[f64; 2]]) -> RunResult {
        let entry = |point| json!({ "objectives": point, "violation": 0, "solution": 0 });
        let result = json!({
            "format": 1, "seed": 1, "evaluations": 1, "seconds": 1, "stopped_by": "evaluations",
            "objectives": [Objective::minimise("cost"), Objective::maximise("gain")],
            "front": Vec::from_iter(points.iter().map(entry)),
        });
        serde_json::from_str(&result.to_string()).unwrap()
    }

    #[test]
    fn choices_do_not_depend_on_units_or_directions() {
        for unit in [1e-9, 1.0, 1e300] {
            let points = [[0.0, 0.0], [1.0, 6.0], [2.0, 8.0], [6.0, 9.5], [10.0, 10.0]];
            let choice = Choice::new(&result(&points.map(|[x, y]| [x * unit, y])), &[]).unwrap();
            assert_eq!(choice.knee(), 2);
            let weights = [[1.0, 0.0], [3.0, 1.0], [1.0, 4.0], [0.0, 1.0]];
            assert_eq!(weights.map(|weights| choice.by_weights(&weights).unwrap()), [0, 1, 3, 4]);
            assert!(
                [&[1.0][..], &[0.0, 0.0], &[1.0, -1.0]]
                    .iter()
                    .all(|it| choice.by_weights(it).is_err())
            );
        }
    }

    #[test]
    fn a_front_without_a_knee_gives_its_middle() {
        for gain in [|x: f64| x, |x: f64| x * x] {
            let points =
                Vec::from_iter((0..=10).map(|step| f64::from(step) / 10.0).map(|x| [x, gain(x)]));
            assert!((5..=6).contains(&Choice::new(&result(&points), &[]).unwrap().knee()));
        }
        assert_eq!(Choice::new(&result(&[[3.0, 3.0]]), &[]).unwrap().knee(), 0);
    }

    #[test]
    fn with_three_objectives_stray_members_do_not_pull_the_knee_to_a_corner() {
        let shares = (0..=12).flat_map(|a| (0..=12 - a).map(move |b| [a, b, 12 - a - b]));
        let flat = Vec::from_iter(shares.map(|point| point.map(|it| f64::from(it) / 12.0)));
        for power in [0.5, 1.0, 2.0] {
            let mut front = Vec::from_iter(flat.iter().map(|it| it.map(|x| pow(x, power) / 5.0)));
            front.extend((5..=10).map(|far| [f64::from(far) / 10.0, 0.0, 0.0]));
            let stretched = |it: &[f64; 3]| vec![it[0], 5.0 * it[1], 5.0 * it[2]];
            let choice = Choice { members: front.iter().map(stretched).enumerate().collect() };
            assert!(flat[choice.knee()].iter().all(|share| (0.24..0.42).contains(share)));
        }
    }
}
