//! A school's own data: courses, rooms and enrolments, as three tables from a spreadsheet.

use std::collections::BTreeMap;

use heurikit_framework::Result;
use heurikit_text::{Column, Row, Table, Text, counted};

use crate::instance::week::Week;
use crate::instance::{
    Description, Event, MOST_ATTENDANCES, MOST_EVENTS, MOST_FEATURES, MOST_ROOMS, MOST_STUDENTS,
    Room, Rules, Teacher,
};

pub(super) const COURSE: &[&str] = &["course", "course name", "subject", "module", "class"];
pub(super) const ROOM: &[&str] = &["room", "room name", "classroom", "venue"];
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
const STUDENT: &[&str] = &["student", "student id", "student name", "pupil"];

/// An instance, and what the user should know about how it was read.
pub(crate) struct School {
    pub(crate) description: Description,
    pub(crate) notes: Vec<String>,
}

/// Names in the order of their first use. Case and runs of spaces do not tell two names apart.
#[derive(Default)]
pub(super) struct NameIndex {
    names: Vec<String>,
    index: BTreeMap<String, usize>,
}

impl NameIndex {
    pub(super) fn of<'a>(names: impl IntoIterator<Item = &'a String>) -> Self {
        let mut index = Self::default();
        for name in names {
            index.enter(name);
        }
        index
    }

    pub(super) fn key(name: &str) -> String {
        name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
    }

    pub(super) fn enter(&mut self, name: &str) -> usize {
        *self.index.entry(Self::key(name)).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.index.get(&Self::key(name)).copied()
    }

    /// The index of `name`, which `row` gives in `column`.
    pub(super) fn known(&self, name: &str, row: Row, column: Column, kind: &str) -> Result<usize> {
        self.find(name).ok_or_else(|| {
            let error = row.error_in(column, format!("there is no {kind} `{name:.60}`"));
            error.suggest(name, &self.names)
        })
    }

    /// Enters the name in `column`, which no earlier row may have.
    fn define<'a>(&mut self, row: Row<'a>, column: Column) -> Result<&'a str> {
        let (name, known) = (row.text(column)?, self.names.len());
        if self.enter(name) < known {
            return Err(row.error_in(column, format!("`{name:.60}` is listed twice")));
        }
        Ok(name)
    }

    /// Enters each feature that `row` lists.
    fn features(&mut self, row: Row, column: Option<Column>) -> Result<Vec<usize>> {
        let cell = row.optional_text(column).unwrap_or_default();
        let names = list(cell).filter(|name| !["-", "none"].contains(&&*name.to_lowercase()));
        let mut features: Vec<usize> = names.map(|name| self.enter(name)).collect();
        features.sort_unstable();
        features.dedup();
        within_limit(row, self.names.len(), MOST_FEATURES, "features")?;
        Ok(features)
    }
}

/// The items of a cell that lists several.
pub(super) fn list(cell: &str) -> impl Iterator<Item = &str> {
    cell.split([';', ',', '|', '\n']).map(str::trim).filter(|item| !item.is_empty())
}

/// What parts the names in `cell`. They may have commas, if something else does.
fn separator(cell: &str) -> char {
    [';', '|', '\n'].into_iter().find(|&mark| cell.contains(mark)).unwrap_or(',')
}

/// A note that lists the first few `names`, if there are any.
pub(super) fn sentence(start: &str, names: Vec<&String>) -> Option<String> {
    let listed: Vec<&str> = names.iter().take(10).map(|name| name.as_str()).collect();
    let more = if names.len() > listed.len() { ", ..." } else { "" };
    (!names.is_empty()).then(|| format!("{start}: `{}`{more}", listed.join("`, `")))
}

fn within_limit(row: Row, count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(row.error(format!("this makes {count} {what}, and the limit is {limit}")));
    }
    Ok(())
}

/// A course: how many sessions it has, and what each of them is like.
struct Course {
    sessions: usize,
    event: Event,
}

#[derive(Default)]
struct Reader {
    courses: NameIndex,
    features: NameIndex,
    students: NameIndex,
    teachers: NameIndex,
    notes: Vec<String>,
}

pub(crate) fn read(courses: &Text, rooms: &Text, enrolments: &Text, week: Week) -> Result<School> {
    let mut reader = Reader::default();
    let rooms = reader.rooms(rooms)?;
    let mut courses = reader.courses(courses, week)?;
    reader.enrol(enrolments, &mut courses)?;

    let Reader { features, students, teachers, mut notes, .. } = reader;
    notes.extend(doubts(&courses, &features));
    let sessions = courses.iter().flat_map(|course| {
        (1..=course.sessions).map(|session| Event { session, ..course.event.clone() })
    });
    let (events, students, features) = (sessions.collect(), students.names, features.names);
    let teachers = teachers.names.into_iter().map(|name| Teacher { name, unavailable: Vec::new() });
    let rules = Rules { teachers: teachers.collect(), ..Rules::default() };
    Ok(School {
        description: Description { week, events, rooms, students, features, rules },
        notes,
    })
}

/// What is allowed, but is often the trace of a misspelt name.
fn doubts(courses: &[Course], features: &NameIndex) -> impl Iterator<Item = String> + use<> {
    let taught = || courses.iter().filter(|course| course.sessions > 0).map(|course| &course.event);
    let empty = taught().filter(|event| event.students.is_empty()).map(|event| &event.name);
    let is_needed =
        |feature: &usize| taught().any(|event| event.needs.binary_search(feature).is_ok());
    let spare = (0..features.names.len())
        .filter(|feature| !is_needed(feature))
        .map(|feature| &features.names[feature]);
    [
        sentence("courses with no students", empty.collect()),
        sentence("features that no course needs", spare.collect()),
    ]
    .into_iter()
    .flatten()
}

impl Reader {
    /// A misspelt optional column would otherwise drop its constraints in silence.
    fn note_unused(&mut self, text: &Text, table: &Table, used: &[Option<Column>]) {
        let unused =
            table.columns().filter(|(at, name)| !used.contains(&Some(*at)) && !name.is_empty());
        let names: Vec<&str> = unused.map(|(_, name)| name).collect();
        if !names.is_empty() {
            let (file, names) = (text.path().display(), names.join("`, `"));
            self.notes.push(format!("{file}: these columns are not used: `{names}`"));
        }
    }

    /// The rows of a list of things, without a spreadsheet's row of totals under them.
    fn listed<'a>(&mut self, text: &Text, table: &'a Table, name: Column) -> Vec<Row<'a>> {
        let mut rows: Vec<Row> = table.rows().collect();
        let is_total = |row: &mut Row| {
            let name = NameIndex::key(row.optional_text(name).unwrap_or_default());
            ["total", "totals", "grand total", "sum"].contains(&name.trim_end_matches(':'))
        };
        if let Some(row) = rows.pop_if(is_total) {
            let (file, line) = (text.path().display(), row.line());
            self.notes.push(format!("{file}:{line}: the row of totals is skipped"));
        }
        rows
    }

    fn rooms(&mut self, text: &Text) -> Result<Vec<Room>> {
        let titles = [ROOM, &["name"]].concat();
        let table = Table::read(text, &[&titles, CAPACITY])?;
        let (name, capacity) = (table.column(&titles)?, table.column(CAPACITY)?);
        let features = table.optional_column(FEATURES)?;
        self.note_unused(text, &table, &[Some(name), Some(capacity), features]);
        let (mut names, mut rooms) = (NameIndex::default(), Vec::new());
        for row in self.listed(text, &table, name) {
            rooms.push(Room {
                name: names.define(row, name)?.to_owned(),
                capacity: row.count(capacity)?,
                features: self.features.features(row, features)?,
            });
            within_limit(row, rooms.len(), MOST_ROOMS, "rooms")?;
        }
        if rooms.is_empty() {
            return Err(text.error("the file lists no rooms"));
        }
        Ok(rooms)
    }

    fn courses(&mut self, text: &Text, week: Week) -> Result<Vec<Course>> {
        let titles = [COURSE, &["name"]].concat();
        let table = Table::read(text, &[&titles, SESSIONS])?;
        let (name, count) = (table.column(&titles)?, table.column(SESSIONS)?);
        let features = table.optional_column(FEATURES)?;
        let teachers = table.optional_column(TEACHERS)?;
        // Further teachers may have columns of their own, such as `teacher 2`.
        let is_further = |title: &str| {
            let stem = title.trim_end_matches(|c: char| c.is_ascii_digit());
            stem != title
                && TEACHERS
                    .contains(&stem.trim_end_matches([' ', '_', '.']).to_lowercase().as_str())
        };
        let further =
            table.columns().filter(|(_, title)| is_further(title)).map(|(column, _)| column);
        let teachers: Vec<Column> = teachers.into_iter().chain(further).collect();
        let used = [Some(name), Some(count), features]
            .into_iter()
            .chain(teachers.iter().copied().map(Some));
        self.note_unused(text, &table, &used.collect::<Vec<_>>());
        let (mut courses, mut events) = (Vec::new(), 0);
        for row in self.listed(text, &table, name) {
            let name = self.courses.define(row, name)?.to_owned();
            let (sessions, slots) = (row.count(count)?, week.slots());
            if sessions > slots {
                let message = format!(
                    "{sessions} sessions do not fit in a week of {}",
                    counted(slots, "slot")
                );
                return Err(row.error_in(count, message));
            }
            events += sessions;
            within_limit(row, events, MOST_EVENTS, "sessions")?;
            let needs = self.features.features(row, features)?;
            let teachers = self.teachers(row, &teachers)?;
            courses.push(Course {
                sessions,
                event: Event { name, needs, teachers, ..Event::default() },
            });
        }
        let mut cells = table.rows().flat_map(|row| {
            teachers.iter().filter_map(move |&at| Some((row.line(), row.optional_text(at)?)))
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
                untaught.map(|course| &course.event.name).collect(),
            ));
        }
        if events == 0 {
            return Err(text.error("the file lists no sessions"));
        }
        Ok(courses)
    }

    fn teachers(&mut self, row: Row, columns: &[Column]) -> Result<Vec<usize>> {
        let cells = columns.iter().filter_map(|&column| row.optional_text(column));
        let names = cells.flat_map(|cell| cell.split(separator(cell))).map(str::trim);
        let names = names.filter(|name| {
            !["", "-", "?", "none", "n/a", "#n/a", "tba", "tbc", "tbd"]
                .contains(&&*name.to_lowercase())
        });
        let mut teachers: Vec<usize> = names.map(|name| self.teachers.enter(name)).collect();
        teachers.sort_unstable();
        teachers.dedup();
        within_limit(row, self.teachers.names.len(), MOST_EVENTS, "teachers")?;
        Ok(teachers)
    }

    fn enrol(&mut self, text: &Text, courses: &mut [Course]) -> Result<()> {
        let (who, what) = ([STUDENT, &["name"]].concat(), [COURSE, &["courses"]].concat());
        let table = Table::read(text, &[&who, &what])?;
        // Two students may share a name, so an ID is preferred where there is one.
        let id = table.optional_column(&["student id", "student number"])?;
        let (who, what) = (id.map_or_else(|| table.column(&who), Ok)?, table.column(&what)?);
        self.note_unused(text, &table, &[Some(who), Some(what)]);
        if table.rows().len() == 0 {
            return Err(text.error("the file lists no enrolments"));
        }
        let mut attendances = 0;
        for row in table.rows() {
            let student = self.students.enter(row.text(who)?);
            within_limit(row, student + 1, MOST_STUDENTS, "students")?;
            let cell = row.text(what)?;
            // A course may have a comma in its name, so the whole cell is tried first.
            let whole = self.courses.find(cell).is_some();
            let separator = separator(cell);
            let names = cell.split(|c| !whole && c == separator);
            for name in names.map(str::trim).filter(|name| !name.is_empty()) {
                let course = &mut courses[self.courses.known(name, row, what, "course")?];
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
