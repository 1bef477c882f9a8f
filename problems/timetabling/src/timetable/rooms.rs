//! Gives rooms to the events of each timeslot by bipartite matching, one augmenting path at a time.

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

    /// Gives `event` this very room, which must be vacant.
    #[inline]
    pub(crate) fn assign(&mut self, event: usize, slot: usize, room: usize) {
        self.occupants[slot * self.rooms + room] = event as u16;
        self.room_of[event] = room as u16;
    }

    #[inline]
    pub(crate) fn release(&mut self, event: usize, slot: usize) {
        let room = self.room_of(event);
        self.occupants[slot * self.rooms + room] = VACANT;
    }

    /// Finds `event` a room in `slot`, moving others between rooms only if it must. When there is
    /// no way, nothing changes.
    pub(crate) fn seat(&mut self, event: usize, slot: usize, instance: &Instance) -> bool {
        self.reached.fill(0);
        self.augment(event, slot, instance)
    }

    /// `None` if `event` would find a room in `slot` once the events that `leave` have left.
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
                let further = instance.suitable.row(staying);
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
                fresh && self.occupant(slot, room).is_some_and(|e| self.augment(e, slot, instance))
            })
        });
        room.inspect(|&room| self.assign(event, slot, room)).is_some()
    }
}
