//! The competitions' `.sln` timetables: a `slot room` line per event, from 0, and `-1 -1` for an
//! event that is not placed.

use heurikit_framework::Result;
use heurikit_text::{Text, counted};

use crate::instance::Instance;
use crate::timetable::{Placement, Timetable};

pub(crate) fn read(text: &Text, instance: &Instance) -> Result<Timetable> {
    let events = instance.events.len();
    let mut placements = Vec::with_capacity(events);
    for (event, line) in text.lines().enumerate() {
        if event == events {
            return Err(line.error(format!("the instance has only {}", counted(events, "event"))));
        }
        let mut words = line.text.split_whitespace();
        let (Some(slot), Some(room), None) = (words.next(), words.next(), words.next()) else {
            return Err(line.error(format!("expected a slot and a room for event {event}")));
        };
        let slot = line.parse(slot, &format!("the slot of event {event}"))?;
        let room = line.parse(room, &format!("the room of event {event}"))?;
        let placement =
            Placement::within([slot, room], instance.week.slots(), instance.rooms.len());
        placements.push(placement.map_err(|fault| line.error(format!("event {event} {fault}")))?);
    }
    if placements.len() < events {
        let read = placements.len();
        return Err(text
            .error_at_end(format!("the file ends after {read} of {}", counted(events, "event"))));
    }
    Ok(Timetable::new(placements))
}

pub(crate) fn write(timetable: &Timetable) -> String {
    let pairs = timetable.placements().iter().map(|&placement| Placement::pair(placement));
    pairs.map(|[slot, room]| format!("{slot} {room}\n")).collect()
}
