//! Gives rooms to the events of each timeslot by bipartite matching, one augmenting path at a time.
//!
//! A block holds one room through all its periods, so no path moves it: the others are matched
//! around it.

use std::ops::Range;

use crate::instance::bits::{ones, ones_of};
use crate::instance::{Instance, MOST_ROOMS};

/// A room with no event in it.
const VACANT: u16 = u16::MAX;
/// A room that cannot be used at that time. Events have lower numbers.
const CLOSED: u16 = VACANT - 1;

/// Which event has which room in each timeslot.
#[derive(Clone, Debug)]
pub(crate) struct RoomPlan {
    rooms: usize,
    /// For each timeslot and then each room.
    occupants: Vec<u16>,
    /// For each event that has a room.
    room_of: Vec<u16>,
    /// The rooms that the current search for a path has reached.
    reached: Vec<u64>,
}

impl RoomPlan {
    pub(crate) fn new(instance: &Instance) -> Self {
        let rooms = instance.rooms.len();
        let mut occupants = vec![VACANT; instance.week.slots() * rooms];
        instance
            .rules
            .closures
            .iter()
            .for_each(|&(slot, room)| occupants[slot * rooms + room] = CLOSED);
        Self {
            rooms,
            occupants,
            room_of: vec![0; instance.events.len()],
            reached: vec![0; rooms.div_ceil(64)],
        }
    }

    #[inline]
    pub(crate) fn room_of(&self, event: usize) -> usize {
        self.room_of[event].into()
    }

    #[inline]
    pub(crate) fn occupant(&self, slot: usize, room: usize) -> Option<usize> {
        Some(self.occupants[slot * self.rooms + room]).filter(|&e| e < CLOSED).map(usize::from)
    }

    /// Whether `room` suits `event`, and is vacant in all its periods from `slot`.
    pub(crate) fn is_free_for(
        &self,
        event: usize,
        slot: usize,
        room: usize,
        instance: &Instance,
    ) -> bool {
        instance.suitable.get(event, room)
            && instance.span(event, slot).all(|slot| self.is_vacant(slot, room))
    }

    /// Whether `room` is open in `slot`, with no event in it.
    #[inline]
    pub(crate) fn is_vacant(&self, slot: usize, room: usize) -> bool {
        self.occupants[slot * self.rooms + room] == VACANT
    }

    /// The event in each room in turn.
    #[inline]
    pub(crate) fn occupants(&self, slot: usize) -> impl Iterator<Item = Option<usize>> + Clone {
        let row = self.occupants[slot * self.rooms..][..self.rooms].iter();
        row.map(|&event| (event < CLOSED).then_some(event.into()))
    }

    /// Gives `event` this very room, which must be vacant in these `slots`.
    #[inline]
    pub(crate) fn assign(&mut self, event: usize, slots: Range<usize>, room: usize) {
        slots.for_each(|slot| self.occupants[slot * self.rooms + room] = event as u16);
        self.room_of[event] = room as u16;
    }

    #[inline]
    pub(crate) fn release(&mut self, event: usize, slots: Range<usize>) {
        let room = self.room_of(event);
        slots.for_each(|slot| self.occupants[slot * self.rooms + room] = VACANT);
    }

    /// Finds `event` a room from `slot`, moving others between rooms only if it must. When there is
    /// no way, nothing changes.
    #[inline]
    pub(crate) fn seat(&mut self, event: usize, slot: usize, instance: &Instance) -> bool {
        if instance.is_block(event) {
            let room = self.room_for_block(event, slot, instance, &|_| false);
            return room.inspect(|&room| self.seat_block(event, slot, room, instance)).is_some();
        }
        self.reached.fill(0);
        self.augment(event, slot, instance)
    }

    /// Gives a `block` this very room, in which no event is [`stuck`](Self::stuck).
    pub(crate) fn seat_block(
        &mut self,
        block: usize,
        slot: usize,
        room: usize,
        instance: &Instance,
    ) {
        for slot in instance.span(block, slot) {
            if let Some(occupant) = self.occupant(slot, room) {
                self.reached.fill(0);
                self.reached[room / 64] = 1 << (room % 64);
                let has_moved = self.augment(occupant, slot, instance);
                debug_assert!(has_moved, "it is not stuck");
            }
        }
        self.assign(block, instance.span(block, slot), room);
    }

    /// The rooms that suit `block` and are open in all its periods from `slot`, the least needed first.
    pub(crate) fn open_rooms(
        &self,
        block: usize,
        slot: usize,
        instance: &Instance,
    ) -> impl Iterator<Item = usize> {
        instance.rooms_by_demand.iter().copied().filter(move |&room| {
            instance.suitable.get(block, room)
                && instance.span(block, slot).all(|slot| !instance.closed.get(slot, room))
        })
    }

    /// The events that keep `block` out of `room`: they neither `leave` nor can have another.
    pub(crate) fn stuck(
        &self,
        (block, slot): (usize, usize),
        room: usize,
        instance: &Instance,
        leave: &dyn Fn(usize) -> bool,
    ) -> impl Iterator<Item = usize> {
        instance.span(block, slot).filter_map(move |at| {
            let other = self.occupant(at, room).filter(|&other| !leave(other))?;
            let is_stuck = if instance.is_block(other) {
                // It is given once.
                at == slot || self.occupant(at - 1, room) != Some(other)
            } else {
                self.blockers(other, at, instance, leave).is_some()
            };
            is_stuck.then_some(other)
        })
    }

    /// A room that `block` can have from `slot`, once the events that `leave` have left.
    pub(crate) fn room_for_block(
        &self,
        block: usize,
        slot: usize,
        instance: &Instance,
        leave: &dyn Fn(usize) -> bool,
    ) -> Option<usize> {
        let is_clear =
            |&room: &usize| self.stuck((block, slot), room, instance, leave).next().is_none();
        self.open_rooms(block, slot, instance).find(is_clear)
    }

    /// Whether `event` would find a room from `slot` once the events that `leave` have left.
    #[inline]
    pub(crate) fn has_room(
        &self,
        event: usize,
        slot: usize,
        instance: &Instance,
        leave: impl Fn(usize) -> bool,
    ) -> bool {
        if instance.is_block(event) {
            return self.room_for_block(event, slot, instance, &leave).is_some();
        }
        self.blockers(event, slot, instance, leave).is_none()
    }

    /// The events of the least `weight` that would make room for `event` from `slot` by leaving too,
    /// if any would.
    pub(crate) fn evictions(
        &self,
        event: usize,
        slot: usize,
        instance: &Instance,
        leave: impl Fn(usize) -> bool,
        weight: impl Fn(usize) -> u64,
    ) -> Option<Vec<usize>> {
        if !instance.is_block(event) {
            let Some(blockers) = self.blockers(event, slot, instance, leave) else {
                return Some(Vec::new());
            };
            return Some(vec![blockers.min_by_key(|&other| weight(other))?]);
        }
        if self.has_room(event, slot, instance, &leave) {
            return Some(Vec::new());
        }
        let stuck = |room| self.stuck((event, slot), room, instance, &leave);
        let rooms = self.open_rooms(event, slot, instance);
        Some(stuck(rooms.min_by_key(|&room| stuck(room).map(&weight).sum::<u64>())?).collect())
    }

    /// `None` if `event`, which is no block, would find a room in `slot` once the events that `leave` have left.
    /// Otherwise the events any one of which would make room by leaving too.
    pub(crate) fn blockers(
        &self,
        event: usize,
        slot: usize,
        instance: &Instance,
        leave: impl Fn(usize) -> bool,
    ) -> Option<impl Iterator<Item = usize> + Clone> {
        let words = self.reached.len();
        let [mut reached, mut seen] = [[0; MOST_ROOMS.div_ceil(64)]; 2];
        reached[..words].copy_from_slice(instance.suitable.row(event));
        while let Some(word) = (0..words).find(|&word| reached[word] != seen[word]) {
            for bit in ones(reached[word] & !std::mem::replace(&mut seen[word], reached[word])) {
                if self.occupants[slot * self.rooms + word * 64 + bit] == CLOSED {
                    continue;
                }
                let staying =
                    self.occupant(slot, word * 64 + bit).filter(|&other| !leave(other))?;
                let further =
                    if instance.is_block(staying) { &[] } else { instance.suitable.row(staying) };
                reached.iter_mut().zip(further).for_each(|(reached, further)| *reached |= further);
            }
        }
        Some(
            ones_of(reached.into_iter().take(words))
                .filter_map(move |room| self.occupant(slot, room)),
        )
    }

    fn augment(&mut self, event: usize, slot: usize, instance: &Instance) -> bool {
        let suitable = || instance.suitable.ones(event);
        let vacant = suitable().find(|&room| self.is_vacant(slot, room));
        let room = vacant.or_else(|| {
            suitable().find(|&room| {
                let (word, bit) = (&mut self.reached[room / 64], 1 << (room % 64));
                let fresh = std::mem::replace(word, *word | bit) & bit == 0;
                let movable =
                    self.occupant(slot, room).filter(|&it| fresh && !instance.is_block(it));
                movable.is_some_and(|other| self.augment(other, slot, instance))
            })
        });
        room.inspect(|&room| self.assign(event, slot..slot + 1, room)).is_some()
    }
}
