//! The reference front and the bounds of an instance, and the indicators of a run against them.

use heurikit_framework::Sense;

use crate::bench::indicator::Indicator;
use crate::bench::manifest::InstancePlan;
use crate::bench::record::Record;
use crate::indicators::{self, Points};

/// How far the hypervolume reaches, where the best value of an objective is 0 and the worst is 1.
const CORNER: f64 = 1.1;

/// What the fronts of one instance are measured against. All points here are costs to minimise.
pub(super) struct Reference<'a> {
    instance: &'a InstancePlan,
    normalise: bool,
    pub front: Points,
    scaled_front: Points,
    /// The best and the worst cost in each objective.
    pub bounds: Vec<(f64, f64)>,
}

/// `front`, which has natural signs, as costs; none if it is empty.
pub(super) fn costs(instance: &InstancePlan, front: &[Vec<f64>]) -> Option<Points> {
    let maximised = instance.objectives.iter().map(|objective| objective.sense == Sense::Maximise);
    Some(Points::from_rows(front).ok()?.negated(&maximised.collect::<Vec<_>>()))
}

impl<'a> Reference<'a> {
    /// From the instance's reference front or, if it has none, from the feasible `fronts` of its
    /// runs. Then the bounds span all of those, so that no run lies outside the hypervolume's corner.
    pub fn new(
        instance: &'a InstancePlan,
        normalise: bool,
        fronts: impl Iterator<Item = Points>,
    ) -> Option<Self> {
        let dimensions = instance.objectives.len();
        let given = instance.reference_front.as_ref().and_then(|front| costs(instance, front));
        let is_given = given.is_some();
        let mut bounds = vec![(f64::INFINITY, f64::NEG_INFINITY); dimensions];
        let (mut pooled, mut settled) = (Vec::new(), 0);
        for front in given.into_iter().chain(fronts.take(if is_given { 0 } else { usize::MAX })) {
            for row in front.rows() {
                for ((best, worst), &value) in bounds.iter_mut().zip(row) {
                    (*best, *worst) = (best.min(value), worst.max(value));
                }
            }
            pooled.extend_from_slice(front.values());
            // Filtered whenever the pool has doubled, so that many runs need little memory.
            if !is_given && pooled.len() > 2 * settled + 100_000 {
                pooled = Points::new(dimensions, pooled).ok()?.non_dominated().values().to_vec();
                settled = pooled.len();
            }
        }
        let pooled = Points::new(dimensions, pooled).ok().filter(|points| !points.is_empty())?;
        let front = if is_given { pooled } else { pooled.non_dominated() };
        let mut reference =
            Self { instance, normalise, scaled_front: front.clone(), front, bounds };
        reference.scaled_front = reference.scaled(&reference.front)?;
        Some(reference)
    }

    /// The width of each objective; 1 where all values are the same.
    fn ranges(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.bounds
            .iter()
            .map(|&(best, worst)| (best, if worst > best { worst - best } else { 1.0 }))
    }

    fn scaled(&self, points: &Points) -> Option<Points> {
        if !self.normalise {
            return Some(points.clone());
        }
        let values = points.values().iter().zip(self.ranges().cycle());
        Points::new(
            points.dimensions(),
            values.map(|(value, (best, range))| (value - best) / range).collect(),
        )
        .ok()
    }

    /// The corner of the hypervolume, in the objectives' own units and signs.
    pub fn corner(&self) -> Vec<f64> {
        let signs = self.instance.objectives.iter().map(|objective| objective.sense.sign());
        let usual =
            self.ranges().zip(signs).map(|((best, range), sign)| (best + CORNER * range) * sign);
        self.instance.reference_point.clone().unwrap_or_else(|| usual.collect())
    }

    /// `indicator` of a feasible `front` with natural signs, if it has a value.
    pub fn of_front(&self, indicator: Indicator, front: &[Vec<f64>]) -> Option<f64> {
        let instance = self.instance;
        let points = costs(instance, front)?;
        let (scaled, reference) = (|| self.scaled(&points), &self.scaled_front);
        let value = match indicator {
            Indicator::Best => Ok(front[0][0]),
            Indicator::GapPercent => {
                let maximise = instance.objectives[0].sense == Sense::Maximise;
                Ok(100.0 * indicators::gap(front[0][0], instance.best_known?, maximise))
            }
            Indicator::Hypervolume if self.normalise && instance.reference_point.is_none() => {
                indicators::hypervolume(&scaled()?, &vec![CORNER; points.dimensions()])
            }
            Indicator::Hypervolume => {
                indicators::hypervolume(&points, costs(instance, &[self.corner()])?.values())
            }
            Indicator::Igd => indicators::igd(&scaled()?, reference),
            Indicator::IgdPlus => indicators::igd_plus(&scaled()?, reference),
            Indicator::EpsilonAdditive => indicators::epsilon_additive(&scaled()?, reference),
            Indicator::Spacing => indicators::spacing(&scaled()?),
            Indicator::EpsilonMult => indicators::epsilon_mult(&points, &self.front),
            Indicator::Coverage => indicators::coverage(&points, &self.front),
            Indicator::ShareFound => indicators::share_found(&points, &self.front),
            Indicator::Evaluations | Indicator::Seconds => return None,
        };
        value.ok()
    }
}

impl Indicator {
    /// Its value for a run; none if the run is infeasible, or the indicator is not defined for it.
    pub(super) fn of(self, record: &Record, reference: Option<&Reference>) -> Option<f64> {
        match self {
            Self::Evaluations => Some(record.evaluations as f64),
            Self::Seconds => Some(record.seconds),
            _ if !record.is_feasible() => None,
            _ => reference
                .filter(|reference| reference.instance.suits(self))?
                .of_front(self, &record.front),
        }
    }
}
