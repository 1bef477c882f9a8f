//! Chooses how an instance's moves are priced: by the competitions' short cut where that holds.

use super::days::{Days, MarginalPenalties, PackedChange, PenaltyChange};
use super::groups::{GroupDays, Groups};
use crate::instance::Instance;
use crate::timetable::Timetable;

#[derive(Debug)]
pub(super) enum Pricing {
    ByStudent(MarginalPenalties),
    ByGroup(Groups),
}

/// Who is busy when, as the [`Pricing`] that made it needs to know. The other part stays empty.
#[derive(Clone, Debug, Default)]
pub(super) struct BusyDays {
    students: Days,
    groups: GroupDays,
}

impl Pricing {
    pub(super) fn new(instance: &Instance) -> Self {
        if instance.is_plain() {
            Self::ByStudent(MarginalPenalties::new(instance.week))
        } else {
            Self::ByGroup(Groups::new(instance))
        }
    }

    /// `timetable` has no clash.
    pub(super) fn days(&self, timetable: &Timetable, instance: &Instance) -> BusyDays {
        let mut days = BusyDays::default();
        match self {
            Self::ByStudent(_) => days.students = Days::of(timetable, instance),
            Self::ByGroup(groups) => days.groups = groups.days(timetable, instance),
        }
        days
    }

    /// The change when each event of one exchange goes from one slot to another.
    #[inline]
    pub(super) fn change(
        &self,
        days: &BusyDays,
        moves: impl Iterator<Item = (usize, [usize; 2])> + Clone,
        instance: &Instance,
    ) -> PenaltyChange {
        match self {
            Self::ByStudent(marginals) => {
                let mut change = PackedChange::default();
                for (event, [from, to]) in moves {
                    let students = &instance.events[event].students;
                    change = change + days.students.shift(students, from, to, marginals);
                }
                change.unpacked()
            }
            Self::ByGroup(groups) => groups.change(&days.groups, moves, instance),
        }
    }

    /// Notes that `event` has gone from one of these `slots` to the other.
    #[inline]
    pub(super) fn shift(
        &self,
        days: &mut BusyDays,
        event: usize,
        slots: [usize; 2],
        instance: &Instance,
    ) {
        for slot in slots {
            match self {
                Self::ByStudent(marginals) => {
                    days.students.toggle(&instance.events[event].students, slot, marginals);
                }
                Self::ByGroup(groups) => groups.toggle(&days.groups, event, slot, instance),
            }
        }
    }
}
