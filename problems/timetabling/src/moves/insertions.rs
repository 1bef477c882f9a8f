//! What could enter each timeslot, kept as bit sets.
//!
//! In a full timetable about 99 in 100 random swaps break a hard constraint. These sets list the
//! swaps and transfers of an event that do not, 64 partners to a machine word, so that the search
//! spends its time on moves that it can make. They go slot by slot, so for a block they only suggest
//! moves.

use std::ops::Range;

use crate::instance::Instance;
use crate::instance::bits::{BitMatrix, ones};
use crate::timetable::schedule::SlotPlan;

/// A set of rooms. Where there are more than 64, they are all one: the sets then let every move
/// through, and the rooms of a move are checked once it is drawn.
type RoomSet = u64;

/// A block of so many words stays on the stack, and the compiler vectorises it.
const BLOCK: usize = 8;

/// The rooms that suit each event, and the events that suit a set of rooms.
#[derive(Debug)]
pub(super) struct Suitability {
    rooms_of: Vec<RoomSet>,
    /// The rooms that each event could move to within its slot: none for a block.
    alternatives_of: Vec<RoomSet>,
    /// For each byte of a set of rooms, and each value of that byte.
    events_of: Vec<BitMatrix>,
    /// Whether each room has a bit of its own.
    pub(super) is_exact: bool,
}

impl Suitability {
    pub(super) fn new(instance: &Instance) -> Self {
        let events = instance.events.len();
        let is_exact = instance.rooms.len() <= RoomSet::BITS as usize;
        let rooms_of = |event| match instance.suitable.row(event) {
            &[rooms] => rooms,
            words => words.iter().any(|&word| word != 0).into(),
        };
        let rooms_of: Vec<RoomSet> = (0..events).map(rooms_of).collect();
        let table = |byte: usize| {
            let mut table = BitMatrix::new(256, events);
            for (event, rooms) in rooms_of.iter().enumerate() {
                let values = (0..256).filter(|value| rooms >> (8 * byte) & value != 0);
                values.for_each(|value| table.set(value as usize, event));
            }
            table
        };
        let bytes = if is_exact { instance.rooms.len().div_ceil(8) } else { 1 };
        let events_of = (0..bytes).map(table).collect();
        let alternatives = |event| if instance.is_block(event) { 0 } else { rooms_of[event] };
        Self {
            alternatives_of: (0..events).map(alternatives).collect(),
            rooms_of,
            events_of,
            is_exact,
        }
    }

    /// One word of the set of events that suit any of `rooms`.
    #[inline]
    fn events(&self, rooms: RoomSet, word: usize) -> u64 {
        let bytes = self.events_of.iter().zip(rooms.to_le_bytes());
        bytes.fold(0, |events, (table, byte)| events | table.row(byte.into())[word])
    }
}

/// One word of the events that clash with a slot's events. An unavailable slot counts as two clashes.
#[derive(Clone, Copy, Debug, Default)]
struct Clashes {
    any: u64,
    several: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Insertions {
    /// The slots, the pool included.
    slots: usize,
    /// For each word of events and then each slot.
    clashes: Vec<Clashes>,
    /// The same for events that may trespass; empty if none may.
    lenient: Vec<Clashes>,
    /// For each slot, the rooms that are vacant or can be made so by moving events between rooms.
    open: Vec<RoomSet>,
    /// For each event, the rooms that would be open if it left its slot.
    freed_by: Vec<RoomSet>,
}

impl Insertions {
    /// Where events may trespass, `lenient` has for each slot those that are barred even so.
    pub(super) fn of(
        schedule: &SlotPlan,
        instance: &Instance,
        suitability: &Suitability,
        lenient: Option<&BitMatrix>,
    ) -> Self {
        let (slots, events) = (schedule.pool() + 1, instance.events.len());
        let clashes = vec![Clashes::default(); events.div_ceil(64) * slots];
        let mut insertions = Self {
            slots,
            lenient: lenient.map_or_else(Vec::new, |_| clashes.clone()),
            clashes,
            open: vec![RoomSet::MAX; slots],
            freed_by: vec![RoomSet::MAX; events],
        };
        (0..slots)
            .for_each(|slot| insertions.refresh(slot, schedule, instance, suitability, lenient));
        insertions
    }

    /// Catches up with a change to `slot`.
    pub(super) fn refresh(
        &mut self,
        slot: usize,
        schedule: &SlotPlan,
        instance: &Instance,
        suitability: &Suitability,
        lenient: Option<&BitMatrix>,
    ) {
        if slot == schedule.pool() {
            schedule.members().ones(slot).for_each(|event| self.freed_by[event] = RoomSet::MAX);
        } else {
            self.refresh_clashes(slot, schedule, instance, lenient);
            if suitability.is_exact {
                self.refresh_rooms(slot, schedule, instance.rooms.len(), suitability);
            }
        }
    }

    fn refresh_clashes(
        &mut self,
        slot: usize,
        schedule: &SlotPlan,
        instance: &Instance,
        lenient: Option<&BitMatrix>,
    ) {
        for (first, barred) in (0..).step_by(BLOCK).zip(instance.barred.row(slot).chunks(BLOCK)) {
            let [mut any, mut several] = [[0; BLOCK]; 2];
            for event in schedule.rooms().occupants(slot).flatten() {
                let conflicts = &instance.conflicts.row(event)[first..];
                for ((any, several), conflicting) in any.iter_mut().zip(&mut several).zip(conflicts)
                {
                    *several |= *any & conflicting;
                    *any |= conflicting;
                }
            }
            let store = |clashes: &mut [Clashes], barred: &[u64]| {
                for (at, barred) in barred.iter().enumerate().take(BLOCK) {
                    clashes[(first + at) * self.slots + slot] =
                        Clashes { any: any[at] | barred, several: several[at] | barred };
                }
            };
            store(&mut self.clashes, barred);
            if let Some(barred) = lenient {
                store(&mut self.lenient, &barred.row(slot)[first..]);
            }
        }
    }

    /// Warshall's closure of "the event in this room could move to that one".
    fn refresh_rooms(
        &mut self,
        slot: usize,
        schedule: &SlotPlan,
        rooms: usize,
        suitability: &Suitability,
    ) {
        let occupants = || schedule.rooms().occupants(slot).zip(0..rooms);
        let mut cleared_through: [RoomSet; 64] = [0; 64];
        let cleared_through = &mut cleared_through[..rooms];
        let (mut movable, mut vacant) = (0, 0);
        for (occupant, room) in occupants() {
            cleared_through[room] |= 1 << room;
            let others =
                occupant.map_or(0, |event| suitability.alternatives_of[event] & !(1 << room));
            ones(others).for_each(|other| cleared_through[other] |= 1 << room);
            movable |= RoomSet::from(others != 0) << room;
            vacant |= RoomSet::from(schedule.rooms().is_vacant(slot, room)) << room;
        }
        for via in ones(movable) {
            let further = cleared_through[via];
            for cleared in cleared_through.iter_mut() {
                *cleared |= further & (*cleared >> via & 1).wrapping_neg();
            }
        }
        let open = ones(vacant).fold(0, |open, room| open | cleared_through[room]);
        self.open[slot] = open;
        for (occupant, room) in occupants() {
            occupant
                .into_iter()
                .for_each(|event| self.freed_by[event] = open | cleared_through[room]);
        }
    }

    /// With `may_trespass`, which needs the `lenient` table, more moves fit.
    #[inline]
    pub(super) fn openings(&self, may_trespass: bool) -> Openings<'_> {
        let clashes = if may_trespass { &self.lenient } else { &self.clashes };
        Openings { slots: self.slots, clashes, open: &self.open, freed_by: &self.freed_by }
    }
}

/// A view of [`Insertions`] that lists the moves of an event.
#[derive(Clone, Copy)]
pub(super) struct Openings<'a> {
    slots: usize,
    clashes: &'a [Clashes],
    open: &'a [RoomSet],
    freed_by: &'a [RoomSet],
}

impl Openings<'_> {
    /// The clashes of the 64 events around `event` with each slot.
    #[inline]
    fn clashes_near(&self, event: usize) -> &[Clashes] {
        &self.clashes[event / 64 * self.slots..][..self.slots]
    }

    /// Calls `visit` with each slot, the pool included, and whether `event` can move there, order
    /// aside. The verdict is a value and not a branch, which would be mispredicted.
    #[inline]
    pub(super) fn transfers(
        &self,
        event: usize,
        schedule: &SlotPlan,
        suitability: &Suitability,
        mut visit: impl FnMut(usize, bool),
    ) {
        let (own, rooms) = (schedule.slot_of(event), suitability.rooms_of[event]);
        for (slot, (clashes, open)) in self.clashes_near(event).iter().zip(self.open).enumerate() {
            visit(
                slot,
                (clashes.any >> (event % 64) & 1 == 0) & (open & rooms != 0) & (slot != own),
            );
        }
    }

    /// The first block of `words` of the events whose place `event` could take, rooms aside.
    fn replaceable(
        &self,
        event: usize,
        words: Range<usize>,
        schedule: &SlotPlan,
        instance: &Instance,
    ) -> [u64; BLOCK] {
        let (mut replaceable, place) = ([0; BLOCK], event % 64);
        let conflicts = &instance.conflicts.row(event)[words.clone()];
        for (slot, there) in self.clashes_near(event).iter().enumerate() {
            if there.several >> place & 1 == 0 {
                let all_if_none = (there.any >> place & 1).wrapping_sub(1);
                let members = schedule.members().row(slot)[words.clone()].iter().zip(conflicts);
                for (found, (members, conflicting)) in replaceable.iter_mut().zip(members) {
                    *found |= members & (conflicting | all_if_none);
                }
            }
        }
        replaceable
    }

    /// Calls `visit` with each event in `words` that could take the place of `event`, and whether
    /// `event` could also take its place, order aside.
    #[inline]
    pub(super) fn swaps(
        &self,
        event: usize,
        words: Range<usize>,
        schedule: &SlotPlan,
        instance: &Instance,
        suitability: &Suitability,
        mut visit: impl FnMut(usize, bool),
    ) {
        let (own, rooms) = (schedule.slot_of(event), suitability.rooms_of[event]);
        let (beside, conflicts) = (schedule.members().row(own), instance.conflicts.row(event));
        let (theirs, place) = (self.clashes_near(event), event % 64);
        let mut candidates = [u64::MAX; BLOCK];
        for (at, word) in (0..BLOCK).cycle().zip(words.clone()) {
            // Any event could go to the pool, so the other half of the swap has to narrow them down.
            if at == 0 && own == schedule.pool() {
                candidates = self.replaceable(event, word..words.end, schedule, instance);
            }
            let (here, conflicting) = (self.clashes[word * self.slots + own], conflicts[word]);
            let refused = here.several | here.any & !conflicting | beside[word];
            for bit in
                ones(suitability.events(self.freed_by[event], word) & candidates[at] & !refused)
            {
                let partner = word * 64 + bit;
                let there = theirs[schedule.slot_of(partner)];
                let clash = there.several >> place | there.any >> place & !(conflicting >> bit);
                visit(partner, (clash & 1 == 0) & (self.freed_by[partner] & rooms != 0));
            }
        }
    }
}
