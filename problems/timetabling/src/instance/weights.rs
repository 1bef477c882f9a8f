//! What each soft count weighs in the penalty.

use heurikit_framework::parameters;

use super::week::SoftCounts;

/// The weight of each soft count in the penalty.
#[parameters]
#[derive(Copy, Debug, PartialEq)]
pub(crate) struct Weights {
    /// Of each run of three busy periods in a student's day.
    #[param(default = 1.0, min = 0, max = 1_000_000)]
    pub(crate) three_in_row: f64,
    /// Of each day on which a student has exactly one busy period.
    #[param(default = 1.0, min = 0, max = 1_000_000)]
    pub(crate) single_day: f64,
    /// Of each day on which a student is busy in the last period.
    #[param(default = 1.0, min = 0, max = 1_000_000)]
    pub(crate) end_of_day: f64,
    /// Of each free period that a student has between two lessons of a day.
    #[param(default = 0.0, min = 0, max = 1_000_000)]
    pub(crate) idle: f64,
    /// Of each free period that a teacher has between two lessons of a day.
    #[param(default = 0.0, min = 0, max = 1_000_000)]
    pub(crate) teacher_idle: f64,
}

impl Weights {
    /// In the order of [`SoftCounts::each`].
    #[inline]
    pub(crate) fn each(&self) -> [f64; 5] {
        [self.three_in_row, self.single_day, self.end_of_day, self.idle, self.teacher_idle]
    }

    /// The penalty of these `counts`.
    pub(crate) fn penalty(&self, counts: SoftCounts) -> f64 {
        self.total(counts.each().map(|count| count as f64))
    }

    /// The weighted sum of `counts`, or of changes in them.
    #[inline]
    pub(crate) fn total(&self, counts: [f64; 5]) -> f64 {
        self.each().into_iter().zip(counts).map(|(weight, count)| weight * count).sum()
    }
}
