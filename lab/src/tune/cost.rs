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

    /// The middle one of some `costs`, or the mean of the middle two. Where those ended in different
    /// ways they have no mean, and it is the worse.
    pub fn median(mut costs: Vec<Self>) -> Self {
        costs.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        match (costs[(costs.len() - 1) / 2], costs[costs.len() / 2]) {
            (Self::Reached(a), Self::Reached(b)) => Self::Reached(a.midpoint(b)),
            (Self::Value(a), Self::Value(b)) => Self::Value(a.midpoint(b)),
            (Self::Outside(a), Self::Outside(b)) => Self::Outside(a.midpoint(b)),
            (Self::Infeasible(a), Self::Infeasible(b)) => Self::Infeasible(a.midpoint(b)),
            (_, worse) => worse,
        }
    }

    /// How much better this is than `start`, in percent of that; none if they ended in different
    /// ways, or that is 0.
    pub fn gain_percent(self, start: Self) -> Option<f64> {
        let (own, start) = self.amounts(start)?;
        Some(if own == start { 0.0 } else { 100.0 * (start - own) / start.abs() })
            .filter(|gain| gain.is_finite())
    }

    /// The numbers of this and `other`, if they ended in the same way.
    fn amounts(self, other: Self) -> Option<(f64, f64)> {
        match (self, other) {
            (Self::Reached(a), Self::Reached(b))
            | (Self::Value(a), Self::Value(b))
            | (Self::Outside(a), Self::Outside(b))
            | (Self::Infeasible(a), Self::Infeasible(b)) => Some((a, b)),
            _ => None,
        }
    }

    /// How much worse this is than `other`, in units that suit any instance: from -1 to 1 within a
    /// kind of ending, and 2 between kinds.
    pub fn excess(self, other: Self) -> f64 {
        match self.amounts(other) {
            _ if self == other => 0.0,
            Some((a, b)) => (a - b) / (a.abs() + b.abs()),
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

#[cfg(test)]
mod tests {
    use super::RunCost::{self, Failed, Reached, Value};

    #[test]
    fn the_median_is_the_usual_one_and_a_gain_is_positive_in_either_direction() {
        assert_eq!(RunCost::median(vec![Value(9.0), Value(1.0), Failed, Value(4.0)]), Value(6.5));
        assert_eq!(RunCost::median(vec![Value(9.0), Value(1.0), Value(4.0)]), Value(4.0));
        assert_eq!(RunCost::median(vec![Value(9.0), Reached(1.0)]), Value(9.0));
        assert_eq!(Value(150.0).gain_percent(Value(200.0)), Some(25.0));
        assert_eq!(Value(-250.0).gain_percent(Value(-200.0)), Some(25.0));
        assert_eq!(
            [Value(-1.0).gain_percent(Value(0.0)), Reached(5.0).gain_percent(Value(1.0))],
            [None; 2]
        );
    }
}
