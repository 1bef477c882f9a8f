//! A school's timetable as CSV, in the names that its own files use. Days and periods count from 1.

use heurikit_framework::Result;
use heurikit_text::{Column, CsvWriter, LabelColumns, Roster, Row, Table, Text};

use super::school::{COURSE, ROOM, courses_of, drop_totals, find, rooms_of, sentence};
use super::times::{Calendar, DAY, PERIOD, position};
use crate::instance::Instance;
use crate::instance::previous::PreviousSession;
use crate::timetable::{Placement, Timetable};

/// Whether `text` is a table, and not a `.sln` file.
pub(crate) fn looks_like(text: &Text) -> bool {
    text.lines()
        .next()
        .is_some_and(|line| line.text.contains(|c: char| c.is_alphabetic() || c == ',' || c == ';'))
}

/// A row for each period of each session, in the order of the week. Unplaced sessions come last,
/// with one row each and empty cells.
pub(crate) fn write(timetable: &Timetable, instance: &Instance) -> String {
    let mut csv = CsvWriter::new();
    let (teachers, previous) = (&instance.rules.teachers, instance.previous.as_ref());
    let further =
        (!teachers.is_empty()).then_some("teacher").into_iter().chain(previous.map(|_| "changed"));
    csv.row(["day", "period", "room", "course", "session", "students"].into_iter().chain(further));
    let mut rows = Vec::new();
    for (index, (event, start)) in instance.events.iter().zip(timetable.placements()).enumerate() {
        match start {
            Some(start) => rows.extend(
                event
                    .span(start.slot(), instance.week)
                    .map(|slot| (Some(Placement::new(slot, start.room())), index)),
            ),
            None => rows.push((None, index)),
        }
    }
    rows.sort_by_key(|&(placement, _)| (placement.is_none(), placement));
    for (placement, index) in rows {
        let (event, start) = (&instance.events[index], timetable.placements()[index]);
        match placement {
            Some(placement) => csv
                .cell(instance.week.day(placement.slot()) + 1)
                .cell(instance.week.period(placement.slot()) + 1)
                .cell(&instance.rooms[placement.room()].name),
            None => csv.cell("").cell("").cell(""),
        };
        csv.cell(&event.name).cell(event.session).cell(event.students.len());
        if !teachers.is_empty() {
            csv.cell(
                event
                    .teachers
                    .iter()
                    .map(|&teacher| &*teachers[teacher].name)
                    .collect::<Vec<_>>()
                    .join("; "),
            );
        }
        if let Some(previous) = previous {
            csv.cell(if start.is_some_and(|at| previous.keeps(index, at.slot())) {
                ""
            } else {
                "yes"
            });
        }
        csv.end_row();
    }
    csv.finish()
}

/// The columns of a timetable, and the names that they may hold.
struct TimetableReader<'a> {
    table: Table<'a>,
    time: [Column; 2],
    room: LabelColumns,
    course: LabelColumns,
    session: Option<Column>,
    calendar: Calendar<'a>,
    rooms: Roster,
    courses: Roster,
    sessions: Vec<std::ops::Range<usize>>,
}

impl<'a> TimetableReader<'a> {
    fn new(text: &'a Text, instance: &'a Instance) -> Result<Self> {
        let mut table = Table::read(text, &[DAY, PERIOD, ROOM, COURSE])?;
        let course = table.labels(COURSE)?;
        drop_totals(&mut table, course);
        Ok(Self {
            time: [table.column(DAY)?, table.column(PERIOD)?],
            room: table.labels(ROOM)?,
            course,
            session: table.optional_column(&["session"])?,
            calendar: Calendar { week: instance.week, names: &instance.rules.day_names },
            rooms: rooms_of(&instance.rooms),
            courses: courses_of(&instance.events),
            sessions: instance.courses().collect(),
            table,
        })
    }
}

/// What one row of a timetable says.
#[derive(Clone, Copy)]
struct Lesson<'a> {
    row: Row<'a>,
    /// The first event of its course.
    course: usize,
    /// Its session, from 0.
    number: Option<usize>,
    slot: Option<usize>,
    room: Option<usize>,
}

/// The first lesson of each session, in the order of the rows, with how many periods the session has:
/// those that follow it on that day and in that room, up to the length of its course.
fn joined<'a>(lessons: Vec<Lesson<'a>>, instance: &Instance) -> Vec<(Lesson<'a>, usize)> {
    let session =
        |it: &Lesson| (it.course, it.number, it.room, it.slot.map(|slot| instance.week.day(slot)));
    let mut order = Vec::from_iter(0..lessons.len());
    order.sort_by_key(|&at| (session(&lessons[at]), lessons[at].slot));
    let mut periods = vec![0; lessons.len()];
    // The first lessons of the sessions that the next lesson could belong to.
    let mut open: Vec<usize> = Vec::new();
    for at in order {
        let lesson = &lessons[at];
        open.retain(|&first| {
            session(&lessons[first]) == session(lesson)
                && periods[first] < instance.length(lesson.course)
        });
        let goes_on = |&&first: &&usize| {
            lessons[first].slot.is_some_and(|slot| Some(slot + periods[first]) == lesson.slot)
        };
        let first = open.iter().find(goes_on).copied().unwrap_or(at);
        periods[first] += 1;
        open.extend((first == at && lesson.slot.is_some()).then_some(at));
    }
    lessons.into_iter().zip(periods).filter(|&(_, periods)| periods > 0).collect()
}

/// Reads what [`write`] wrote, perhaps edited since. Without a `session` column, the rows of a
/// course are its sessions in turn. A session with no row is unplaced, and a block needs a row for
/// each of its periods.
pub(crate) fn read(text: &Text, instance: &Instance) -> Result<Timetable> {
    let TimetableReader { table, time, room, course, session, calendar, rooms, courses, sessions } =
        TimetableReader::new(text, instance)?;
    let mut placements = vec![None; instance.events.len()];
    let mut listed = vec![false; instance.events.len()];
    let mut lessons = Vec::new();
    for row in table.rows() {
        let events = sessions[find(&courses, row, course, "course")?].clone();
        let is_placed =
            [time[0], time[1], room.name].iter().any(|&column| row.optional_text(column).is_some());
        let slot = is_placed.then(|| calendar.slot(row, time)).transpose()?;
        let number = session.filter(|&column| row.optional_text(column).is_some());
        let number = number.map(|column| position(row, column, events.len())).transpose()?;
        let room = is_placed.then(|| find(&rooms, row, room, "room")).transpose()?;
        lessons.push(Lesson { row, course: events.start, number, slot, room });
    }
    for (Lesson { row, course: first, number, slot, room }, periods) in joined(lessons, instance) {
        let (name, events) = (row.label(course)?.name, instance.course_of[first].clone());
        if slot.is_some() && periods < instance.length(first) {
            let length = instance.length(first);
            return Err(row.error(format!(
                "a session of `{name:.60}` takes {length} periods in a row in one room, and this one has {periods}"
            )));
        }
        // The session that is pinned to this slot, or else a free one.
        let misfit = |&event: &usize| {
            instance.events[event].pin.map_or(1, |pin| if Some(pin.slot) == slot { 0 } else { 2 })
        };
        let event = match number {
            Some(number) => Some(first + number),
            None => events.filter(|&event| !listed[event]).min_by_key(misfit),
        };
        let event = event.filter(|&event| !listed[event]).ok_or_else(|| {
            row.error(format!("an earlier row already has this session of `{name:.60}`"))
        })?;
        listed[event] = true;
        placements[event] = slot.zip(room).map(|(slot, room)| Placement::new(slot, room));
    }
    Ok(Timetable::new(placements))
}

/// Reads the timetable of an earlier term, whose courses and rooms may be gone, and gives notes.
pub(crate) fn read_previous(
    text: &Text,
    instance: &Instance,
) -> Result<(Vec<PreviousSession>, Vec<String>)> {
    let TimetableReader { table, time, room, course, session, calendar, rooms, courses, sessions } =
        TimetableReader::new(text, instance)?;
    let (mut lessons, mut gone) = (Vec::new(), [Vec::new(), Vec::new()]);
    let mut miss = |kind: usize, name: &str| {
        if !gone[kind].iter().any(|known| known == name) {
            gone[kind].push(name.to_owned());
        }
    };
    for row in
        table.rows().filter(|row| time.iter().any(|&column| row.optional_text(column).is_some()))
    {
        if courses.matches(row.label(course)?).is_empty() {
            miss(0, row.label(course)?.name);
            continue;
        }
        let events = &sessions[find(&courses, row, course, "course")?];
        let number = row.optional_count(session)?.map(|number| number.saturating_sub(1));
        let (label, slot) = (row.optional_label(room), calendar.slot(row, time)?);
        let room = match label.map(|label| rooms.matches(label)).as_deref() {
            Some(&[only]) => Some(only),
            _ => None,
        };
        label.filter(|_| room.is_none()).into_iter().for_each(|label| miss(1, label.name));
        lessons.push(Lesson { row, course: events.start, number, slot: Some(slot), room });
    }
    let (mut held, mut seen) = (Vec::new(), vec![0; instance.events.len()]);
    for (Lesson { course, number, slot, room, .. }, _) in joined(lessons, instance) {
        let event =
            course + number.unwrap_or(seen[course]).min(instance.course_of[course].len() - 1);
        seen[course] += 1;
        held.extend(slot.map(|slot| PreviousSession { event, slot, room }));
    }
    if held.is_empty() {
        return Err(text.error("this timetable places none of the school's courses"));
    }
    let note = |(kind, names): (&str, &Vec<String>)| {
        sentence(&format!("{}: {kind} that the school no longer has", text.path().display()), names)
    };
    Ok((held, ["courses", "rooms"].into_iter().zip(&gone).filter_map(note).collect()))
}
