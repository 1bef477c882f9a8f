//! Counts the broken constraints of a timetable as the checkers of the 2002 and 2007 International
//! Timetabling Competitions do, and those of a school's further rules.

use serde_json::{Map, Value};

use crate::instance::week::{MOST_DAYS, SoftCounts, idle_periods};
use crate::instance::{Instance, Pin};
use crate::timetable::Timetable;

/// Everything that is wrong with a timetable.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Breakdown {
    pub(crate) unplaced: usize,
    pub(crate) distance_to_feasibility: usize,
    pub(crate) student_clashes: usize,
    pub(crate) room_clashes: usize,
    pub(crate) events_in_unsuitable_room: usize,
    pub(crate) unsuitable_slots: usize,
    pub(crate) ordering: usize,
    pub(crate) teacher_clashes: usize,
    pub(crate) teacher_unavailable: usize,
    pub(crate) room_unavailable: usize,
    pub(crate) same_day: usize,
    pub(crate) pins_broken: usize,
    pub(crate) soft: SoftCounts,
}

impl Breakdown {
    /// Idle periods are counted only if they have a weight.
    pub(crate) fn of(timetable: &Timetable, instance: &Instance) -> Self {
        let weights = instance.weights();
        Self::counting(weights.idle + weights.teacher_idle > 0.0, timetable, instance)
    }

    pub(crate) fn in_full(timetable: &Timetable, instance: &Instance) -> Self {
        Self::counting(true, timetable, instance)
    }

    fn counting(idle: bool, timetable: &Timetable, instance: &Instance) -> Self {
        let (week, placements) = (instance.week, timetable.placements());
        let mut counts = Self::default();
        let mut in_room = vec![0u32; week.slots() * instance.rooms.len()];
        for (index, (event, placement)) in instance.events.iter().zip(placements).enumerate() {
            let Some(placement) = placement else {
                counts.unplaced += 1;
                counts.distance_to_feasibility += event.students.len();
                continue;
            };
            let (slot, room) = (placement.slot(), placement.room());
            for slot in event.span(slot, week) {
                counts.room_clashes += join(&mut in_room[slot * instance.rooms.len() + room]);
                counts.room_unavailable += usize::from(instance.closed.get(slot, room));
            }
            if !instance.suitable.get(index, room) || instance.barred.get(slot, index) {
                counts.events_in_unsuitable_room += usize::from(!instance.rooms[room].suits(event));
                let [own, teachers] = instance.absences(event, slot);
                counts.unsuitable_slots += own + event.length() - event.span(slot, week).len();
                counts.teacher_unavailable += teachers;
                let is_broken =
                    |pin: Pin| pin.slot != slot || pin.room.is_some_and(|pinned| pinned != room);
                counts.pins_broken += usize::from(event.pin.is_some_and(is_broken));
            }
            let later = event.successors.iter().filter_map(|&later| placements[later]);
            counts.ordering += later.filter(|later| later.slot() <= slot).count();
        }
        let mut in_slot = vec![0u32; week.slots()];
        let mut clashes = |events: &Vec<u32>| -> usize {
            in_slot.fill(0);
            if instance.has_blocks {
                return slots_of(events, timetable, instance)
                    .map(|at| join(&mut in_slot[at]))
                    .sum();
            }
            let placed = events.iter().filter_map(|&event| placements[event as usize]);
            placed.map(|placement| join(&mut in_slot[placement.slot()])).sum()
        };
        counts.student_clashes = instance.attendance.iter().map(&mut clashes).sum();
        counts.teacher_clashes = instance.lessons.iter().map(&mut clashes).sum();
        for course in instance.courses().take(instance.spread.len()) {
            let slots =
                placements[course.clone()].iter().flatten().map(|placement| placement.slot());
            counts.same_day += instance.spread[course.start].excess(slots, week);
        }
        let days = busy_days(timetable, instance);
        counts.soft = days.iter().map(|&day| week.penalty(day)).sum();
        if idle {
            let count = |busy: u16| idle_periods(busy).count_ones() as usize;
            let taught = instance.lessons.iter().flat_map(|it| days_of(it, timetable, instance));
            counts.soft.idle = days.into_iter().map(count).sum();
            counts.soft.teacher_idle = taught.map(count).sum();
        }
        counts
    }

    /// Broken hard constraints and unplaced events.
    pub(crate) fn violation(&self) -> usize {
        self.unplaced
            + self.student_clashes
            + self.room_clashes
            + self.events_in_unsuitable_room
            + self.unsuitable_slots
            + self.ordering
            + self.school_counts().iter().map(|(_, count)| count).sum::<usize>()
    }

    /// The hard constraints that only a school has, each under its name in `details`.
    pub(crate) fn school_counts(&self) -> [(&'static str, usize); 5] {
        [
            ("teacher_clashes", self.teacher_clashes),
            ("teacher_unavailable", self.teacher_unavailable),
            ("room_unavailable", self.room_unavailable),
            ("same_day", self.same_day),
            ("pins_broken", self.pins_broken),
        ]
    }

    /// Each count under its name in `details`, hard constraints first.
    fn counts(&self) -> [(&'static str, usize); 10] {
        [
            ("unplaced", self.unplaced),
            ("distance_to_feasibility", self.distance_to_feasibility),
            ("student_clashes", self.student_clashes),
            ("room_clashes", self.room_clashes),
            ("events_in_unsuitable_room", self.events_in_unsuitable_room),
            ("unsuitable_slots", self.unsuitable_slots),
            ("ordering", self.ordering),
            ("three_in_row", self.soft.three_in_row),
            ("single_day", self.soft.single_day),
            ("end_of_day", self.soft.end_of_day),
        ]
    }

    /// The competitions' counts, and the penalty.
    pub(crate) fn details(&self, instance: &Instance) -> Map<String, Value> {
        let penalty = instance.weights().penalty(self.soft);
        let total = if penalty.fract() == 0.0 { (penalty as u64).into() } else { penalty.into() };
        let counts = self.counts().map(|(name, count)| (name, count.into()));
        let all = counts.into_iter().chain([("soft_total", total)]);
        all.map(|(name, count)| (name.to_owned(), count)).collect()
    }
}

/// Adds an event to those `present`, and gives the number of clashing pairs that this makes.
fn join(present: &mut u32) -> usize {
    std::mem::replace(present, *present + 1) as usize
}

/// For each day and then each student, the periods in which they are busy.
pub(crate) fn busy_days(timetable: &Timetable, instance: &Instance) -> Vec<u16> {
    let (week, students) = (instance.week, instance.students.len());
    let mut busy = vec![0; week.days * students];
    for (event, placement) in timetable.placed() {
        let day = &mut busy[week.day(placement.slot()) * students..][..students];
        let event = &instance.events[event];
        let periods = u16::MAX >> (16 - event.span(placement.slot(), week).len())
            << week.period(placement.slot());
        event.students.iter().for_each(|&who| day[who as usize] |= periods);
    }
    busy
}

/// The slots that these `events` take.
fn slots_of(
    events: &[u32],
    timetable: &Timetable,
    instance: &Instance,
) -> impl Iterator<Item = usize> {
    let spans = events.iter().filter_map(|&event| {
        let start = timetable.placements()[event as usize]?.slot();
        Some(instance.events[event as usize].span(start, instance.week))
    });
    spans.flatten()
}

/// For each day, the periods in which someone with these `events` is busy.
pub(crate) fn days_of(
    events: &[u32],
    timetable: &Timetable,
    instance: &Instance,
) -> [u16; MOST_DAYS] {
    let (week, mut days) = (instance.week, [0; MOST_DAYS]);
    slots_of(events, timetable, instance).for_each(|at| days[week.day(at)] |= 1 << week.period(at));
    days
}
