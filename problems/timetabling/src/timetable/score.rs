//! Counts the broken constraints of a timetable as the checkers of the 2002 and 2007 International
//! Timetabling Competitions do, and those of a school's further rules.

use serde_json::{Map, Value};

use crate::instance::week::SoftCounts;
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
    pub(crate) fn of(timetable: &Timetable, instance: &Instance) -> Self {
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
            counts.room_clashes += join(&mut in_room[slot * instance.rooms.len() + room]);
            if !instance.suitable.get(index, room) || instance.barred.get(slot, index) {
                counts.events_in_unsuitable_room += usize::from(!instance.rooms[room].suits(event));
                counts.unsuitable_slots += usize::from(event.unavailable.contains(&slot));
                counts.teacher_unavailable += instance.absent_teachers(event, slot);
                let is_broken =
                    |pin: Pin| pin.slot != slot || pin.room.is_some_and(|pinned| pinned != room);
                counts.pins_broken += usize::from(event.pin.is_some_and(is_broken));
            }
            counts.room_unavailable += usize::from(instance.closed.get(slot, room));
            let later = event.successors.iter().filter_map(|&later| placements[later]);
            counts.ordering += later.filter(|later| later.slot() <= slot).count();
        }
        let mut in_slot = vec![0u32; week.slots()];
        let mut clashes = |events: &Vec<u32>| -> usize {
            in_slot.fill(0);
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
        counts.soft = busy_days(timetable, instance).into_iter().map(|day| week.penalty(day)).sum();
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
    pub(crate) fn counts(&self) -> [(&'static str, usize); 11] {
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
            ("soft_total", self.soft.total()),
        ]
    }

    pub(crate) fn details(&self) -> Map<String, Value> {
        self.counts().into_iter().map(|(name, count)| (name.to_owned(), count.into())).collect()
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
        let period = 1 << week.period(placement.slot());
        instance.events[event].students.iter().for_each(|&who| day[who as usize] |= period);
    }
    busy
}
