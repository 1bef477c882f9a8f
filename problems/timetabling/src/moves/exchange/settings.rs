//! The keys of `timetable_exchange`.

use heurikit_framework::prelude::*;

use crate::moves::relaxation::RelaxationSpec;

/// Moves an event to another timeslot, swaps two events, or swaps a Kempe chain between two
/// timeslots. Rooms are matched anew where needed. Without `trespass` no move breaks a hard constraint,
/// but a move may place an event, unplace one, or swap a placed one with an unplaced one.
#[plugin(kind::Neighbourhood, "timetable_exchange")]
pub(crate) struct Exchanges {
    /// The share of random draws that try a Kempe chain. Each other draw offers all the transfers
    /// and swaps of one event, until one is made.
    #[param(default = 0.05, min = 0, max = 1)]
    pub(super) kempe: f64,
    /// How much a day with a single class counts in steering the search. Below 1 it is cheaper to
    /// empty a student's day or to begin one. The objective is not changed.
    #[param(default = 1.0, min = 0, max = 1000)]
    pub(super) single_day_weight: f64,
    /// What it counts at the end of the budget, if that is another. Most of the change comes late.
    #[param(min = 0, max = 1000)]
    pub(super) end_single_day_weight: Option<f64>,
    /// What each student of an unplaced event counts in steering the search.
    #[param(default = 0.0, min = 0, max = 1000)]
    pub(super) unplaced_student_weight: f64,
    /// How many times as often an unplaced event is drawn as a placed one. It then waits less long, so
    /// violation can be cheaper by the logarithm of this, in temperatures, and more events pass through.
    #[param(default = 1, min = 1, max = 1000)]
    pub(super) unplaced_draws: usize,
    /// Annealing with `scaled = true` multiplies its temperatures by this power of a tenth of the mean
    /// class size; by its root, where that size is below 10. `trespass` can raise the first of them.
    #[param(default = 0.5, min = 0, max = 2)]
    pub(super) scale_power: f64,
    /// That power for the last temperature and the cost of violation, if it is less. Where the scale
    /// then falls over the budget, `unplaced_student_weight` falls with it, and faster.
    #[param(min = 0, max = 2)]
    pub(super) end_scale_power: Option<f64>,
    /// Lets events take slots in which they are unavailable, once a feasible timetable is known, and
    /// lets whole slots change places, for which the first scale is at least a fortieth of the students
    /// in a mean slot; `{}` for its defaults. It does nothing where every slot is available, and little
    /// without a cost of violation.
    pub(super) trespass: Option<RelaxationSpec>,
}
