//! What a benchmark can measure of a run, and the yardstick of an instance that it measures against.

use heurikit_framework::{Sense, parameters};

use super::manifest::InstancePlan;
use super::record::Record;
use crate::indicators::{self, Points};

/// Above this many objectives the exact hypervolume can take hours, so it has to be asked for.
const MOST_USUAL_DIMENSIONS: usize = 7;
/// How far the hypervolume reaches, where the best value of an objective is 0 and the worst is 1.
const CORNER: f64 = 1.1;

/// A measure of how good a run is.
#[parameters]
pub(super) enum Indicator {
    /// The best value of the one objective.
    Best,
    /// How far the best value falls short of the best-known one, in percent.
    GapPercent,
    /// The volume that the front dominates.
    Hypervolume,
    /// The mean distance from the reference front to the front.
    Igd,
    /// The same, counting only the objectives in which the front is worse.
    IgdPlus,
    /// How far the front must move to dominate the reference front.
    EpsilonAdditive,
    /// By what factor the front must improve to dominate the reference front.
    EpsilonMult,
    /// How unevenly the front is spread.
    Spacing,
    /// The share of the reference front that the front dominates or equals.
    Coverage,
    /// The share of the reference front that was found.
    ShareFound,
    /// The evaluations done, which tell how soon a target was reached.
    Evaluations,
    /// The time taken.
    Seconds,
}

impl Indicator {
    /// Those that are reported when the recipe lists none.
    pub(super) fn usual(instances: &[InstancePlan]) -> Vec<Self> {
        let is_affordable =
            instances.iter().all(|plan| plan.objectives.len() <= MOST_USUAL_DIMENSIONS);
        let of_one = [Self::Best, Self::GapPercent];
        let of_several =
            [Self::Hypervolume, Self::IgdPlus, Self::EpsilonAdditive, Self::ShareFound];
        let suits = |indicator: &Self| instances.iter().any(|plan| indicator.suits(plan));
        let all = of_one.into_iter().chain(of_several).filter(suits);
        all.filter(|&indicator| is_affordable || indicator != Self::Hypervolume).collect()
    }

    /// Its name in recipes and files.
    pub(super) fn key(self) -> String {
        serde_json::to_value(self)
            .ok()
            .and_then(|key| key.as_str().map(str::to_owned))
            .unwrap_or_default()
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Best => "Best value",
            Self::GapPercent => "Gap to best known, %",
            Self::Hypervolume => "Hypervolume",
            Self::Igd => "IGD",
            Self::IgdPlus => "IGD+",
            Self::EpsilonAdditive => "Additive epsilon",
            Self::EpsilonMult => "Multiplicative epsilon",
            Self::Spacing => "Spacing",
            Self::Coverage => "Coverage of the reference front",
            Self::ShareFound => "Share of the reference front",
            Self::Evaluations => "Evaluations",
            Self::Seconds => "Seconds",
        }
    }

    pub(super) fn suits(self, instance: &InstancePlan) -> bool {
        let is_single = instance.objectives.len() == 1;
        match self {
            Self::Evaluations | Self::Seconds => true,
            _ if instance.cells.iter().all(|cell| cell.is_study) => false,
            Self::Best => is_single,
            Self::GapPercent => instance.best_known.is_some_and(|best| best != 0.0),
            _ => !is_single,
        }
    }

    pub(super) fn sense(self, instance: &InstancePlan) -> Sense {
        match self {
            Self::Best => instance.objectives[0].sense,
            Self::Hypervolume | Self::Coverage | Self::ShareFound => Sense::Maximise,
            _ => Sense::Minimise,
        }
    }
}

/// What the fronts of one instance are measured against. All points here are costs to minimise.
pub(super) struct Yardstick<'a> {
    instance: &'a InstancePlan,
    normalise: bool,
    pub reference: Points,
    scaled_reference: Points,
    /// The best and the worst cost in each objective.
    pub bounds: Vec<(f64, f64)>,
}

/// `front`, which has natural signs, as costs; none if it is empty.
pub(super) fn costs(instance: &InstancePlan, front: &[Vec<f64>]) -> Option<Points> {
    let maximised = instance.objectives.iter().map(|objective| objective.sense == Sense::Maximise);
    Some(Points::from_rows(front).ok()?.negated(&maximised.collect::<Vec<_>>()))
}

impl<'a> Yardstick<'a> {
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
        let reference = if is_given { pooled } else { pooled.non_dominated() };
        let mut yardstick =
            Self { instance, normalise, scaled_reference: reference.clone(), reference, bounds };
        yardstick.scaled_reference = yardstick.scaled(&yardstick.reference)?;
        Some(yardstick)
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
        let (scaled, reference) = (|| self.scaled(&points), &self.scaled_reference);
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
            Indicator::EpsilonMult => indicators::epsilon_mult(&points, &self.reference),
            Indicator::Coverage => indicators::coverage(&points, &self.reference),
            Indicator::ShareFound => indicators::share_found(&points, &self.reference),
            Indicator::Evaluations | Indicator::Seconds => return None,
        };
        value.ok()
    }
}

impl Indicator {
    /// Its value for a run; none if the run is infeasible, or the indicator is not defined for it.
    pub(super) fn of(self, record: &Record, yardstick: Option<&Yardstick>) -> Option<f64> {
        match self {
            Self::Evaluations => Some(record.evaluations as f64),
            Self::Seconds => Some(record.seconds),
            _ if !record.is_feasible() => None,
            _ => yardstick
                .filter(|yardstick| self.suits(yardstick.instance))?
                .of_front(self, &record.front),
        }
    }
}
