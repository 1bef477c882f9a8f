//! How many events must change timeslot to turn one timetable into another, or into one that is the
//! same but for a symmetry.
//!
//! Rooms are ignored, since they follow from the slots by matching. Events that are alike in every
//! way may stand in for each other. Unless the instance has unavailable slots or an order of events,
//! days may be permuted, and a day whose last slot is empty may run backwards in its other slots.

use std::collections::BTreeMap;
use std::sync::Arc;

use heurikit_framework::Distance;

use crate::instance::Instance;
use crate::timetable::Timetable;

pub(crate) struct EventsMoved {
    instance: Arc<Instance>,
    /// The events, in groups that no constraint tells apart.
    alike: Vec<Vec<usize>>,
    days_are_alike: bool,
}

/// How many events agree if a day of one timetable is laid over a day of the other.
#[derive(Clone, Copy, Default)]
struct DayOverlap {
    forwards: usize,
    backwards: usize,
}

impl EventsMoved {
    pub(crate) fn new(instance: Arc<Instance>) -> Self {
        let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, event) in instance.events.iter().enumerate() {
            let order = (&event.successors, &instance.predecessors[index]);
            let traits = (&event.students, instance.suitable.row(index), &event.unavailable, order);
            let is_course_bound = !instance.spread.is_empty() || instance.previous.is_some();
            let course = is_course_bound.then(|| instance.course_of[index].start);
            groups
                .entry((traits, event.length(), &event.teachers, event.pin, course))
                .or_default()
                .push(index);
        }
        let alike = groups.into_values().collect();
        let days_are_alike = instance.days_are_alike();
        Self { instance, alike, days_are_alike }
    }

    /// For each day of `a` and then each day of `b`; and the events that neither places.
    fn agreements(&self, a: &Timetable, b: &Timetable) -> (Vec<DayOverlap>, usize) {
        let week = self.instance.week;
        let (mut agreements, mut unplaced) = (vec![DayOverlap::default(); week.days.pow(2)], 0);
        let (mut in_a, mut in_b) = (Vec::new(), Vec::new());
        for group in &self.alike {
            let length = self.instance.length(group[0]);
            count_slots(group, a, &mut in_a);
            count_slots(group, b, &mut in_b);
            for (&(one, these), &(other, those)) in
                in_a.iter().flat_map(|a| in_b.iter().map(move |b| (a, b)))
            {
                let shared = these.min(those);
                let (Some(one), Some(other)) = (one, other) else {
                    unplaced += if one == other { shared } else { 0 };
                    continue;
                };
                let agreement = &mut agreements[week.day(one) * week.days + week.day(other)];
                let (one, other) = (week.period(one), week.period(other));
                agreement.forwards += if one == other { shared } else { 0 };
                agreement.backwards +=
                    if one + other + length + 1 == week.slots_per_day { shared } else { 0 };
            }
        }
        (agreements, unplaced)
    }

    /// For each day, whether its last slot is empty.
    fn reversible_days(&self, timetable: &Timetable) -> Vec<bool> {
        let week = self.instance.week;
        let mut used = vec![false; week.slots()];
        for (event, placement) in timetable.placed() {
            used[self.instance.events[event].span(placement.slot(), week)].fill(true);
        }
        (0..week.days).map(|day| !used[week.slot(day, week.slots_per_day - 1)]).collect()
    }
}

impl Distance for EventsMoved {
    type Solution = Timetable;

    fn between(&self, a: &Timetable, b: &Timetable) -> f64 {
        let days = self.instance.week.days;
        let (agreements, unplaced) = self.agreements(a, b);
        let agreeing = if self.days_are_alike {
            let (in_a, in_b) = (self.reversible_days(a), self.reversible_days(b));
            best_pairing(days, |one, other| {
                let DayOverlap { forwards, backwards } = agreements[one * days + other];
                if in_a[one] || in_b[other] { forwards.max(backwards) } else { forwards }
            })
        } else {
            (0..days).map(|day| agreements[day * days + day].forwards).sum()
        };
        (self.instance.events.len() - unplaced - agreeing) as f64
    }
}

/// Fills `counts` with the slots that the events of `group` take, and how many take each.
fn count_slots(group: &[usize], timetable: &Timetable, counts: &mut Vec<(Option<usize>, usize)>) {
    counts.clear();
    for &event in group {
        let slot = timetable.placements()[event].map(|placement| placement.slot());
        match counts.iter_mut().find(|(counted, _)| *counted == slot) {
            Some((_, count)) => *count += 1,
            None => counts.push((slot, 1)),
        }
    }
}

/// The greatest total `worth` of pairing the days one to one, by dynamic programming over subsets.
fn best_pairing(days: usize, worth: impl Fn(usize, usize) -> usize) -> usize {
    let mut best = vec![0; 1 << days];
    for taken in 1..best.len() {
        let day = taken.count_ones() as usize - 1;
        let totals = crate::instance::bits::ones(taken as u64)
            .map(|last| best[taken ^ 1 << last] + worth(day, last));
        best[taken] = totals.max().unwrap_or(0);
    }
    best[(1 << days) - 1]
}
