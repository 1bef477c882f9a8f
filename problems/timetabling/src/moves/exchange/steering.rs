//! What steers the annealing of a timetable besides its penalty: the scale of its temperatures, and
//! weights that change over the budget.

use heurikit_framework::elementary::{pow, power};

use super::settings::Exchanges;
use crate::instance::Instance;
use crate::moves::groups::mean_group_size;
use crate::moves::indexed::ExchangeDelta;

/// The size of event for which temperatures are given.
const USUAL_ATTENDANCE: f64 = 10.0;
/// The weight of an unplaced student follows this power of the scale. A hot search needs it to keep
/// large events placed; a cold one would never unplace them again.
const FADING: f64 = 2.5;
/// With no budget of seconds or evaluations, the weights stay as they are at this share of one.
const LATE: f64 = 0.8;

pub(super) struct Steering {
    /// Of the first temperature and the last.
    pub(super) scales: [f64; 2],
    /// At the start of the budget and at its end.
    single_day: [f64; 2],
    unplaced_student: f64,
}

/// What steers the search at one point of the budget.
#[derive(Clone, Copy)]
pub(super) struct SteeringWeights {
    single_day: f64,
    unplaced_student: f64,
}

impl Steering {
    /// The first scale is at least `least_scale`.
    pub(super) fn new(instance: &Instance, settings: &Exchanges, least_scale: f64) -> Self {
        // A move's cost is a sum over its students of terms of either sign, so it grows as the root
        // of their number if their weeks are unrelated, and in proportion if they are alike.
        let group = if instance.is_plain() { 1.0 } else { mean_group_size(instance) };
        let size = (instance.mean_attendance() / group).max(1.0) / USUAL_ATTENDANCE;
        // The heaviest count is settled first, and the lightest last. A class counts as one student.
        let weights = instance.weights();
        let units = weights.each().map(|weight| weight * group);
        let units = units[..4].iter().copied().chain([weights.teacher_idle]).filter(|&it| it > 0.0);
        let [heaviest, lightest] =
            [f64::max, f64::min].map(|pick| units.clone().reduce(pick).unwrap_or(1.0));
        let scale = |power: f64| size.sqrt() * pow(size.max(1.0), power - 0.5);
        let Exchanges { scale_power, end_scale_power, single_day_weight, .. } = *settings;
        Self {
            scales: [
                (heaviest * scale(scale_power)).max(least_scale * heaviest / group),
                lightest * scale(end_scale_power.unwrap_or(scale_power).min(scale_power)),
            ],
            single_day: [
                single_day_weight,
                settings.end_single_day_weight.unwrap_or(single_day_weight),
            ],
            unplaced_student: settings.unplaced_student_weight * heaviest / group,
        }
    }

    /// `spent` is the share of the budget that is gone, if there is one.
    pub(super) fn at(&self, spent: Option<f64>) -> SteeringWeights {
        let spent = spent.map_or(LATE, |spent| spent.min(1.0));
        let ([first_scale, last_scale], [first, last]) = (self.scales, self.single_day);
        SteeringWeights {
            single_day: first + (last - first) * power(spent, 4.0),
            unplaced_student: self.unplaced_student * pow(last_scale / first_scale, FADING * spent),
        }
    }
}

impl SteeringWeights {
    /// What a move with this `effect` counts beyond its change in the penalty.
    #[inline]
    pub(super) fn bias(self, effect: &ExchangeDelta) -> f64 {
        (self.single_day - 1.0) * effect.penalty.single_days
            + self.unplaced_student * effect.unplaced_students
    }
}
