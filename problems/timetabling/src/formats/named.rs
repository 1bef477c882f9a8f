//! A school's timetable as CSV, in the names that its own files use. Days and periods count from 1.

use heurikit_framework::Result;
use heurikit_framework::text::{Column, CsvWriter, Row, Table, Text};

use super::school::{COURSE, NameIndex, ROOM};
use crate::instance::Instance;
use crate::timetable::{Placement, Timetable};

const DAY: &[&str] = &["day"];
const PERIOD: &[&str] = &["period", "slot", "hour"];

/// A row per session, in the order of the week; unplaced sessions come last, with empty cells.
pub(crate) fn write(timetable: &Timetable, instance: &Instance) -> String {
    let mut csv = CsvWriter::new();
    csv.row(["day", "period", "room", "course", "session", "students"]);
    let mut order: Vec<_> = instance.events.iter().zip(timetable.placements()).collect();
    order.sort_by_key(|(_, placement)| (placement.is_none(), **placement));
    for (event, placement) in order {
        match placement {
            Some(placement) => csv
                .cell(instance.week.day(placement.slot()) + 1)
                .cell(instance.week.period(placement.slot()) + 1)
                .cell(&instance.rooms[placement.room()].name),
            None => csv.cell("").cell("").cell(""),
        };
        csv.cell(&event.name).cell(event.session).cell(event.students.len()).end_row();
    }
    csv.finish()
}

/// Reads what [`write`] wrote, perhaps edited since. Without a `session` column, the rows of a
/// course are its sessions in turn. A session with no row is unplaced.
pub(crate) fn read(text: &Text, instance: &Instance) -> Result<Timetable> {
    let table = Table::read(text, &[DAY, PERIOD, ROOM, COURSE])?;
    let place = [table.column(DAY)?, table.column(PERIOD)?, table.column(ROOM)?];
    let (course, session) = (table.column(COURSE)?, table.optional_column(&["session"])?);

    let (mut rooms, mut courses) = (NameIndex::default(), NameIndex::default());
    for room in &instance.rooms {
        rooms.enter(&room.name);
    }
    let mut sessions: Vec<Vec<usize>> = Vec::new();
    for (index, event) in instance.events.iter().enumerate() {
        let course = courses.enter(&event.name);
        sessions.resize(course + 1, Vec::new());
        sessions[course].push(index);
    }

    let mut placements = vec![None; instance.events.len()];
    let mut listed = vec![false; instance.events.len()];
    for row in table.rows() {
        let name = row.text(course)?;
        let events = &sessions[courses.known(name, row, course, "course")?];
        let event = match session.filter(|&column| row.optional_text(column).is_some()) {
            Some(column) => Some(events[position(row, column, events.len())?]),
            None => events.iter().copied().find(|&event| !listed[event]),
        };
        let event = event.filter(|&event| !listed[event]).ok_or_else(|| {
            row.error(format!("an earlier row already has this session of `{name:.60}`"))
        })?;
        listed[event] = true;
        if place.iter().any(|&column| row.optional_text(column).is_some()) {
            let ([day, period, room], week) = (place, instance.week);
            let day = position(row, day, week.days)?;
            let slot = week.slot(day, position(row, period, week.slots_per_day)?);
            let room = rooms.known(row.text(room)?, row, room, "room")?;
            placements[event] = Some(Placement::new(slot, room));
        }
    }
    Ok(Timetable::new(placements))
}

/// The number from 1 to `count` in `column`, as an index from 0.
fn position(row: Row, column: Column, count: usize) -> Result<usize> {
    match row.count(column)? {
        number if (1..=count).contains(&number) => Ok(number - 1),
        number => Err(row.error_in(column, format!("expected 1 to {count}, found {number}"))),
    }
}
