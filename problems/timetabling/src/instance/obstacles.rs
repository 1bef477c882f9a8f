//! Finds, before any search, the plain reasons why an instance can have no feasible timetable.

use std::collections::BTreeMap;

use heurikit_text::counted;

use crate::instance::spread::apart;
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
        .filter(|(_, event)| !instance.rooms.iter().any(|room| room.suits(event)))
        .map(|(_, event)| format!("`{}` fits no room: {}", event.name, misfit(instance, event)));
    let timeless = instance.courses().filter_map(|course| {
        let event = &instance.events[course.start];
        let starts =
            (0..slots).filter(|&slot| course.clone().any(|at| !instance.barred.get(slot, at)));
        let open = apart(starts, event.length()).count();
        let (place, length) = match event.length() {
            1 => ("slot", String::new()),
            length => ("run", format!(" of {length} periods")),
        };
        let is_attended = !event.students.is_empty() || !event.teachers.is_empty();
        match open {
            0 => Some(format!("`{}` is available in no {place}{length}", event.name)),
            _ if open < course.len() && is_attended => Some(format!(
                "`{}` has {} sessions, and is available in {}{length}",
                event.name,
                course.len(),
                counted(open, place)
            )),
            _ => None,
        }
    });
    let periods =
        |events: &[u32]| events.iter().map(|&it| instance.length(it as usize)).sum::<usize>();
    let overbooked =
        instance.rules.teachers.iter().zip(&instance.lessons).filter_map(|(teacher, lessons)| {
            let is_free = |&slot: &usize| {
                lessons.iter().map(|&event| event as usize).any(|event| {
                    let starts = (slot + 1).saturating_sub(instance.length(event))..=slot;
                    starts.into_iter().any(|start| !instance.barred.get(start, event))
                })
            };
            let free = (0..slots).filter(is_free).count();
            (periods(lessons) > free).then(|| {
                format!(
                    "`{}` has {} and {}",
                    teacher.name,
                    load(lessons.len(), "lesson", periods(lessons)),
                    counted(free, "free slot")
                )
            })
        });
    let students = instance.students.iter().zip(&instance.attendance);
    let overworked =
        students.filter(|(_, events)| periods(events) > slots).map(|(name, events)| {
            format!(
                "`{name}` attends {}, and the week has {}",
                load(events.len(), "event", periods(events)),
                counted(slots, "slot")
            )
        });
    let crowded = crowded_rooms(instance).into_iter();
    let pins = first_few(bad_pins(instance).into_iter());
    [
        first_few(roomless),
        first_few(timeless),
        first_few(overbooked),
        first_few(overworked),
        first_few(crowded),
        pins,
    ]
    .concat()
}

/// So many events, and their periods if those are more.
fn load(events: usize, noun: &str, periods: usize) -> String {
    let events_alone = counted(events, noun);
    if periods == events {
        events_alone
    } else {
        format!("{events_alone} of {periods} periods in all")
    }
}

/// Pins that break a rule, alone or together.
fn bad_pins(instance: &Instance) -> Vec<String> {
    let pinned =
        instance.events.iter().enumerate().filter_map(|(index, event)| Some((index, event.pin?)));
    let mut pinned: Vec<_> = pinned.collect();
    pinned.sort_by_key(|(_, pin)| pin.slot);
    let (label, mut found) = (|event: usize| instance.events[event].label(), Vec::new());
    for (at, &(event, pin)) in pinned.iter().enumerate() {
        if instance.barred.get(pin.slot, event) {
            found.push(format!(
                "`{}` is pinned to a slot in which it, a teacher or its room is unavailable",
                label(event)
            ));
        }
        if let Some(room) = pin.room.filter(|&room| !instance.suitable.get(event, room)) {
            found.push(format!(
                "`{}` is pinned to `{}`, which does not suit it",
                label(event),
                instance.rooms[room].name
            ));
        }
        let day = instance.week.day(pin.slot);
        let earlier =
            pinned[..at].iter().rev().take_while(|(_, its)| instance.week.day(its.slot) == day);
        let mut beside =
            earlier.filter(|(other, its)| instance.overlap((event, pin.slot), (*other, its.slot)));
        let clash = beside.find(|(other, its)| {
            instance.conflicts.get(event, *other) || pin.room.is_some() && pin.room == its.room
        });
        found.extend(clash.map(|&(other, _)| {
            format!(
                "`{}` and `{}` are pinned to one slot, and share a student, a teacher or a room",
                label(other),
                label(event)
            )
        }));
    }
    for course in instance.courses().take(instance.spread.len()) {
        let slots =
            instance.events[course.clone()].iter().filter_map(|event| Some(event.pin?.slot));
        if instance.spread[course.start].excess(slots, instance.week) > 0 {
            found.push(format!(
                "`{}` has more sessions pinned to one day than `one_session_a_day` allows",
                instance.events[course.start].name
            ));
        }
    }
    found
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
    let periods: usize = instance.events.iter().map(Event::length).sum();
    if periods > rooms * slots {
        return vec![format!(
            "{} do not fit in {} and {}",
            load(events, "event", periods),
            counted(rooms, "room"),
            counted(slots, "slot")
        )];
    }
    let mut confined: BTreeMap<&[u64], (usize, [usize; 2])> = BTreeMap::new();
    for event in (0..events).filter(|&event| instance.suitable.count(event) > 0) {
        let (_, demand) = confined.entry(instance.suitable.row(event)).or_insert((event, [0; 2]));
        *demand = [demand[0] + 1, demand[1] + instance.length(event)];
    }
    let confined: Vec<_> = confined.into_iter().collect();
    let mut closures = vec![0; rooms];
    (0..slots).flat_map(|slot| instance.closed.ones(slot)).for_each(|room| closures[room] += 1);
    let crowding = |&(set, (example, _)): &(&[u64], (usize, [usize; 2]))| {
        let closed: usize = instance.suitable.ones(example).map(|room| closures[room]).sum();
        let places = Some(instance.suitable.count(example) * slots - closed)
            .filter(|&places| places < periods)?;
        let within = |other: &[u64]| other.iter().zip(set).all(|(other, set)| other & !set == 0);
        let inside = confined.iter().filter(|(other, _)| within(other));
        let [events, demand] =
            inside.fold([0; 2], |sum, (_, (_, more))| [sum[0] + more[0], sum[1] + more[1]]);
        (demand > places).then(|| {
            let names = instance.suitable.ones(example).map(|room| &*instance.rooms[room].name);
            let names = names.collect::<Vec<_>>().join("` or `");
            let less = if closed > 0 {
                format!(", less {closed} that are unavailable")
            } else {
                String::new()
            };
            format!(
                "{} fit only `{names}`, and the week has {}{less}",
                load(events, "event", demand),
                counted(slots, "slot")
            )
        })
    };
    confined.iter().filter_map(crowding).collect()
}
