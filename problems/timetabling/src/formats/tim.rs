//! The `.tim` instances of the 2002 and 2007 International Timetabling Competitions.
//!
//! A file is whole numbers between white space. The 2007 form goes on where the 2002 form ends.

use heurikit_framework::{Error, Result};
use heurikit_text::{Line, Text, counted};

use crate::instance::week::Week;
use crate::instance::{
    Event, InstanceData, MOST_ATTENDANCES, MOST_EVENTS, MOST_FEATURES, MOST_ROOMS, MOST_STUDENTS,
    Room,
};

/// The numbers of a file, read in order.
struct TimReader<'a, Words: Iterator<Item = (&'a str, Line<'a>)>> {
    text: &'a Text,
    words: Words,
    /// Advice for a file whose length is wrong.
    lengths: Option<String>,
}

impl<'a, Words: Iterator<Item = (&'a str, Line<'a>)>> TimReader<'a, Words> {
    /// The next number, which `place` describes.
    fn next(&mut self, range: [i64; 2], place: impl Fn() -> String) -> Result<i64> {
        let Some((word, line)) = self.words.next() else {
            let error = self.text.error_at_end(format!("the file ends before {}", place()));
            return Err(self.with_lengths(error));
        };
        word.parse().ok().filter(|number| (range[0]..=range[1]).contains(number)).ok_or_else(|| {
            let expected = match range {
                [0, 1] => "0 or 1".to_owned(),
                [least, most] => format!("a whole number from {least} to {most}"),
            };
            line.error(format!("expected {expected} as {}, found `{word:.40}`", place()))
        })
    }

    fn count(&mut self, least: i64, most: usize, what: &str) -> Result<usize> {
        Ok(self.next([least, most as i64], || format!("the number of {what}"))? as usize)
    }

    /// The positions in a row of zeros and ones that hold `wanted`.
    fn row(
        &mut self,
        length: usize,
        wanted: i64,
        place: impl Fn(usize) -> String,
    ) -> Result<Vec<usize>> {
        let mut found = Vec::new();
        for column in 0..length {
            if self.next([0, 1], || place(column))? == wanted {
                found.push(column);
            }
        }
        Ok(found)
    }

    fn with_lengths(&self, error: Error) -> Error {
        self.lengths.iter().fold(error, Error::help)
    }
}

/// Reads either form. Events, rooms, students and features are numbered from 0.
pub(crate) fn read(text: &Text, week: Week) -> Result<InstanceData> {
    let mut numbers = TimReader { text, words: text.words(), lengths: None };
    let events = numbers.count(1, MOST_EVENTS, "events")?;
    let rooms = numbers.count(1, MOST_ROOMS, "rooms")?;
    let features = numbers.count(0, MOST_FEATURES, "features")?;
    let students = numbers.count(0, MOST_STUDENTS, "students")?;

    let form_2002 = 4 + rooms + students * events + (rooms + events) * features;
    let form_2007 = form_2002 + events * (week.slots() + events);
    let found = text.words().count();
    numbers.lengths = Some(format!(
        "the file holds {found} numbers; its header calls for {form_2002} in the 2002 form, or \
         {form_2007} in the 2007 form with {} of {}",
        counted(week.days, "day"),
        counted(week.slots_per_day, "slot")
    ));

    let named = |kind: &str, count| (0..count).map(|index| format!("{kind} {index}")).collect();
    let event = |name| Event { name, ..Event::default() };
    let event_names: Vec<String> = named("event", events);
    let mut instance = InstanceData {
        rules: Default::default(),
        week,
        events: event_names.into_iter().map(event).collect(),
        rooms: Vec::new(),
        students: named("student", students),
        features: named("feature", features),
    };
    read_2002(&mut numbers, &mut instance, rooms)?;
    // A few numbers too many are a long file of the old form, not the stump of a new one.
    let extended = found >= form_2002 + events * week.slots().min(events);
    if extended {
        read_2007(&mut numbers, &mut instance)?;
    }
    match numbers.words.next() {
        None => Ok(instance),
        Some((word, line)) => {
            let last = if extended { "the precedence matrix" } else { "the events' features" };
            let error = line.error(format!("the file goes on after {last}, with `{word:.40}`"));
            Err(numbers.with_lengths(error))
        }
    }
}

fn read_2002<'a>(
    numbers: &mut TimReader<'a, impl Iterator<Item = (&'a str, Line<'a>)>>,
    instance: &mut InstanceData,
    rooms: usize,
) -> Result<()> {
    for room in 0..rooms {
        let capacity = numbers.next([0, i32::MAX.into()], || format!("the size of room {room}"))?;
        let name = format!("room {room}");
        instance.rooms.push(Room {
            name,
            id: None,
            capacity: capacity as usize,
            features: Vec::new(),
        });
    }
    let mut attendances = 0;
    for student in 0..instance.students.len() {
        let place = |event| format!("the attendance of student {student} at event {event}");
        let attended = numbers.row(instance.events.len(), 1, place)?;
        attendances += attended.len();
        if attendances > MOST_ATTENDANCES {
            let message =
                format!("students attend more than the limit of {MOST_ATTENDANCES} events in all");
            return Err(numbers.text.error(message));
        }
        attended.into_iter().for_each(|event| instance.events[event].students.push(student as u32));
    }
    let features = instance.features.len();
    for room in &mut instance.rooms {
        room.features = numbers.row(features, 1, |at| format!("feature {at} of {}", room.name))?;
    }
    for event in &mut instance.events {
        event.needs = numbers.row(features, 1, |at| format!("feature {at} of {}", event.name))?;
    }
    Ok(())
}

fn read_2007<'a>(
    numbers: &mut TimReader<'a, impl Iterator<Item = (&'a str, Line<'a>)>>,
    instance: &mut InstanceData,
) -> Result<()> {
    let events = &mut instance.events;
    for event in events.iter_mut() {
        let place = |slot| format!("the availability of {} in slot {slot}", event.name);
        let unavailable = numbers.row(instance.week.slots(), 0, place);
        event.unavailable = unavailable.map_err(|error| numbers.with_lengths(error))?;
    }
    for row in 0..events.len() {
        for column in 0..events.len() {
            let range = if row == column { [0, 0] } else { [-1, 1] };
            let order = numbers.next(range, || format!("the order of events {row} and {column}"));
            match order.map_err(|error| numbers.with_lengths(error))? {
                1 => events[row].successors.push(column),
                -1 => events[column].successors.push(row),
                _ => {}
            }
        }
    }
    // The matrix states each pair twice, once with each sign.
    for event in events {
        event.successors.sort_unstable();
        event.successors.dedup();
    }
    Ok(())
}
