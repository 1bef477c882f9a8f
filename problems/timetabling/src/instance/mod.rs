//! The events, rooms and students of a post-enrolment course timetabling problem.

pub(crate) mod bits;
pub(crate) mod obstacles;
pub(crate) mod previous;
pub(crate) mod spread;
pub(crate) mod week;
pub(crate) mod weights;

use std::ops::Range;

use crate::instance::bits::BitMatrix;
use crate::instance::previous::PreviousTimetable;
use crate::instance::spread::Spread;
use crate::instance::week::Week;
use crate::instance::weights::Weights;

pub(crate) const MOST_EVENTS: usize = 30_000;
pub(crate) const MOST_ROOMS: usize = 2_000;
pub(crate) const MOST_FEATURES: usize = 1_000;
pub(crate) const MOST_STUDENTS: usize = 500_000;
/// The most pairs of a student and an event that they attend.
pub(crate) const MOST_ATTENDANCES: usize = 20_000_000;

/// A class that takes one room for one timeslot or, if it is a *block*, for several in a row.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Event {
    /// The course; its sessions share the name.
    pub(crate) name: String,
    /// What the school's tables may call the course in place of its name.
    pub(crate) id: Option<String>,
    /// Which session of its course this is, from 1; 0 where events are not grouped in courses.
    pub(crate) session: usize,
    /// The periods that it takes after its first.
    pub(crate) further_periods: usize,
    /// In ascending order.
    pub(crate) students: Vec<u32>,
    /// The features that its room must have, in ascending order.
    pub(crate) needs: Vec<usize>,
    /// The timeslots that it may not take.
    pub(crate) unavailable: Vec<usize>,
    /// The events that must come later in the week.
    pub(crate) successors: Vec<usize>,
    /// In ascending order. They take no seat and earn no penalty.
    pub(crate) teachers: Vec<usize>,
    pub(crate) pin: Option<Pin>,
}

/// Where an event has to start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pin {
    pub(crate) slot: usize,
    pub(crate) room: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Teacher {
    pub(crate) name: String,
    pub(crate) id: Option<String>,
    /// The timeslots in which they cannot teach, in ascending order.
    pub(crate) unavailable: Vec<usize>,
}

/// What a school has beyond the competitions' instances.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rules {
    pub(crate) teachers: Vec<Teacher>,
    /// Each timeslot and room that cannot be used.
    pub(crate) closures: Vec<(usize, usize)>,
    pub(crate) one_session_a_day: bool,
    pub(crate) weights: Weights,
    /// Empty if the days have only numbers.
    pub(crate) day_names: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Room {
    pub(crate) name: String,
    pub(crate) id: Option<String>,
    pub(crate) capacity: usize,
    /// In ascending order.
    pub(crate) features: Vec<usize>,
}

/// An instance as a file or the generator states it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct InstanceData {
    pub(crate) week: Week,
    pub(crate) events: Vec<Event>,
    pub(crate) rooms: Vec<Room>,
    pub(crate) students: Vec<String>,
    pub(crate) features: Vec<String>,
    pub(crate) rules: Rules,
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
    pub(crate) rules: Rules,
    /// For each teacher, the events that they teach.
    pub(crate) lessons: Vec<Vec<u32>>,
    /// For each event, the sessions of its course, which follow one another.
    pub(crate) course_of: Vec<Range<usize>>,
    /// For each event, how its course is spread over the days; empty if that is free.
    pub(crate) spread: Vec<Spread>,
    /// For each timeslot, the rooms that cannot be used.
    pub(crate) closed: BitMatrix,
    pub(crate) previous: Option<PreviousTimetable>,
    /// For each event, the other events that share a student or a teacher with it.
    pub(crate) conflicts: BitMatrix,
    /// For each event, the rooms that are large enough and have what it needs; or that it is pinned to.
    pub(crate) suitable: BitMatrix,
    /// For each timeslot, the events that may not start in it.
    pub(crate) barred: BitMatrix,
    /// For each event, those that must come earlier in the week.
    pub(crate) predecessors: Vec<Vec<usize>>,
    /// Whether any event must come before another.
    pub(crate) has_order: bool,
    pub(crate) has_pins: bool,
    /// Whether any event takes several periods.
    pub(crate) has_blocks: bool,
    /// The periods of each event, close together for the searches.
    lengths: Vec<u8>,
    /// The rooms, those that the events need least first; empty if there are no blocks.
    pub(crate) rooms_by_demand: Vec<usize>,
}

impl Event {
    pub(crate) fn length(&self) -> usize {
        1 + self.further_periods
    }

    /// Its students, each once for each period.
    #[inline]
    pub(crate) fn attendances(&self) -> f64 {
        (self.students.len() * self.length()) as f64
    }

    /// The slots that it takes from `start`, as far as that day goes.
    pub(crate) fn span(&self, start: usize, week: Week) -> Range<usize> {
        match self.further_periods {
            0 => start..start + 1,
            _ => start..(start + self.length()).min(week.slot(week.day(start) + 1, 0)),
        }
    }

    /// Whether it ends on the day on which it starts.
    pub(crate) fn fits_day(&self, start: usize, week: Week) -> bool {
        self.span(start, week).len() == self.length()
    }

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
    pub(crate) fn new(description: InstanceData) -> Self {
        let InstanceData { week, events, rooms, students, features, rules } = description;
        let mut lessons = vec![Vec::new(); rules.teachers.len()];
        let mut closed = BitMatrix::new(week.slots(), rooms.len());
        rules.closures.iter().for_each(|&(slot, room)| closed.set(slot, room));
        let mut attendance = vec![Vec::new(); students.len()];
        let mut suitable = BitMatrix::new(events.len(), rooms.len());
        let mut barred = BitMatrix::new(week.slots(), events.len());
        let mut predecessors = vec![Vec::new(); events.len()];
        for (index, event) in events.iter().enumerate() {
            event.students.iter().for_each(|&who| attendance[who as usize].push(index as u32));
            let away = event.teachers.iter().flat_map(|&it| &rules.teachers[it].unavailable);
            for &slot in event.unavailable.iter().chain(away) {
                let first = slot - event.further_periods.min(week.period(slot));
                (first..=slot).for_each(|start| barred.set(start, index));
            }
            event.successors.iter().for_each(|&later| predecessors[later].push(index));
            event.teachers.iter().for_each(|&teacher| lessons[teacher].push(index as u32));
            let is_allowed =
                |room| event.pin.and_then(|pin| pin.room).is_none_or(|pinned| pinned == room);
            let fitting =
                (0..rooms.len()).filter(|&room| rooms[room].suits(event) && is_allowed(room));
            fitting.for_each(|room| suitable.set(index, room));
            let is_shut = |slot| {
                !rules.closures.is_empty()
                    && suitable.count(index) > 0
                    && suitable
                        .ones(index)
                        .all(|room| event.span(slot, week).any(|at| closed.get(at, room)))
            };
            (0..week.slots())
                .filter(|&slot| !event.fits_day(slot, week) || is_shut(slot))
                .for_each(|slot| barred.set(slot, index));
        }
        let conflicts = conflicts(attendance.iter().chain(&lessons), events.len());
        let mut course_of = Vec::with_capacity(events.len());
        for course in events.chunk_by(|_, next| next.session > 1) {
            let sessions = course_of.len()..course_of.len() + course.len();
            course_of.resize(sessions.end, sessions);
        }
        let spread = |sessions: &Range<usize>| {
            Spread::new(sessions.clone(), events[sessions.start].length(), week, &barred)
        };
        let spread: Vec<_> =
            course_of.iter().filter(|_| rules.one_session_a_day).map(spread).collect();
        // Pins come after that, since they excuse no uneven week.
        for (index, event) in events.iter().enumerate() {
            let pins = events[course_of[index].clone()]
                .iter()
                .filter_map(|session| Some(session.pin?.slot));
            let is_out = |&slot: &usize| match event.pin {
                Some(pin) => slot != pin.slot,
                // A session on a day that pins fill would only be in their way.
                None => spread.get(index).is_some_and(|spread| {
                    spread.excess(pins.clone().chain([slot]), week)
                        > spread.excess(pins.clone(), week)
                }),
            };
            (0..week.slots()).filter(is_out).for_each(|slot| barred.set(slot, index));
        }
        let has_blocks = events.iter().any(|event| event.further_periods > 0);
        Self {
            spread,
            has_blocks,
            lengths: events.iter().map(|event| event.length() as u8).collect(),
            rooms_by_demand: if has_blocks {
                by_demand(&events, &suitable, rooms.len())
            } else {
                Vec::new()
            },
            has_pins: events.iter().any(|event| event.pin.is_some()),
            previous: None,
            rules,
            lessons,
            course_of,
            closed,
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

    /// The periods in a row that `event` takes, from the timeslot of its placement.
    #[inline]
    pub fn length(&self, event: usize) -> usize {
        self.lengths[event].into()
    }

    /// The students who attend `event`, in ascending order.
    pub fn students_of(&self, event: usize) -> impl ExactSizeIterator<Item = usize> {
        self.events[event].students.iter().map(|&student| student as usize)
    }

    /// The events that share a student or a teacher with `event`.
    pub fn conflicts_of(&self, event: usize) -> impl Iterator<Item = usize> {
        self.conflicts.ones(event)
    }

    /// The rooms that are large enough for `event` and have what it needs.
    pub fn rooms_for(&self, event: usize) -> impl Iterator<Item = usize> {
        self.suitable.ones(event)
    }

    /// The timeslots in which `event` may start.
    pub fn slots_for(&self, event: usize) -> impl Iterator<Item = usize> {
        (0..self.week.slots()).filter(move |&slot| !self.barred.get(slot, event))
    }

    /// The events that must come later in the week than `event`.
    pub fn successors_of(&self, event: usize) -> impl Iterator<Item = usize> {
        self.events[event].successors.iter().copied()
    }

    /// Whether `event` could be placed if it were the only one.
    pub(crate) fn is_placeable(&self, event: usize) -> bool {
        self.suitable.count(event) > 0 && self.slots_for(event).next().is_some()
    }

    #[inline]
    pub(crate) fn is_block(&self, event: usize) -> bool {
        self.lengths[event] > 1
    }

    /// The slots that `event` takes from a `start` that it may take.
    #[inline]
    pub(crate) fn span(&self, event: usize, start: usize) -> Range<usize> {
        start..start + self.length(event)
    }

    /// Whether two events, each with its start, share a slot.
    #[inline]
    pub(crate) fn overlap(&self, one: (usize, usize), other: (usize, usize)) -> bool {
        one.1 < other.1 + self.length(other.0) && other.1 < one.1 + self.length(one.0)
    }

    #[inline]
    pub(crate) fn weights(&self) -> &Weights {
        &self.rules.weights
    }

    /// Whether it is scored as in the competitions: single periods, under the default weights.
    pub(crate) fn is_plain(&self) -> bool {
        !self.has_blocks && *self.weights() == Weights::default()
    }

    /// In how many of its periods from `start` `event` is unavailable, and how many teachers it lacks
    /// in them all.
    pub(crate) fn absences(&self, event: &Event, start: usize) -> [usize; 2] {
        let span = event.span(start, self.week);
        let within = |away: &[usize]| span.clone().filter(|slot| away.contains(slot)).count();
        let teachers = event.teachers.iter().map(|&teacher| &self.rules.teachers[teacher]);
        [within(&event.unavailable), teachers.map(|teacher| within(&teacher.unavailable)).sum()]
    }

    /// The sessions of each course.
    pub(crate) fn courses(&self) -> impl Iterator<Item = Range<usize>> {
        self.course_of
            .iter()
            .enumerate()
            .filter(|(event, course)| *event == course.start)
            .map(|(_, course)| course.clone())
    }

    /// Whether a timetable stays as good when its days change places.
    pub(crate) fn days_are_alike(&self) -> bool {
        let is_free = |slot| {
            let overruns = |event: usize| !self.events[event].fits_day(slot, self.week);
            self.barred.ones(slot).all(overruns) && self.closed.count(slot) == 0
        };
        !self.has_order && self.previous.is_none() && (0..self.week.slots()).all(is_free)
    }

    pub(crate) fn day_name(&self, day: usize) -> String {
        self.rules.day_names.get(day).cloned().unwrap_or_else(|| format!("Day {}", day + 1))
    }

    /// The mean number of students in an event.
    pub(crate) fn mean_attendance(&self) -> f64 {
        self.attendance.iter().map(Vec::len).sum::<usize>() as f64 / self.events.len() as f64
    }

    /// The events: the longest first, and then those that conflict with the most others.
    pub(crate) fn by_conflict_degree(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.events.len()).collect();
        order.sort_by_cached_key(|&event| {
            std::cmp::Reverse((self.length(event), self.conflicts.count(event)))
        });
        order
    }
}

/// Each event spreads its periods evenly over the rooms that suit it.
fn by_demand(events: &[Event], suitable: &BitMatrix, rooms: usize) -> Vec<usize> {
    let mut demand = vec![0.0; rooms];
    for (index, event) in events.iter().enumerate() {
        let share = event.length() as f64 / suitable.count(index) as f64;
        suitable.ones(index).for_each(|room| demand[room] += share);
    }
    let mut order = Vec::from_iter(0..rooms);
    order.sort_by(|&one, &other| demand[one].total_cmp(&demand[other]));
    order
}

fn conflicts<'a>(attendance: impl Iterator<Item = &'a Vec<u32>>, events: usize) -> BitMatrix {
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
