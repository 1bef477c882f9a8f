//! Finds, before any search, the plain reasons why an instance can have no feasible timetable.

use std::collections::BTreeMap;

use heurikit_framework::text::counted;

use crate::instance::{Event, Instance};

/// How many obstacles of one kind are spelt out.
const LISTED: usize = 20;

/// One sentence for each obstacle. An empty list does not prove that a timetable exists.
pub(crate) fn obstacles(instance: &Instance) -> Vec<String> {
    let slots = instance.week.slots();
    let events = instance.events.iter().enumerate();
    // The sessions of a course are alike, so the first speaks for them all.
    let roomless = events
        .filter(|&(index, event)| event.session <= 1 && instance.suitable.count(index) == 0)
        .map(|(_, event)| format!("`{}` fits no room: {}", event.name, misfit(instance, event)));
    let timeless = instance.events.iter().filter(|event| event.unavailable.len() == slots);
    let timeless = timeless.map(|event| format!("`{}` is available in no slot", event.label()));
    let students = instance.students.iter().zip(&instance.attendance);
    let overworked = students.filter(|(_, events)| events.len() > slots).map(|(name, events)| {
        format!(
            "`{name}` attends {} events, and the week has {}",
            events.len(),
            counted(slots, "slot")
        )
    });
    let crowded = crowded_rooms(instance).into_iter();
    [first_few(roomless), first_few(timeless), first_few(overworked), first_few(crowded)].concat()
}

fn first_few(mut sentences: impl Iterator<Item = String>) -> Vec<String> {
    let mut listed: Vec<String> = sentences.by_ref().take(LISTED).collect();
    let more = sentences.count();
    listed.extend((more > 0).then(|| format!("and {more} more like that")));
    listed
}

fn misfit(instance: &Instance, event: &Event) -> String {
    let needs: Vec<&str> = event.needs.iter().map(|&need| &*instance.features[need]).collect();
    let (needs, size) = (needs.join(" and "), event.students.len());
    let equipped = instance.rooms.iter().filter(|room| room.has(&event.needs));
    match equipped.map(|room| room.capacity).max() {
        None => format!("no room has {needs}"),
        Some(seats) if needs.is_empty() => {
            format!("it has {}, and the largest room seats {seats}", counted(size, "student"))
        }
        Some(seats) => {
            format!(
                "it has {}, and the largest room with {needs} seats {seats}",
                counted(size, "student")
            )
        }
    }
}

/// Hall's condition, on all rooms together and on each set of rooms to which events are confined.
fn crowded_rooms(instance: &Instance) -> Vec<String> {
    let slots = instance.week.slots();
    let (events, rooms) = (instance.events.len(), instance.rooms.len());
    if events > rooms * slots {
        return vec![format!(
            "{events} events do not fit in {} and {}",
            counted(rooms, "room"),
            counted(slots, "slot")
        )];
    }
    let mut confined: BTreeMap<&[u64], (usize, usize)> = BTreeMap::new();
    for event in (0..events).filter(|&event| instance.suitable.count(event) > 0) {
        confined.entry(instance.suitable.row(event)).or_insert((event, 0)).1 += 1;
    }
    let confined: Vec<_> = confined.into_iter().collect();
    let crowding = |&(set, (example, _)): &(&[u64], (usize, usize))| {
        let places =
            Some(instance.suitable.count(example) * slots).filter(|&places| places < events)?;
        let within = |other: &[u64]| other.iter().zip(set).all(|(other, set)| other & !set == 0);
        let inside = confined.iter().filter(|(other, _)| within(other));
        let demand: usize = inside.map(|(_, (_, count))| count).sum();
        (demand > places).then(|| {
            let names = instance.suitable.ones(example).map(|room| &*instance.rooms[room].name);
            let names = names.collect::<Vec<_>>().join("` or `");
            format!(
                "{demand} events fit only `{names}`, and the week has {}",
                counted(slots, "slot")
            )
        })
    };
    confined.iter().filter_map(crowding).collect()
}
