//! The days of a school's classes and teachers, from which any move is priced under any weights.
//!
//! Students who attend the same events form one group, which is priced once.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::days::PenaltyChange;
use crate::instance::Instance;
use crate::instance::week::idle_periods;
use crate::timetable::Timetable;

/// The counts of a student's day, in the order of `SoftCounts::each`. The last is the idle periods.
type DayCounts = [i32; 4];

/// People with the same events.
#[derive(Clone, Copy, Debug)]
struct Group {
    number: u32,
    size: i32,
}

/// Who attends each event, and what a day counts.
#[derive(Debug)]
pub(super) struct Groups {
    /// For each event, its groups of students and then, if their idle periods count, of teachers.
    of_event: Vec<[Vec<Group>; 2]>,
    count: usize,
    /// For each mask of busy periods.
    counts: Vec<DayCounts>,
    /// Where the day of each slot starts among the masks, and the slot's period.
    slots: Vec<(usize, usize)>,
}

/// For each day and then each group, the periods in which it is busy.
#[derive(Clone, Debug, Default)]
pub(super) struct GroupDays(Vec<Cell<u16>>);

/// The different lists of events among those of some `people`, each with how many have it.
fn grouped(people: &[Vec<u32>]) -> BTreeMap<&[u32], i32> {
    let mut sizes = BTreeMap::new();
    people.iter().for_each(|events| *sizes.entry(&events[..]).or_insert(0) += 1);
    sizes
}

/// The size of the group that a student of an event is in, on average.
pub(super) fn mean_group_size(instance: &Instance) -> f64 {
    let groups = grouped(&instance.attendance);
    let sum = |term: fn(f64) -> f64| -> f64 {
        groups.iter().map(|(events, &size)| events.len() as f64 * term(size.into())).sum()
    };
    (sum(|size| size * size) / sum(|size| size)).max(1.0)
}

impl Groups {
    pub(super) fn new(instance: &Instance) -> Self {
        let week = instance.week;
        let teachers =
            if instance.weights().teacher_idle > 0.0 { &instance.lessons[..] } else { &[] };
        let mut of_event = vec![[Vec::new(), Vec::new()]; instance.events.len()];
        let mut count = 0;
        for (kind, people) in [&instance.attendance[..], teachers].into_iter().enumerate() {
            for (events, size) in grouped(people) {
                let group = Group { number: count as u32, size };
                events.iter().for_each(|&event| of_event[event as usize][kind].push(group));
                count += 1;
            }
        }
        let counts = |busy| {
            let [three_in_row, single_day, end_of_day, ..] = week.penalty(busy).each();
            [three_in_row, single_day, end_of_day, idle_periods(busy).count_ones() as usize]
                .map(|count| count as i32)
        };
        Self {
            of_event,
            count,
            counts: (0..=u16::MAX >> (16 - week.slots_per_day)).map(counts).collect(),
            slots: (0..week.slots()).map(|at| (week.day(at) * count, week.period(at))).collect(),
        }
    }

    /// `timetable` has no clash.
    pub(super) fn days(&self, timetable: &Timetable, instance: &Instance) -> GroupDays {
        let days = GroupDays(vec![Cell::new(0); instance.week.days * self.count]);
        timetable.placed().for_each(|(event, at)| self.toggle(&days, event, at.slot(), instance));
        days
    }

    /// The masks of the day of `slot`, and the periods that `event` takes from there. The pool has none.
    #[inline]
    fn periods<'a>(
        &self,
        days: &'a GroupDays,
        event: usize,
        slot: usize,
        instance: &Instance,
    ) -> Option<(&'a [Cell<u16>], u16)> {
        let &(day, period) = self.slots.get(slot)?;
        Some((&days.0[day..][..self.count], u16::MAX >> (16 - instance.length(event)) << period))
    }

    /// Makes the people of `event` busy from `slot` where they were free, and free where they were busy.
    #[inline]
    pub(super) fn toggle(&self, days: &GroupDays, event: usize, slot: usize, instance: &Instance) {
        if let Some((day, periods)) = self.periods(days, event, slot, instance) {
            for group in self.of_event[event].iter().flatten() {
                day[group.number as usize].update(|busy| busy ^ periods);
            }
        }
    }

    /// The change when each of these events goes from one slot to another.
    ///
    /// The moves are made one by one, and then taken back. The changes along the way add up to the
    /// whole, even where a group is in two places for a while.
    pub(super) fn change(
        &self,
        days: &GroupDays,
        moves: impl Iterator<Item = (usize, [usize; 2])> + Clone,
        instance: &Instance,
    ) -> PenaltyChange {
        let toggles = moves.flat_map(|(event, slots)| slots.map(|slot| (event, slot)));
        let mut changes = [DayCounts::default(); 2];
        toggles.clone().for_each(|(event, slot)| {
            let Some((day, periods)) = self.periods(days, event, slot, instance) else { return };
            for (groups, change) in self.of_event[event].iter().zip(&mut changes) {
                for group in groups {
                    let busy = &day[group.number as usize];
                    let before = self.counts[usize::from(busy.replace(busy.get() ^ periods))];
                    let after = self.counts[usize::from(busy.get())];
                    *change = std::array::from_fn(|at| {
                        change[at] + group.size * (after[at] - before[at])
                    });
                }
            }
        });
        toggles.for_each(|(event, slot)| self.toggle(days, event, slot, instance));
        let [[three_in_row, single_day, end_of_day, idle], [.., teacher_idle]] = changes;
        let (counts, weights) =
            ([three_in_row, single_day, end_of_day, idle, teacher_idle], instance.weights());
        PenaltyChange {
            total: weights.total(counts.map(f64::from)),
            single_days: weights.single_day * f64::from(single_day),
        }
    }
}
