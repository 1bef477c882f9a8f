//! The reference front and the bounds of an instance, and the indicators of a run against them.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use heurikit_framework::Sense;

use crate::bench::indicator::Indicator;
use crate::bench::manifest::{InstancePlan, Manifest};
use crate::bench::record::RunRecord;
use crate::indicators::scale::{CORNER, Ranges};
use crate::indicators::{self, Points};

/// The samples of each estimate of a hypervolume.
pub(super) const SAMPLES: usize = 20_000;

/// What the fronts of one instance are measured against. All points here are costs to minimise.
pub(super) struct Reference<'a> {
    instance: &'a InstancePlan,
    normalise: bool,
    pub front: Points,
    scaled_front: Points,
    pub bounds: Ranges,
    /// The bits of the largest relative error of an estimate, which sort as the number does.
    largest_error: AtomicU64,
}

impl<'a> Reference<'a> {
    /// From the instance's reference front or, if it has none, from the feasible `fronts` of its
    /// runs. The bounds are that front's: the worst points of bad runs would make all others look alike.
    pub fn new(
        instance: &'a InstancePlan,
        manifest: &Manifest,
        fronts: impl Iterator<Item = Points>,
    ) -> Option<Self> {
        let dimensions = instance.objectives.len();
        let given = instance.reference_front.as_ref().and_then(|front| instance.costs(front).ok());
        let is_given = given.is_some();
        let mut bounds = Ranges::empty(dimensions);
        let (mut pooled, mut settled) = (Vec::new(), 0);
        for front in given.into_iter().chain(fronts.take(if is_given { 0 } else { usize::MAX })) {
            bounds.include(&front);
            pooled.extend_from_slice(front.values());
            // Filtered whenever the pool has doubled, so that many runs need little memory.
            if !is_given && pooled.len() > 2 * settled + 100_000 {
                pooled = Points::new(dimensions, pooled).ok()?.non_dominated().values().to_vec();
                settled = pooled.len();
            }
        }
        let pooled = Points::new(dimensions, pooled).ok().filter(|points| !points.is_empty())?;
        let front = if is_given { pooled } else { pooled.non_dominated() };
        if manifest.scales_by_front {
            // Where the front has no width, the runs still give the objective a unit.
            for (all, own) in bounds.0.iter_mut().zip(Ranges::of(&front).0) {
                *all = if own.0 < own.1 { own } else { *all };
            }
        }
        let normalise = manifest.normalise;
        let scaled_front = if normalise { bounds.scaled(&front)? } else { front.clone() };
        let largest_error = AtomicU64::new(0);
        Some(Self { instance, normalise, front, scaled_front, bounds, largest_error })
    }

    fn scaled(&self, points: &Points) -> Option<Points> {
        if self.normalise { self.bounds.scaled(points) } else { Some(points.clone()) }
    }

    /// The corner of the hypervolume, in the objectives' own units and signs.
    pub fn corner(&self) -> Vec<f64> {
        let signs = self.instance.objectives.iter().map(|objective| objective.sense.sign());
        let usual = self.bounds.at(CORNER).into_iter().zip(signs).map(|(cost, sign)| cost * sign);
        self.instance.reference_point.clone().unwrap_or_else(|| usual.collect())
    }

    /// The largest standard error of the estimates so far, as a share of the estimate.
    pub fn largest_error(&self) -> f64 {
        f64::from_bits(self.largest_error.load(Relaxed))
    }

    /// The hypervolume of the reference front itself, where that is quick to find.
    pub fn own_volume(&self) -> Option<f64> {
        (self.front.dimensions() <= 3)
            .then(|| self.volume(Indicator::Hypervolume, self.front.clone()))?
    }

    fn volume(&self, indicator: Indicator, points: Points) -> Option<f64> {
        let (points, corner) = if self.normalise && self.instance.reference_point.is_none() {
            (self.scaled(&points)?, vec![CORNER; points.dimensions()])
        } else {
            (points, self.instance.costs(&[self.corner()]).ok()?.values().to_vec())
        };
        if indicator == Indicator::Hypervolume {
            return indicators::hypervolume(&points, &corner).ok();
        }
        let estimate = indicators::estimate_hypervolume(&points, &corner, SAMPLES, 1).ok()?;
        self.largest_error.fetch_max((estimate.error / estimate.value).max(0.0).to_bits(), Relaxed);
        Some(estimate.value)
    }

    /// `indicator` of a feasible `front` with natural signs, if it has a value.
    pub fn of_front(&self, indicator: Indicator, front: &[Vec<f64>]) -> Option<f64> {
        let instance = self.instance;
        let points = instance.costs(front).ok()?;
        let (scaled, reference) = (|| self.scaled(&points), &self.scaled_front);
        let value = match indicator {
            Indicator::Best => Ok(front[0][0]),
            Indicator::GapPercent => {
                let maximise = instance.objectives[0].sense == Sense::Maximise;
                Ok(100.0 * indicators::gap(front[0][0], instance.best_known?, maximise))
            }
            Indicator::Hypervolume | Indicator::HypervolumeEstimate => {
                return self.volume(indicator, points);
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
    /// Its value for the front of a run; none if that is infeasible, or it is not defined for it.
    pub(super) fn of(self, record: &RunRecord, reference: Option<&Reference>) -> Option<f64> {
        let reference = reference.filter(|it| record.is_feasible() && it.instance.suits(self))?;
        reference.of_front(self, &record.front)
    }
}
