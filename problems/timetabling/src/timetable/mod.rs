//! The representation: a timeslot and a room for each event, or neither.

mod replan;
pub(crate) mod rooms;
pub(crate) mod schedule;
pub(crate) mod score;

use serde::{Deserialize, Serialize};

/// Where and when an event takes place. One of several periods starts in that timeslot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Placement {
    slot: u16,
    room: u16,
}

/// A [`Placement`] for each event, or `None` for one that is not placed.
///
/// In JSON it is a list of `[slot, room]`, with `[-1, -1]` for an unplaced event.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Pairs", into = "Pairs")]
pub struct Timetable(Vec<Option<Placement>>);

impl Placement {
    /// Timeslots, counted day after day, and rooms are numbered from 0.
    pub fn new(slot: usize, room: usize) -> Self {
        // No instance is this large, so a saturated number still fails the timetable's check.
        let narrow = |number| u16::try_from(number).unwrap_or(u16::MAX);
        Self { slot: narrow(slot), room: narrow(room) }
    }

    /// The timeslot.
    pub fn slot(self) -> usize {
        self.slot.into()
    }

    /// The room.
    pub fn room(self) -> usize {
        self.room.into()
    }

    /// The form that files use.
    pub(crate) fn pair(placement: Option<Self>) -> [i64; 2] {
        placement.map_or([-1, -1], |Self { slot, room }| [slot.into(), room.into()])
    }

    /// The inverse of [`pair`](Self::pair). A fault completes "event 7 ...".
    pub(crate) fn within(
        pair: [i64; 2],
        slots: usize,
        rooms: usize,
    ) -> Result<Option<Self>, String> {
        let index = |number: i64, count: usize, what: &str| {
            let index = usize::try_from(number).ok().filter(|&index| index < count);
            index.ok_or_else(|| {
                format!("has {what} {number}, and the {what}s are 0 to {}", count - 1)
            })
        };
        match pair {
            [-1, -1] => Ok(None),
            [slot, -1] => Err(format!("is half placed: it has slot {slot} and no room")),
            [-1, room] => Err(format!("is half placed: it has room {room} and no slot")),
            [slot, room] => {
                Ok(Some(Self::new(index(slot, slots, "slot")?, index(room, rooms, "room")?)))
            }
        }
    }
}

impl Timetable {
    /// A timetable with these placements, in the order of the events.
    pub fn new(placements: Vec<Option<Placement>>) -> Self {
        Self(placements)
    }

    /// The placement of each event.
    pub fn placements(&self) -> &[Option<Placement>] {
        &self.0
    }

    /// The placement of each event, to change.
    pub fn placements_mut(&mut self) -> &mut [Option<Placement>] {
        &mut self.0
    }

    /// The events that are placed.
    pub(crate) fn placed(&self) -> impl Iterator<Item = (usize, Placement)> {
        self.0.iter().enumerate().filter_map(|(event, placement)| Some((event, (*placement)?)))
    }
}

/// A timetable as it is stored: a slot and a room for each event.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Pairs(Vec<[i64; 2]>);

impl From<Timetable> for Pairs {
    fn from(timetable: Timetable) -> Self {
        Self(timetable.0.into_iter().map(Placement::pair).collect())
    }
}

impl TryFrom<Pairs> for Timetable {
    type Error = String;

    fn try_from(Pairs(pairs): Pairs) -> Result<Self, String> {
        let most = usize::from(u16::MAX);
        let place = |(event, pair)| {
            Placement::within(pair, most, most).map_err(|fault| format!("event {event} {fault}"))
        };
        pairs.into_iter().enumerate().map(place).collect::<Result<_, _>>().map(Self)
    }
}
