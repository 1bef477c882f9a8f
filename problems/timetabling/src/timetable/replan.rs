//! Re-planning: how far a new timetable departs from the one in force, and how it is made like it.

use super::rooms::RoomPlan;
use super::{Placement, Timetable};
use crate::instance::Instance;
use crate::instance::bits::BitMatrix;
use crate::instance::previous::{PreviousSession, PreviousTimetable};

impl PreviousTimetable {
    /// The sessions that have lost their slot. New ones, and those no longer taught, do not count.
    pub(crate) fn moved(&self, timetable: &Timetable, instance: &Instance) -> usize {
        let stays = |held: &&PreviousSession| {
            let now = &timetable.placements()[instance.course_of[held.event].clone()];
            now.iter().flatten().any(|placement| placement.slot() == held.slot)
        };
        self.sessions - self.held.iter().flatten().filter(stays).count()
    }

    /// The old timetable, whatever rules it now breaks.
    pub(crate) fn timetable(&self, instance: &Instance) -> Timetable {
        let mut placements = vec![None; instance.events.len()];
        for held in self.held.iter().flatten() {
            let open = |event: &usize| {
                placements[*event].is_none() && !instance.barred.get(held.slot, *event)
            };
            let course = instance.course_of[held.event].clone();
            let pinned = course.clone().filter(|&event| instance.events[event].pin.is_some());
            if let Some(event) = pinned.chain([held.event]).chain(course).find(open) {
                placements[event] = Some(Placement::new(held.slot, held.room.unwrap_or(0)));
            }
        }
        Timetable::new(placements)
    }

    /// The same timetable, which has no clash, with each session that stays under its old number
    /// and in its old room, as far as the others allow.
    fn restore(&self, mut timetable: Timetable, instance: &Instance) -> Timetable {
        let placements = timetable.placements_mut();
        let (mut rooms, mut is_seated) = (RoomPlan::new(instance), vec![false; placements.len()]);
        for held in self.held.iter().flatten() {
            let is_there =
                |&event: &usize| placements[event].is_some_and(|at| at.slot() == held.slot);
            let Some(mut event) = instance.course_of[held.event].clone().find(is_there) else {
                continue;
            };
            if [event, held.event]
                .iter()
                .all(|&at| instance.events[at].pin.is_none() && !is_seated[at])
            {
                placements.swap(event, held.event);
                event = held.event;
            }
            let is_free = |&room: &usize| rooms.is_free_for(event, held.slot, room, instance);
            if let Some(room) = held.room.filter(is_free) {
                rooms.assign(event, instance.span(event, held.slot), room);
                is_seated[event] = true;
            }
        }
        let old_room = |event: usize| is_seated[event].then(|| rooms.room_of(event));
        // Around the blocks in their present rooms, the others are sure to fit.
        let present_room = |event: usize| match timetable.placements()[event] {
            Some(at) if instance.is_block(event) => Some(at.room()),
            _ => old_room(event),
        };
        reseated(&timetable, old_room, instance)
            .or_else(|| reseated(&timetable, present_room, instance))
            .unwrap_or(timetable)
    }
}

/// `timetable` with each event in the room that is `wanted` for it, as far as the others allow.
/// `None` if the blocks then leave an event no room.
fn reseated(
    timetable: &Timetable,
    wanted: impl Fn(usize) -> Option<usize>,
    instance: &Instance,
) -> Option<Timetable> {
    let (mut rooms, mut waiting) = (RoomPlan::new(instance), Vec::new());
    let mut placed = Vec::from_iter(timetable.placed().map(|(event, at)| (event, at.slot())));
    placed.sort_by_key(|&(event, _)| !instance.is_block(event));
    for (event, slot) in placed {
        match wanted(event).filter(|&room| rooms.is_free_for(event, slot, room, instance)) {
            Some(room) => rooms.assign(event, instance.span(event, slot), room),
            None => waiting.push((event, slot)),
        }
    }
    let seated = |(event, at): (usize, &Option<Placement>), rooms: &RoomPlan| {
        at.map(|at| Placement::new(at.slot(), rooms.room_of(event)))
    };
    waiting.into_iter().all(|(event, slot)| rooms.seat(event, slot, instance)).then(|| {
        Timetable::new(
            timetable.placements().iter().enumerate().map(|it| seated(it, &rooms)).collect(),
        )
    })
}

impl Instance {
    /// Makes the sessions that leave these slots a second objective.
    pub(crate) fn replan_from(&mut self, sessions: impl IntoIterator<Item = PreviousSession>) {
        let events = self.events.len();
        let (mut held, mut slots) =
            (vec![Vec::new(); events], BitMatrix::new(events, self.week.slots() + 1));
        for session in sessions {
            let course = self.course_of[session.event].clone();
            if !slots.get(course.start, session.slot) {
                held[course.start].push(session);
                course.for_each(|event| slots.set(event, session.slot));
            }
        }
        // Two sessions must not both count as keeping one slot, even if they have no students.
        for (event, course) in self.course_of.iter().enumerate() {
            course
                .clone()
                .filter(|&other| other != event)
                .for_each(|other| self.conflicts.set(event, other));
        }
        let sessions =
            self.courses().map(|course| held[course.start].len().min(course.len())).sum();
        self.previous = Some(PreviousTimetable { held, slots, sessions });
    }

    /// `timetable`, which has no clash, as like the previous one as its slots allow.
    pub(crate) fn settled(&self, timetable: Timetable) -> Timetable {
        match &self.previous {
            Some(previous) => previous.restore(timetable, self),
            None => timetable,
        }
    }
}
