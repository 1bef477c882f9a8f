//! What brings annealing back from infeasible solutions: weights that grow on the constraints that
//! stay broken, and a repair when that is not enough.

use heurikit_macros::parameters;
use serde::{Deserialize, Serialize};

use crate::base::elementary::exp2;
use crate::base::{Error, Result};
use crate::loops::local::walk::Surcharges;
use crate::loops::local::{Moves, Trajectory, kind};
use crate::plugin::Slot;

/// The part of a cooling between two changes of the weights.
const BETWEEN_READINGS: f64 = 0.0005;
/// No weight grows beyond this.
const HEAVIEST: f64 = 1e9;

/// Makes the cost of violation answer to how the search is doing.
///
/// Each constraint has a weight, by which its cost is multiplied. It grows while the constraint is
/// broken, and sinks back to 1 while it holds. Where the neighbourhood names no constraints, the
/// whole violation has one weight.
#[parameters]
pub struct Pressure {
    /// A unit of violation costs at least this many temperatures, so that a hot search does not drop
    /// the constraints that are to shape the solution.
    #[param(default = 0.0, min = 0, max = 1000)]
    pub temperatures: f64,
    /// How often the weight of a constraint that stays broken would double in a whole cooling.
    #[param(default = 50.0, min = 0, max = 10_000)]
    pub doublings: f64,
    /// The share of the time for which a constraint may be broken with no gain in weight.
    #[param(default = 0.1, min = 0, below = 1)]
    pub tolerance: f64,
    /// The constraints that may be broken at once, as a share of the neighbourhood's sites. It falls
    /// evenly to 0 over the cooling. While more are broken, the whole violation gains weight too.
    #[param(above = 0, max = 1000)]
    pub most_broken: Option<f64>,
    /// Makes the current solution feasible, when the search has not been so for too long. It may spend
    /// one evaluation for every 24 moves so far. If it fails, the search goes back to its best solution.
    /// After that, or after the last repair that there is time for, it adds no violation.
    pub repair: Option<Slot<kind::Operator>>,
    /// The share of the cooling before which the search may stay infeasible as long as it likes.
    #[param(default = 0.5, min = 0, max = 1)]
    pub repair_from: f64,
    /// The share of the cooling that is too long, after that.
    #[param(default = 0.1, above = 0, max = 1)]
    pub patience: f64,
}

/// What one chain charges for each constraint in this cooling, and whether it needs a repair.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct ConstraintWeights {
    pub(super) surcharges: Surcharges,
    /// What the violation as a whole weighs beyond 1.
    whole: f64,
    /// The parts of the cooling at which the weights last changed, and at which the chain last had
    /// as little violation as its best solution.
    read_at: f64,
    feasible_at: f64,
    /// Whether the chain has paused for a repair.
    pub(super) awaits_repair: bool,
    /// Whether a repair has failed, or was the last.
    is_confined: bool,
}

impl ConstraintWeights {
    /// No move may add violation in the rest of the cooling.
    pub(super) fn confine(&mut self) {
        *self = Self { is_confined: true, ..Self::default() };
    }
}

impl Pressure {
    /// Refuses a repair that could never be due.
    pub(super) fn check(&self) -> Result<()> {
        if self.repair.is_some() && self.repair_from + self.patience >= 1.0 {
            let cause = "no repair is ever due unless `repair_from` and `patience` sum to below 1";
            return Err(Error::parameter("pressure", cause));
        }
        Ok(())
    }

    /// Whether a chain that has just been repaired has time to stray and be repaired again.
    pub(super) fn has_time_for_another(&self, weights: &ConstraintWeights) -> bool {
        weights.feasible_at + self.patience < 1.0
    }

    /// Brings `weights` up to the part `cooled` of the cooling, and gives what a unit of violation
    /// then costs in place of `price`. `least` is the violation of the chain's best solution.
    #[inline]
    pub(super) fn steer<N: Moves>(
        &self,
        weights: &mut ConstraintWeights,
        walk: &mut Trajectory<'_, N>,
        (cooled, least): (f64, f64),
        (temperature, price): (f64, Option<f64>),
    ) -> Option<f64> {
        if weights.is_confined {
            return None;
        }
        let violation = walk.here.score.violation();
        // Where no solution may be feasible, a repair can only be asked to match the best.
        if violation <= least || cooled < self.repair_from {
            weights.feasible_at = cooled;
        } else if self.repair.is_some() && cooled >= weights.feasible_at + self.patience {
            (weights.awaits_repair, weights.feasible_at) = (true, cooled);
        }
        // A run that is resumed with a larger budget goes back in its cooling.
        if (cooled - weights.read_at).abs() >= BETWEEN_READINGS {
            self.reweigh(weights, walk, cooled, violation > 0.0);
        }
        price.map(|price| price.max(self.temperatures * temperature) * (1.0 + weights.whole))
    }

    #[cold]
    fn reweigh<N: Moves>(
        &self,
        weights: &mut ConstraintWeights,
        walk: &mut Trajectory<'_, N>,
        cooled: f64,
        is_astray: bool,
    ) {
        let doublings = self.doublings * (cooled - weights.read_at).max(0.0);
        let rise = exp2(doublings);
        let fall = exp2(-doublings * self.tolerance / (1.0 - self.tolerance));
        let next = |surcharge: f64, is_broken: bool| {
            ((1.0 + surcharge) * if is_broken { rise } else { fall }).clamp(1.0, HEAVIEST) - 1.0
        };
        let mut broken = Vec::new();
        if is_astray {
            walk.moves.broken(&walk.here.state, &mut broken);
            broken.sort_unstable();
        }
        let is_crowded = self.most_broken.is_some_and(|share| {
            broken.len() as f64 > share * walk.sites() as f64 * (1.0 - cooled)
        });
        let ConstraintWeights { surcharges, whole, read_at, .. } = weights;
        for constraint in 0..surcharges.len().max(broken.last().map_or(0, |last| last + 1)) {
            let is_broken = broken.binary_search(&constraint).is_ok();
            surcharges.set(constraint, next(surcharges.of(constraint), is_broken), walk);
        }
        (*whole, *read_at) = (next(*whole, is_crowded || is_astray && broken.is_empty()), cooled);
    }
}
