//! Each student's days as bit masks, from which a move's change of penalty takes two table look-ups
//! per student. This is for events of one period under the default weights; [`groups`](super::groups)
//! prices the others.

use std::ops::{Add, Sub};

use crate::instance::Instance;
use crate::instance::week::Week;
use crate::timetable::Timetable;
use crate::timetable::score::busy_days;

/// A change of the penalty, and the part of it that single-class days make.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PenaltyChange {
    pub(super) total: f64,
    pub(super) single_days: f64,
}

/// A change of the penalty and, packed above it so that one addition sums both, of the part of it
/// that single-class days make.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PackedChange(i64);

/// The penalty of any move fits in this many bits, sign included.
const TOTAL_BITS: u32 = 28;
/// How many masks of busy periods there can be.
const MASKS: usize = 1 << u16::BITS;

impl PackedChange {
    #[inline]
    pub(super) fn unpacked(self) -> PenaltyChange {
        let total = self.0 << (64 - TOTAL_BITS) >> (64 - TOTAL_BITS);
        PenaltyChange { total: total as f64, single_days: ((self.0 - total) >> TOTAL_BITS) as f64 }
    }
}

impl Add for PackedChange {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for PackedChange {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

/// What being busy in a period costs a student, given the rest of their day.
#[derive(Debug)]
pub(super) struct MarginalPenalties {
    /// For each period and then each mask of busy periods. Padding at the end lets any 16 bits index
    /// the part of any period, with no check of bounds.
    by_period: Vec<i32>,
    slots_per_day: usize,
    /// The day and period of each slot, which spares a division.
    slots: Vec<(usize, usize)>,
}

impl MarginalPenalties {
    pub(super) fn new(week: Week) -> Self {
        let packed = |busy| {
            let penalty = week.penalty(busy);
            (penalty.each().iter().sum::<usize>() + (penalty.single_day << TOTAL_BITS)) as i32
        };
        let masks = 0..=u16::MAX >> (16 - week.slots_per_day);
        let marginals =
            |bit: u16| masks.clone().map(move |busy| packed(busy | bit) - packed(busy & !bit));
        let by_period = (0..week.slots_per_day).flat_map(|period| marginals(1 << period));
        Self {
            by_period: by_period.chain(std::iter::repeat_n(0, MASKS)).collect(),
            slots_per_day: week.slots_per_day,
            slots: (0..week.slots()).map(|slot| (week.day(slot), week.period(slot))).collect(),
        }
    }

    #[inline]
    fn of(&self, period: usize) -> &[i32] {
        &self.by_period[period << self.slots_per_day..][..MASKS]
    }
}

/// The periods in which each student is busy. Slots beyond the week, such as the pool, cost nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Days {
    students: usize,
    /// For each day and then each student.
    busy: Vec<u16>,
}

impl Days {
    pub(super) fn of(timetable: &Timetable, instance: &Instance) -> Self {
        Self { students: instance.students.len(), busy: busy_days(timetable, instance) }
    }

    #[inline]
    fn day(&self, day: usize) -> &[u16] {
        &self.busy[day * self.students..][..self.students]
    }

    /// The change when `students` leave one slot for another.
    ///
    /// The changes of events that move between the same two slots add up exactly: a student who has
    /// one event going each way gets two terms that cancel.
    #[inline]
    pub(super) fn shift(
        &self,
        students: &[u32],
        from: usize,
        to: usize,
        marginals: &MarginalPenalties,
    ) -> PackedChange {
        let (Some(&(old_day, old)), Some(&(new_day, new))) =
            (marginals.slots.get(from), marginals.slots.get(to))
        else {
            return self.price(students, to, marginals) - self.price(students, from, marginals);
        };
        let rest = if old_day == new_day { !(1 << old | 1 << new) } else { u16::MAX };
        let (old_day, new_day) = (self.day(old_day), self.day(new_day));
        let (old, new) = (marginals.of(old), marginals.of(new));
        let mut change = 0;
        for &student in students {
            let (left, joined) =
                (old_day[student as usize] & rest, new_day[student as usize] & rest);
            change += i64::from(new[usize::from(joined)] - old[usize::from(left)]);
        }
        PackedChange(change)
    }

    #[inline]
    fn price(&self, students: &[u32], slot: usize, marginals: &MarginalPenalties) -> PackedChange {
        let Some(&(day, period)) = marginals.slots.get(slot) else {
            return PackedChange::default();
        };
        let (day, marginals) = (self.day(day), marginals.of(period));
        let mut price = 0;
        for &student in students {
            price += i64::from(marginals[usize::from(day[student as usize])]);
        }
        PackedChange(price)
    }

    /// Makes `students` busy in `slot` where they were free, and free where they were busy.
    #[inline]
    pub(super) fn toggle(&mut self, students: &[u32], slot: usize, marginals: &MarginalPenalties) {
        if let Some(&(day, period)) = marginals.slots.get(slot) {
            let day = &mut self.busy[day * self.students..][..self.students];
            students.iter().for_each(|&student| day[student as usize] ^= 1 << period);
        }
    }
}
