//! R-NSGA-II's fitness (Deb and Sundar, 2006).

use heurikit_macros::plugin;

use super::normalisation::Normalisation;
use super::{Fitness, Pool, best_first, kind};
use crate::base::elementary::square;
use crate::base::{Error, Result, Values};
use crate::model::{Extent, miscounted};
use crate::plugin::Spec;
use crate::runtime::BoundProblem;

/// R-NSGA-II's fitness: the non-dominated layer from 0, plus less than 1 for being far from the
/// reference points, or too near a member that is nearer to one.
#[plugin(kind::Fitness, "preference")]
pub struct Preference {
    /// The reference points, each with a value for every objective.
    #[param(non_empty)]
    pub points: Vec<Vec<f64>>,
    /// How far apart members should stay, as a share of the front's extent (ε). The larger, the more
    /// of the front around each point is covered.
    #[param(default = 0.001, min = 0, max = 1, tune = [0.0002, 0.05], log)]
    pub epsilon: f64,
}

impl Preference {
    /// A preference for these `points`, of which there has to be one.
    pub fn new(points: Vec<Vec<f64>>) -> Result<Self> {
        Self { points: Vec::new(), epsilon: 0.001 }.points(points)
    }
}

impl Spec<kind::Fitness> for Preference {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Fitness>> {
        let signs = problem.signs();
        let costs = |(index, point): (usize, &Vec<f64>)| {
            let key = format!("points.{index}");
            if point.len() != signs.len() {
                return Err(miscounted(&key, (point.len(), "value"), (signs.len(), "objective")));
            }
            if !point.iter().all(|value| value.is_finite()) {
                return Err(Error::parameter(&key, "its values have to be finite"));
            }
            Ok(point.iter().zip(signs).map(|(value, sign)| value * sign).collect())
        };
        let points = self.points.iter().enumerate().map(costs).collect::<Result<_>>()?;
        Ok(Box::new(Nearness { points, epsilon: self.epsilon }))
    }
}

struct Nearness {
    /// As costs.
    points: Vec<Values>,
    epsilon: f64,
}

impl Fitness for Nearness {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        let Some(layers) = pool.layers() else { return pool.unrated() };
        let scores = pool.members.iter().map(|member| member.score());
        let leaders = scores.clone().zip(&layers.ranks).filter(|it| *it.1 == 0).map(|it| it.0);
        let [front, all] =
            [Extent::of(leaders, layers.objectives), Extent::of(scores, layers.objectives)];
        let unit =
            |axis| [front.range(axis), all.range(axis)].into_iter().find(|it| it.is_normal());
        let units = (0..layers.objectives).map(|axis| unit(axis).unwrap_or(1.0)).collect();
        let scale = Normalisation { ideal: front.least, units };
        let targets = Vec::from_iter(self.points.iter().map(|point| scale.apply(point)));

        let (mut order, mut fitness) = (layers.in_order(0..u32::MAX), pool.unrated());
        order.sort_by_key(|&member| layers.ranks[member]);
        for layer in order.chunk_by(|&a, &b| layers.ranks[a] == layers.ranks[b]) {
            if (pool.cancelled)() {
                break;
            }
            let points = Vec::from_iter(layer.iter().map(|&it| scale.apply(layers.costs_of(it))));
            for (&member, place) in layer.iter().zip(places(&points, &targets, self.epsilon)) {
                let share = place as f64 / (2 * layer.len()) as f64;
                fitness[member] = f64::from(layers.ranks[member]) + share;
            }
        }
        fitness
    }
}

fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| square(a - b)).sum()
}

/// For each of a layer's `points`, which rise in their first value, its best place in nearness to any
/// of the `targets`. One within `epsilon` of a better placed one goes behind all that are not.
fn places(points: &[Values], targets: &[Values], epsilon: f64) -> Vec<usize> {
    let mut places = vec![usize::MAX; points.len()];
    for target in targets {
        let distances = Vec::from_iter(points.iter().map(|it| squared_distance(it, target)));
        for (place, point) in best_first(&distances).into_iter().enumerate() {
            places[point] = places[point].min(place);
        }
    }
    let (mut turns, mut is_settled) = (Vec::from_iter(0..points.len()), vec![false; points.len()]);
    turns.sort_by_key(|&point| places[point]);
    for point in turns {
        if std::mem::replace(&mut is_settled[point], true) {
            continue;
        }
        let is_close = |other: &usize| (points[*other][0] - points[point][0]).abs() < epsilon;
        let before = (0..point).rev().take_while(is_close);
        for other in before.chain((point + 1..points.len()).take_while(is_close)) {
            if !is_settled[other]
                && squared_distance(&points[other], &points[point]) < square(epsilon)
            {
                (is_settled[other], places[other]) = (true, places[other] + points.len());
            }
        }
    }
    places
}
