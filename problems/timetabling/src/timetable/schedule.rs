//! A timetable under construction. Events may be unplaced, and the caller may let them take slots in
//! which they are unavailable; it breaks no other hard constraint.

use std::cmp::Reverse;

use heurikit_framework::Rng;

use crate::instance::Instance;
use crate::instance::bits::BitMatrix;
use crate::timetable::rooms::RoomPlan;
use crate::timetable::{Placement, Timetable};

/// Unplaced events wait in the *pool*, one more slot after the week, where nothing clashes.
#[derive(Clone, Debug)]
pub(crate) struct SlotPlan {
    pool: usize,
    /// The first slot of each event.
    slot_of: Vec<u16>,
    /// The events of each slot, the pool included. A block is in each of its slots.
    members: BitMatrix,
    rooms: RoomPlan,
}

impl SlotPlan {
    /// A schedule with every event unplaced.
    pub(crate) fn new(instance: &Instance) -> Self {
        let (pool, events) = (instance.week.slots(), instance.events.len());
        let mut members = BitMatrix::new(pool + 1, events);
        (0..events).for_each(|event| members.set(pool, event));
        Self { pool, slot_of: vec![pool as u16; events], members, rooms: RoomPlan::new(instance) }
    }

    /// As much of `timetable` as breaks no hard constraint.
    pub(crate) fn of(timetable: &Timetable, instance: &Instance) -> Self {
        Self::avoiding(&instance.barred, timetable, instance)
    }

    /// The same, but events are kept out of only those slots from which they are `barred`.
    pub(crate) fn avoiding(barred: &BitMatrix, timetable: &Timetable, instance: &Instance) -> Self {
        let mut schedule = Self::new(instance);
        for (event, placement) in timetable.placed() {
            let (slot, room) = (placement.slot(), placement.room());
            if barred.get(slot, event) || !schedule.admits(event, slot, instance) {
                continue;
            }
            if schedule.rooms.is_free_for(event, slot, room, instance) {
                schedule.rooms.assign(event, instance.span(event, slot), room);
                schedule.list(event, slot, instance);
            } else {
                schedule.place(event, slot, instance);
            }
        }
        schedule
    }

    pub(crate) fn timetable(&self) -> Timetable {
        Timetable::new((0..self.slot_of.len()).map(|event| self.placement(event)).collect())
    }

    #[inline]
    pub(crate) fn placement(&self, event: usize) -> Option<Placement> {
        self.is_placed(event)
            .then(|| Placement::new(self.slot_of(event), self.rooms.room_of(event)))
    }

    #[inline]
    pub(crate) fn pool(&self) -> usize {
        self.pool
    }

    #[inline]
    pub(crate) fn slot_of(&self, event: usize) -> usize {
        self.slot_of[event].into()
    }

    #[inline]
    pub(crate) fn is_placed(&self, event: usize) -> bool {
        self.slot_of(event) != self.pool
    }

    #[inline]
    pub(crate) fn members(&self) -> &BitMatrix {
        &self.members
    }

    #[inline]
    pub(crate) fn rooms(&self) -> &RoomPlan {
        &self.rooms
    }

    /// The events that share a student or a teacher with `event`, in its periods from `slot`.
    #[inline]
    pub(crate) fn clashing(
        &self,
        event: usize,
        slot: usize,
        instance: &Instance,
    ) -> impl Iterator<Item = usize> {
        let words = self.members.row(slot).iter().zip(instance.conflicts.row(event)).enumerate();
        let further = slot + 1..slot + instance.length(event);
        crate::instance::bits::ones_of(words.map(move |(word, (&first, conflicting))| {
            further.clone().fold(first, |here, slot| here | self.members.row(slot)[word])
                & conflicting
        }))
    }

    /// The placed events with which `event` would be out of order in `slot`.
    #[inline]
    pub(crate) fn out_of_order(
        &self,
        event: usize,
        slot: usize,
        instance: &Instance,
    ) -> impl Iterator<Item = usize> {
        let earlier = instance.predecessors[event].iter().copied();
        let later = instance.events[event].successors.iter().copied();
        let earlier =
            earlier.filter(move |&other| (slot..self.pool).contains(&self.slot_of(other)));
        earlier.chain(later.filter(move |&other| self.slot_of(other) <= slot))
    }

    /// Whether `event` may take `slot`, rooms and availability aside.
    pub(crate) fn admits(&self, event: usize, slot: usize, instance: &Instance) -> bool {
        self.clashing(event, slot, instance).next().is_none()
            && self.out_of_order(event, slot, instance).next().is_none()
            && self.stays_spread(
                event,
                |other, own| if other == event { slot } else { own },
                instance,
            )
    }

    /// Whether the course of `event` is spread over the days, once each session has gone from its
    /// slot to the one that `after` gives for the two.
    #[inline]
    pub(crate) fn stays_spread(
        &self,
        event: usize,
        after: impl Fn(usize, usize) -> usize,
        instance: &Instance,
    ) -> bool {
        instance.spread.get(event).is_none_or(|spread| {
            let slots =
                instance.course_of[event].clone().map(|other| after(other, self.slot_of(other)));
            spread.excess(slots.filter(|&slot| slot != self.pool), instance.week) == 0
        })
    }

    /// Puts an unplaced `event` in `slot`, if that breaks no hard constraint.
    pub(crate) fn try_place(&mut self, event: usize, slot: usize, instance: &Instance) -> bool {
        !instance.barred.get(slot, event)
            && self.admits(event, slot, instance)
            && self.place(event, slot, instance)
    }

    /// Puts an unplaced `event` in `slot`, if there is a room for it. The caller answers for the
    /// other hard constraints.
    #[inline]
    pub(crate) fn place(&mut self, event: usize, slot: usize, instance: &Instance) -> bool {
        let seated = slot != self.pool && self.rooms.seat(event, slot, instance);
        if seated {
            self.list(event, slot, instance);
        }
        seated || slot == self.pool
    }

    /// Puts an unplaced `event` back where it was, among the events that it was with. A block gets
    /// the same room, or the others might not fit around it again.
    pub(crate) fn put_back(&mut self, event: usize, old: Option<Placement>, instance: &Instance) {
        let Some(old) = old else { return };
        if instance.is_block(event) {
            self.rooms.seat_block(event, old.slot(), old.room(), instance);
            self.list(event, old.slot(), instance);
        } else {
            let has_room = self.place(event, old.slot(), instance);
            debug_assert!(has_room, "the old matching is still there to be found");
        }
    }

    /// Sends `event` to the pool.
    #[inline]
    pub(crate) fn unplace(&mut self, event: usize, instance: &Instance) {
        if self.is_placed(event) {
            let span = instance.span(event, self.slot_of(event));
            self.rooms.release(event, span.clone());
            span.for_each(|slot| self.members.clear(slot, event));
            self.members.set(self.pool, event);
            self.slot_of[event] = self.pool as u16;
        }
    }

    /// Takes `event` from the pool to `slot`.
    #[inline]
    fn list(&mut self, event: usize, slot: usize, instance: &Instance) {
        self.members.clear(self.pool, event);
        instance.span(event, slot).for_each(|slot| self.members.set(slot, event));
        self.slot_of[event] = slot as u16;
    }

    /// Gives each unplaced event a random slot among those that it fits: pinned ones first, then
    /// the longest, and otherwise in random order.
    pub(crate) fn complete(&mut self, instance: &Instance, rng: &mut Rng) {
        let mut waiting: Vec<usize> = self.members.ones(self.pool).collect();
        let mut slots: Vec<usize> = (0..self.pool).collect();
        rng.shuffle(&mut waiting);
        waiting.sort_by_key(|&event| {
            (instance.events[event].pin.is_none(), Reverse(instance.length(event)))
        });
        for event in waiting {
            for tried in 0..slots.len() {
                slots.swap(tried, tried + rng.below(self.pool - tried));
                if self.try_place(event, slots[tried], instance) {
                    break;
                }
            }
        }
    }
}
