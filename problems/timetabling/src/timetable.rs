//! The representation: a timeslot and a room for each event, or neither.

use std::sync::Arc;

use heurikit_framework::text::counted;
use heurikit_framework::{Representation, Rng};
use serde::{Deserialize, Serialize};

use crate::instance::Instance;
use crate::schedule::Schedule;

/// Where and when an event takes place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Placement {
    slot: u16,
    room: u16,
}

/// A [`Placement`] for each event, or `None` for one that is not placed.
///
/// In JSON it is a list of `[slot, room]`, with `[-1, -1]` for an unplaced event.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<[i64; 2]>", into = "Vec<[i64; 2]>")]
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

impl From<Timetable> for Vec<[i64; 2]> {
    fn from(timetable: Timetable) -> Self {
        timetable.0.into_iter().map(Placement::pair).collect()
    }
}

impl TryFrom<Vec<[i64; 2]>> for Timetable {
    type Error = String;

    fn try_from(pairs: Vec<[i64; 2]>) -> Result<Self, String> {
        let most = usize::from(u16::MAX);
        let place = |(event, pair)| {
            Placement::within(pair, most, most).map_err(|fault| format!("event {event} {fault}"))
        };
        pairs.into_iter().enumerate().map(place).collect::<Result<_, _>>().map(Self)
    }
}

/// The standard operators break no hard constraint: an event that fits nowhere stays unplaced.
impl Representation for Timetable {
    const NAME: &'static str = "timetable";
    type Space = Arc<Instance>;

    fn random(instance: &Arc<Instance>, rng: &mut Rng) -> Self {
        let mut schedule = Schedule::new(instance);
        schedule.complete(instance, rng);
        schedule.timetable()
    }

    fn check(&self, instance: &Arc<Instance>) -> Result<(), String> {
        let (found, events) = (self.0.len(), instance.events.len());
        if found != events {
            return Err(format!(
                "the timetable has {} and the instance {events}",
                counted(found, "event")
            ));
        }
        for (event, &placement) in self.0.iter().enumerate() {
            Placement::within(
                Placement::pair(placement),
                instance.week.slots(),
                instance.rooms.len(),
            )
            .map_err(|fault| format!("event {event} {fault}"))?;
        }
        Ok(())
    }

    /// Takes out a few events and puts them, with any unplaced ones, wherever they fit.
    fn mutate(&mut self, instance: &Arc<Instance>, rng: &mut Rng) {
        for _ in 0..=rng.below(4) {
            let event = rng.below(self.0.len());
            self.0[event] = None;
        }
        let mut schedule = Schedule::of(self, instance);
        schedule.complete(instance, rng);
        *self = schedule.timetable();
    }

    /// Each child keeps some whole days of one parent, since penalties are charged by the day, and
    /// takes what it can of the rest from the other.
    fn cross(&mut self, other: &mut Self, instance: &Arc<Instance>, rng: &mut Rng) {
        let days = rng.bits();
        let kept = |&(_, at): &(usize, Placement)| days >> instance.week.day(at.slot()) & 1 == 1;
        let mut child = |first: &Self, second: &Self| {
            let mut schedule = Schedule::new(instance);
            for (event, placement) in first.placed().filter(kept).chain(second.placed()) {
                if !schedule.is_placed(event) {
                    schedule.try_place(event, placement.slot(), instance);
                }
            }
            schedule.complete(instance, rng);
            schedule.timetable()
        };
        (*self, *other) = (child(self, other), child(other, self));
    }
}
