//! The events, rooms and students of a post-enrolment course timetabling problem.

pub(crate) mod bits;
pub(crate) mod obstacles;
pub(crate) mod week;

use crate::instance::bits::BitMatrix;
use crate::instance::week::Week;

pub(crate) const MOST_EVENTS: usize = 30_000;
pub(crate) const MOST_ROOMS: usize = 2_000;
pub(crate) const MOST_FEATURES: usize = 1_000;
pub(crate) const MOST_STUDENTS: usize = 500_000;
/// The most pairs of a student and an event that they attend.
pub(crate) const MOST_ATTENDANCES: usize = 20_000_000;

/// A class that takes one timeslot and one room.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Event {
    /// The course; its sessions share the name.
    pub(crate) name: String,
    /// Which session of its course this is, from 1; 0 where events are not grouped in courses.
    pub(crate) session: usize,
    /// In ascending order.
    pub(crate) students: Vec<u32>,
    /// The features that its room must have, in ascending order.
    pub(crate) needs: Vec<usize>,
    /// The timeslots that it may not take.
    pub(crate) unavailable: Vec<usize>,
    /// The events that must come later in the week.
    pub(crate) successors: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Room {
    pub(crate) name: String,
    pub(crate) capacity: usize,
    /// In ascending order.
    pub(crate) features: Vec<usize>,
}

/// An instance as a file or the generator states it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Description {
    pub(crate) week: Week,
    pub(crate) events: Vec<Event>,
    pub(crate) rooms: Vec<Room>,
    pub(crate) students: Vec<String>,
    pub(crate) features: Vec<String>,
}

/// A timetabling instance, with the tables that searches look things up in.
#[derive(Debug)]
pub struct Instance {
    pub(crate) week: Week,
    pub(crate) events: Vec<Event>,
    pub(crate) rooms: Vec<Room>,
    pub(crate) students: Vec<String>,
    pub(crate) features: Vec<String>,
    /// For each student, the events that they attend.
    pub(crate) attendance: Vec<Vec<u32>>,
    /// For each event, the other events that share a student with it.
    pub(crate) conflicts: BitMatrix,
    /// For each event, the rooms that are large enough and have what it needs.
    pub(crate) suitable: BitMatrix,
    /// For each timeslot, the events that may not take it.
    pub(crate) barred: BitMatrix,
    /// For each event, those that must come earlier in the week.
    pub(crate) predecessors: Vec<Vec<usize>>,
    /// Whether any event must come before another.
    pub(crate) has_order: bool,
}

impl Event {
    /// The name that tells this event from all others.
    pub(crate) fn label(&self) -> String {
        match self.session {
            0 => self.name.clone(),
            session => format!("{} ({session})", self.name),
        }
    }
}

impl Room {
    pub(crate) fn has(&self, features: &[usize]) -> bool {
        features.iter().all(|feature| self.features.binary_search(feature).is_ok())
    }

    pub(crate) fn suits(&self, event: &Event) -> bool {
        self.capacity >= event.students.len() && self.has(&event.needs)
    }
}

impl Instance {
    pub(crate) fn new(description: Description) -> Self {
        let Description { week, events, rooms, students, features } = description;
        let mut attendance = vec![Vec::new(); students.len()];
        let mut suitable = BitMatrix::new(events.len(), rooms.len());
        let mut barred = BitMatrix::new(week.slots(), events.len());
        let mut predecessors = vec![Vec::new(); events.len()];
        for (index, event) in events.iter().enumerate() {
            event.students.iter().for_each(|&who| attendance[who as usize].push(index as u32));
            event.unavailable.iter().for_each(|&slot| barred.set(slot, index));
            event.successors.iter().for_each(|&later| predecessors[later].push(index));
            let fitting = (0..rooms.len()).filter(|&room| rooms[room].suits(event));
            fitting.for_each(|room| suitable.set(index, room));
        }
        let conflicts = conflicts(&attendance, events.len());
        Self {
            has_order: predecessors.iter().any(|earlier| !earlier.is_empty()),
            week,
            events,
            rooms,
            students,
            features,
            attendance,
            conflicts,
            suitable,
            barred,
            predecessors,
        }
    }

    /// The number of events.
    pub fn event_count(&self) -> usize {
        self.events.len()
    }

    /// The number of rooms.
    pub fn room_count(&self) -> usize {
        self.rooms.len()
    }

    /// The number of timeslots, which are counted day after day.
    pub fn slot_count(&self) -> usize {
        self.week.slots()
    }

    /// The number of timeslots in a day.
    pub fn slots_per_day(&self) -> usize {
        self.week.slots_per_day
    }

    /// The students who attend `event`, in ascending order.
    pub fn students_of(&self, event: usize) -> impl ExactSizeIterator<Item = usize> {
        self.events[event].students.iter().map(|&student| student as usize)
    }

    /// The events that share a student with `event`.
    pub fn conflicts_of(&self, event: usize) -> impl Iterator<Item = usize> {
        self.conflicts.ones(event)
    }

    /// The rooms that are large enough for `event` and have what it needs.
    pub fn rooms_for(&self, event: usize) -> impl Iterator<Item = usize> {
        self.suitable.ones(event)
    }

    /// The timeslots that `event` may take.
    pub fn slots_for(&self, event: usize) -> impl Iterator<Item = usize> {
        (0..self.week.slots()).filter(move |&slot| !self.barred.get(slot, event))
    }

    /// The events that must come later in the week than `event`.
    pub fn successors_of(&self, event: usize) -> impl Iterator<Item = usize> {
        self.events[event].successors.iter().copied()
    }

    /// The events that must come earlier in the week than `event`.
    pub fn predecessors_of(&self, event: usize) -> impl Iterator<Item = usize> {
        self.predecessors[event].iter().copied()
    }

    /// Whether `event` could be placed if it were the only one.
    pub(crate) fn is_placeable(&self, event: usize) -> bool {
        self.suitable.count(event) > 0 && self.events[event].unavailable.len() < self.week.slots()
    }

    /// The mean number of students in an event.
    pub(crate) fn mean_attendance(&self) -> f64 {
        self.attendance.iter().map(Vec::len).sum::<usize>() as f64 / self.events.len() as f64
    }

    /// The events, those that conflict with the most others first.
    pub(crate) fn by_conflict_degree(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.events.len()).collect();
        order.sort_by_cached_key(|&event| std::cmp::Reverse(self.conflicts.count(event)));
        order
    }
}

fn conflicts(attendance: &[Vec<u32>], events: usize) -> BitMatrix {
    let mut conflicts = BitMatrix::new(events, events);
    let mut attended = BitMatrix::new(1, events);
    for own in attendance {
        attended.row_mut(0).fill(0);
        own.iter().for_each(|&event| attended.set(0, event as usize));
        for &event in own {
            let row = conflicts.row_mut(event as usize);
            row.iter_mut().zip(attended.row(0)).for_each(|(word, more)| *word |= more);
        }
    }
    (0..events).for_each(|event| conflicts.clear(event, event));
    conflicts
}
