//! The timeslots of a week, and what a student's day costs.

pub(crate) const MOST_DAYS: usize = 14;
pub(crate) const MOST_SLOTS: usize = MOST_DAYS * u16::BITS as usize;

/// Timeslots are numbered from 0, day after day. A day has at most 16, so that it fits a bit mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Week {
    pub(crate) days: usize,
    pub(crate) slots_per_day: usize,
}

/// The soft constraints, counted over one or more days.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct SoftCounts {
    pub(crate) three_in_row: usize,
    pub(crate) single_day: usize,
    pub(crate) end_of_day: usize,
    pub(crate) idle: usize,
    pub(crate) teacher_idle: usize,
}

impl Week {
    pub(crate) fn slots(self) -> usize {
        self.days * self.slots_per_day
    }

    pub(crate) fn day(self, slot: usize) -> usize {
        slot / self.slots_per_day
    }

    /// The position of `slot` within its day.
    pub(crate) fn period(self, slot: usize) -> usize {
        slot % self.slots_per_day
    }

    pub(crate) fn slot(self, day: usize, period: usize) -> usize {
        day * self.slots_per_day + period
    }

    /// The competitions' three counts for a student who is busy in the periods whose bits are set.
    pub(crate) fn penalty(self, busy: u16) -> SoftCounts {
        SoftCounts {
            three_in_row: ends_of_three(busy).count_ones() as usize,
            single_day: usize::from(busy.is_power_of_two()),
            end_of_day: usize::from(busy >> (self.slots_per_day - 1)),
            ..SoftCounts::default()
        }
    }

    /// The periods that count against a student, under each constraint in turn.
    pub(crate) fn charged_periods(self, busy: u16) -> [u16; 4] {
        let alone = if busy.is_power_of_two() { busy } else { 0 };
        [ends_of_three(busy), alone, busy & 1 << (self.slots_per_day - 1), idle_periods(busy)]
    }
}

/// The busy periods that follow two busy ones.
fn ends_of_three(busy: u16) -> u16 {
    busy & busy << 1 & busy << 2
}

/// The free periods between the first busy one and the last.
pub(crate) fn idle_periods(busy: u16) -> u16 {
    let up_to_last = u16::MAX.unbounded_shr(busy.leading_zeros());
    up_to_last & u16::MAX.unbounded_shl(busy.trailing_zeros()) & !busy
}

impl SoftCounts {
    pub(crate) fn each(self) -> [usize; 5] {
        [self.three_in_row, self.single_day, self.end_of_day, self.idle, self.teacher_idle]
    }
}

impl std::iter::Sum for SoftCounts {
    fn sum<I: Iterator<Item = Self>>(days: I) -> Self {
        days.fold(Self::default(), |sum, day| Self {
            three_in_row: sum.three_in_row + day.three_in_row,
            single_day: sum.single_day + day.single_day,
            end_of_day: sum.end_of_day + day.end_of_day,
            idle: sum.idle + day.idle,
            teacher_idle: sum.teacher_idle + day.teacher_idle,
        })
    }
}
