//! How good one run was, as something that sorts.

use heurikit_framework::{Outcome, StoppedBy};
use serde::{Deserialize, Serialize};

use crate::indicators::scale::Ranges;
use crate::indicators::{Points, estimate_hypervolume, hypervolume};

/// With more objectives the hypervolume is estimated, or measuring would outlast the runs.
const MOST_EXACT: usize = 5;
const SAMPLES: usize = 10_000;

/// Less is better, and each kind of ending beats those after it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum RunCost {
    /// It met its target or the problem's bound, after so many evaluations.
    Reached(f64),
    /// The best cost, or the hypervolume negated.
    Value(f64),
    /// No point is within the corner, and the nearest is this far beyond it.
    Outside(f64),
    /// The violation.
    Infeasible(f64),
    Failed,
}

/// What the fronts of one instance are measured against, as costs.
#[derive(Debug)]
pub(super) struct HypervolumeFrame {
    /// None leaves the objectives in their own units.
    pub ranges: Option<Ranges>,
    /// On that scale.
    pub corner: Vec<f64>,
}

/// The front of `outcome` as costs.
pub(super) fn front(outcome: &Outcome) -> Option<Points> {
    Points::from_rows(outcome.front.iter().map(|member| member.score().costs())).ok()
}

impl RunCost {
    pub fn of(outcome: &Outcome, scale: Option<&HypervolumeFrame>) -> Self {
        let Some(first) = outcome.front.first().map(|member| member.score()) else {
            return Self::Failed;
        };
        match scale {
            _ if !first.is_feasible() => Self::Infeasible(first.violation()),
            _ if matches!(outcome.stopped_by, StoppedBy::Target | StoppedBy::Bound) => {
                Self::Reached(outcome.evaluations as f64)
            }
            None => Self::Value(first.costs()[0]),
            Some(scale) => front(outcome).and_then(|it| scale.measure(it)).unwrap_or(Self::Failed),
        }
    }

    /// How much worse this is than `other`, in units that suit any instance: from -1 to 1 within a
    /// kind of ending, and 2 between kinds.
    pub fn excess(self, other: Self) -> f64 {
        match (self, other) {
            _ if self == other => 0.0,
            (Self::Reached(a), Self::Reached(b))
            | (Self::Value(a), Self::Value(b))
            | (Self::Outside(a), Self::Outside(b))
            | (Self::Infeasible(a), Self::Infeasible(b)) => (a - b) / (a.abs() + b.abs()),
            _ if self < other => -2.0,
            _ => 2.0,
        }
    }
}

impl HypervolumeFrame {
    fn measure(&self, front: Points) -> Option<RunCost> {
        let front = self.ranges.as_ref().map_or(Some(front.clone()), |it| it.scaled(&front))?;
        let volume = match self.corner.len() {
            ..=MOST_EXACT => hypervolume(&front, &self.corner).ok()?,
            _ => estimate_hypervolume(&front, &self.corner, SAMPLES, 1).ok()?.value,
        };
        let beyond = |point: &[f64]| -> f64 {
            point.iter().zip(&self.corner).map(|(cost, bound)| (cost - bound).max(0.0)).sum()
        };
        let nearest = front.rows().map(beyond).fold(f64::MAX, f64::min);
        Some(if volume > 0.0 { RunCost::Value(-volume) } else { RunCost::Outside(nearest) })
    }
}
