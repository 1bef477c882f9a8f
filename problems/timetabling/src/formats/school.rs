//! A school's own data: courses, rooms and enrolments, as three tables from a spreadsheet.

use std::collections::{BTreeMap, BTreeSet};

use heurikit_framework::Result;
use heurikit_text::{Column, Label, LabelColumns, Roster, Row, Table, Text, counted, is_total};

use super::times::position;
use crate::instance::week::Week;
use crate::instance::{
    Event, InstanceData, MOST_ATTENDANCES, MOST_EVENTS, MOST_FEATURES, MOST_ROOMS, MOST_STUDENTS,
    Room, Rules, Teacher,
};

pub(super) const COURSE: &[&str] = &["course", "subject", "module", "class"];
pub(super) const ROOM: &[&str] = &["room", "classroom", "venue"];
const SESSIONS: &[&str] =
    &["sessions", "sessions a week", "sessions per week", "weekly sessions", "lessons"];
const CAPACITY: &[&str] = &["capacity", "seats", "size", "places"];
const FEATURES: &[&str] =
    &["features", "features needed", "feature", "needs", "requires", "equipment", "facilities"];
const TEACHERS: &[&str] = &[
    "teacher",
    "teachers",
    "lecturer",
    "lecturers",
    "instructor",
    "instructors",
    "tutor",
    "taught by",
];
const STUDENT: &[&str] = &["student", "pupil"];
/// The titles that need no noun, in the table that lists the things themselves.
const PLAIN: &[&str] = &["name", "title", "id", "code"];

/// An instance, and what the user should know about how it was read.
pub(crate) struct School {
    pub(crate) description: InstanceData,
    pub(crate) notes: Vec<String>,
}

/// The courses of these events.
pub(super) fn courses_of(events: &[Event]) -> Roster {
    let firsts = events.iter().filter(|event| event.session <= 1);
    Roster::of_shown(firsts.map(|event| (&*event.name, event.id.as_deref())))
}

pub(super) fn rooms_of(rooms: &[Room]) -> Roster {
    Roster::of_shown(rooms.iter().map(|room| (&*room.name, room.id.as_deref())))
}

/// The one of `known` that `row` refers to in `columns`.
pub(super) fn find(known: &Roster, row: Row, columns: LabelColumns, kind: &str) -> Result<usize> {
    known.find(row.label(columns)?, kind, |cause| row.error_in(columns.name, cause))
}

/// Adds the thing that `row` lists, which no earlier row may have.
fn define(known: &mut Roster, row: Row, columns: LabelColumns) -> Result<()> {
    let label = row.label(columns)?;
    let twice = || row.error_in(columns.name, format!("`{:.60}` is listed twice", label.name));
    known.define(label).map(drop).ok_or_else(twice)
}

/// Leaves out the totals of a table whose rows name a thing in `columns`, and gives notes.
pub(super) fn drop_totals(table: &mut Table, columns: LabelColumns) -> Vec<String> {
    table.drop_totals(|row| row.optional_label(columns).is_some_and(|label| !is_total(label.name)))
}

/// The items of a cell that lists several.
pub(super) fn list(cell: &str) -> impl Iterator<Item = &str> {
    cell.split([';', ',', '|', '\n']).map(str::trim).filter(|item| !item.is_empty())
}

/// What parts the names in `cell`. They may have commas, if something else does.
fn separator(cell: &str) -> char {
    [';', '|', '\n'].into_iter().find(|&mark| cell.contains(mark)).unwrap_or(',')
}

/// Each of the things that a cell of names lists, with the id at its place in the cell of ids.
fn parted<'a>(Label { id, name }: Label<'a>) -> Vec<Label<'a>> {
    let items = |cell: &'a str| {
        Vec::from_iter(cell.split(separator(cell)).map(str::trim).filter(|item| !item.is_empty()))
    };
    let names = items(name);
    let Some(ids) = id.map(items) else { return names.into_iter().map(Label::from).collect() };
    let name = |at: usize| match ids.len() {
        count if count == names.len() => names[at],
        1 => name,
        _ => ids[at],
    };
    (0..ids.len()).map(|at| Label { id: Some(ids[at]), name: name(at) }).collect()
}

/// The numbers of `labels`, in ascending order and once each.
fn enter_all<'a>(
    known: &mut Roster,
    labels: impl Iterator<Item = Label<'a>>,
    row: Row,
) -> Result<Vec<usize>> {
    let numbers = labels.map(|label| known.enter(label, |cause| row.error(cause)));
    Ok(numbers.collect::<Result<BTreeSet<_>>>()?.into_iter().collect())
}

/// Whether `id` is the student's, and not the enrolment's: one comes again, and always with one name.
fn identifies(table: &Table, id: Column, name: Column) -> bool {
    let mut names = BTreeMap::new();
    let mut pairs = table.rows().map(|row| (row.optional_text(id), row.optional_text(name)));
    pairs.all(|(id, name)| *names.entry(id).or_insert(name) == name)
        && names.len() < table.rows().len()
}

/// A note that lists the first few `names`, if there are any.
pub(super) fn sentence(start: &str, names: &[impl AsRef<str>]) -> Option<String> {
    let listed: Vec<&str> = names.iter().take(10).map(AsRef::as_ref).collect();
    let more = if names.len() > listed.len() { ", ..." } else { "" };
    (!names.is_empty()).then(|| format!("{start}: `{}`{more}", listed.join("`, `")))
}

fn within_limit(row: Row, count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(row.error(format!("this makes {count} {what}, and the limit is {limit}")));
    }
    Ok(())
}

/// The periods that a session takes after its first. An empty cell means a single period.
fn further_periods(row: Row, column: Option<Column>, week: Week) -> Result<usize> {
    let Some(column) = column.filter(|&column| row.optional_text(column).is_some()) else {
        return Ok(0);
    };
    position(row, column, week.slots_per_day).map_err(|error| {
        error.help("`length` is the number of periods in a row that each session takes")
    })
}

/// A course: how many sessions it has, and what each of them is like.
struct Course {
    sessions: usize,
    event: Event,
}

#[derive(Default)]
struct SchoolReader {
    courses: Roster,
    features: Roster,
    students: Roster,
    teachers: Roster,
    notes: Vec<String>,
}

pub(crate) fn read(courses: &Text, rooms: &Text, enrolments: &Text, week: Week) -> Result<School> {
    let mut reader = SchoolReader::default();
    let rooms = reader.rooms(rooms)?;
    let mut courses = reader.courses(courses, week)?;
    reader.enrol(enrolments, &mut courses)?;

    let SchoolReader { features, students, teachers, mut notes, .. } = reader;
    let features = features.names();
    notes.extend(doubts(&courses, &features));
    let sessions = courses.iter().flat_map(|course| {
        (1..=course.sessions).map(|session| Event { session, ..course.event.clone() })
    });
    let (events, students) = (sessions.collect(), students.names());
    let teachers = (0..teachers.len()).map(|at| Teacher {
        name: teachers.name(at),
        id: teachers.id(at).map(str::to_owned),
        unavailable: Vec::new(),
    });
    let rules = Rules { teachers: teachers.collect(), ..Rules::default() };
    Ok(School {
        description: InstanceData { week, events, rooms, students, features, rules },
        notes,
    })
}

/// What is allowed, but is often the trace of a misspelt name.
fn doubts(courses: &[Course], features: &[String]) -> impl Iterator<Item = String> + use<> {
    let taught = || courses.iter().filter(|course| course.sessions > 0).map(|course| &course.event);
    let empty = taught().filter(|event| event.students.is_empty()).map(|event| &event.name);
    let is_needed =
        |feature: &usize| taught().any(|event| event.needs.binary_search(feature).is_ok());
    let spare =
        (0..features.len()).filter(|feature| !is_needed(feature)).map(|feature| &features[feature]);
    [
        sentence("courses with no students", &Vec::from_iter(empty)),
        sentence("features that no course needs", &Vec::from_iter(spare)),
    ]
    .into_iter()
    .flatten()
}

impl SchoolReader {
    /// Enters each feature that `row` lists.
    fn features(&mut self, row: Row, column: Option<Column>) -> Result<Vec<usize>> {
        let cell = row.optional_text(column).unwrap_or_default();
        let names = list(cell).filter(|name| !["-", "none"].contains(&&*name.to_lowercase()));
        let features = enter_all(&mut self.features, names.map(Label::from), row)?;
        within_limit(row, self.features.len(), MOST_FEATURES, "features")?;
        Ok(features)
    }

    fn rooms(&mut self, text: &Text) -> Result<Vec<Room>> {
        let titles = [ROOM, PLAIN].concat();
        let mut table = Table::read(text, &[&titles, CAPACITY])?;
        let (label, capacity) = (table.labels(&titles)?, table.column(CAPACITY)?);
        let features = table.optional_column(FEATURES)?;
        self.notes.extend(drop_totals(&mut table, label));
        self.notes.extend(table.unused_columns(label.columns().chain([capacity]).chain(features)));
        let mut names = Roster::default();
        for row in table.rows() {
            define(&mut names, row, label)?;
            within_limit(row, names.len(), MOST_ROOMS, "rooms")?;
        }
        let mut rooms = Vec::new();
        for (at, row) in table.rows().enumerate() {
            rooms.push(Room {
                name: names.name(at),
                id: names.id(at).map(str::to_owned),
                capacity: row.count(capacity)?,
                features: self.features(row, features)?,
            });
        }
        if rooms.is_empty() {
            return Err(text.error("the file lists no rooms"));
        }
        Ok(rooms)
    }

    fn courses(&mut self, text: &Text, week: Week) -> Result<Vec<Course>> {
        let titles = [COURSE, PLAIN].concat();
        let mut table = Table::read(text, &[&titles, SESSIONS])?;
        let (label, count) = (table.labels(&titles)?, table.column(SESSIONS)?);
        let features = table.optional_column(FEATURES)?;
        let length = table.optional_column(&["length"])?;
        let mut teachers = Vec::from_iter(table.optional_labels(TEACHERS)?);
        self.notes.extend(drop_totals(&mut table, label));
        // Further teachers may have columns of their own, such as `teacher 2`.
        let is_further = |title: &str| {
            let stem = title.trim_end_matches(|c: char| c.is_ascii_digit());
            stem != title
                && TEACHERS
                    .contains(&stem.trim_end_matches([' ', '_', '.']).to_lowercase().as_str())
        };
        for (column, _) in table.columns().filter(|(_, title)| is_further(title)) {
            teachers.push(LabelColumns { id: None, name: table.checked(column)? });
        }
        let used = teachers.iter().chain([&label]).flat_map(|label| label.columns());
        self.notes.extend(table.unused_columns(used.chain([count]).chain(length).chain(features)));
        table.rows().try_for_each(|row| define(&mut self.courses, row, label))?;
        let (mut courses, mut events) = (Vec::new(), 0);
        for (at, row) in table.rows().enumerate() {
            let (name, id) = (self.courses.name(at), self.courses.id(at).map(str::to_owned));
            let further_periods = further_periods(row, length, week)?;
            let sessions = row.count(count)?;
            if sessions > week.days * (week.slots_per_day / (1 + further_periods)) {
                let message = match further_periods {
                    0 => format!(
                        "{sessions} sessions do not fit in a week of {}",
                        counted(week.slots(), "slot")
                    ),
                    further => format!(
                        "{sessions} sessions of {} periods do not fit in {} of {} periods",
                        1 + further,
                        counted(week.days, "day"),
                        week.slots_per_day
                    ),
                };
                return Err(row.error_in(count, message));
            }
            events += sessions;
            within_limit(row, events, MOST_EVENTS, "sessions")?;
            let needs = self.features(row, features)?;
            let teachers = self.teachers(row, &teachers)?;
            courses.push(Course {
                sessions,
                event: Event { name, id, further_periods, needs, teachers, ..Event::default() },
            });
        }
        let mut cells = table.rows().flat_map(|row| {
            teachers.iter().filter_map(move |&at| Some((row.line(), row.optional_text(at.name)?)))
        });
        if let Some((line, cell)) =
            cells.find(|(_, cell)| separator(cell) == ',' && cell.contains(','))
        {
            let file = text.path().display();
            self.notes.push(format!("{file}:{line}: `{cell:.60}` is taken as several teachers; put `;` after a name that has a comma"));
        }
        let untaught =
            courses.iter().filter(|course| course.sessions > 0 && course.event.teachers.is_empty());
        if !teachers.is_empty() {
            self.notes.extend(sentence(
                "courses with no teacher",
                &Vec::from_iter(untaught.map(|course| &course.event.name)),
            ));
        }
        if events == 0 {
            return Err(text.error("the file lists no sessions"));
        }
        Ok(courses)
    }

    fn teachers(&mut self, row: Row, columns: &[LabelColumns]) -> Result<Vec<usize>> {
        const NOBODY: [&str; 7] = ["-", "?", "none", "n/a", "tba", "tbc", "tbd"];
        let cells = columns.iter().filter_map(|&columns| row.optional_label(columns));
        let named = cells.flat_map(parted).filter(|it| !NOBODY.contains(&&*it.name.to_lowercase()));
        let teachers = enter_all(&mut self.teachers, named, row)?;
        within_limit(row, self.teachers.len(), MOST_EVENTS, "teachers")?;
        Ok(teachers)
    }

    fn enrol(&mut self, text: &Text, courses: &mut [Course]) -> Result<()> {
        let (who, what) = ([STUDENT, &["name"]].concat(), [COURSE, &["courses"]].concat());
        let mut table = Table::read(text, &[&who, &what])?;
        let (mut who, what) = (table.labels(&who)?, table.labels(&what)?);
        if who.id.is_none() {
            who.id = table.optional_column(&["id"])?.filter(|&id| identifies(&table, id, who.name));
        }
        // A course may have a comma in its name, so the whole cell is tried first.
        let listed =
            |cell| if self.courses.matches(cell).is_empty() { parted(cell) } else { vec![cell] };
        self.notes.extend(table.drop_totals(|row| {
            let first =
                row.optional_label(what).map(|cell| parted(cell).into_iter().take(1).chain([cell]));
            first.is_some_and(|mut labels| labels.any(|it| !self.courses.matches(it).is_empty()))
        }));
        self.notes.extend(table.unused_columns(who.columns().chain(what.columns())));
        if table.rows().len() == 0 {
            return Err(text.error("the file lists no enrolments"));
        }
        let mut attendances = 0;
        for row in table.rows() {
            let student = self.students.enter(row.label(who)?, |cause| row.error(cause))?;
            within_limit(row, student + 1, MOST_STUDENTS, "students")?;
            for label in listed(row.label(what)?) {
                let place = |cause| row.error_in(what.name, cause);
                let course = &mut courses[self.courses.find(label, "course", place)?];
                course.event.students.push(student as u32);
                attendances += course.sessions;
            }
            within_limit(row, attendances, MOST_ATTENDANCES, "attendances")?;
        }
        let mut repeats = 0;
        for Course { event: Event { students, .. }, .. } in courses {
            let listed = students.len();
            students.sort_unstable();
            students.dedup();
            repeats += listed - students.len();
        }
        if repeats > 0 {
            let file = text.path().display();
            self.notes.push(format!("{file}: repeated enrolments count once ({repeats} found)"));
        }
        Ok(())
    }
}
