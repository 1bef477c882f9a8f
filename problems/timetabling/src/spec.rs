//! The `timetabling` plugin: how a recipe names an instance.

use std::path::PathBuf;

use heurikit_framework::prelude::*;
use heurikit_text::{counted, normalised};

use crate::formats::school::{self, School};
use crate::formats::{named, sln, tim, times};
use crate::generate::RandomTimetabling;
use crate::instance::Instance;
use crate::instance::previous::PreviousSession;
use crate::instance::week::{MOST_DAYS, Week};
use crate::instance::weights::Weights;
use crate::problem::Timetabling;

/// For each table of a school, the names that its sheet may have. The first is its key.
const SHEETS: [&[&str]; 5] = [
    &["courses", "subjects"],
    &["rooms"],
    &["enrolments", "enrollments", "students"],
    &["unavailable", "unavailability"],
    &["pinned", "pins"],
];

/// Post-enrolment course timetabling: give each event a timeslot and a room, with the least penalty
/// for the students.
///
/// Give `instance`, or `generate`, or `workbook`, or all of `courses`, `rooms` and `enrolments`.
#[plugin(kind::Problem, "timetabling")]
struct TimetablingSpec {
    /// A `.tim` file of the 2002 or the 2007 International Timetabling Competition.
    instance: Option<PathBuf>,
    /// A table with the columns `course`, `sessions` (a week) and, optionally, `length` (the
    /// periods in a row that each session takes), `features` and `teacher`.
    courses: Option<PathBuf>,
    /// A table with the columns `room`, `capacity` and, optionally, `features`.
    rooms: Option<PathBuf>,
    /// A table with the columns `student` and `course`.
    enrolments: Option<PathBuf>,
    /// A table with the columns `name` (a teacher, room or course), `day` and `period`. An empty
    /// period is the whole day.
    unavailable: Option<PathBuf>,
    /// A table of sessions that have to take a slot: `course`, `day`, `period` and, optionally,
    /// `room`.
    pinned: Option<PathBuf>,
    /// An `.xlsx` file with a sheet for each of those five tables that no key names.
    workbook: Option<PathBuf>,
    /// Whether a course's sessions fall on different days, or as evenly as their number allows.
    #[param(default = false)]
    one_session_a_day: bool,
    /// The weight of each soft count in the penalty.
    weights: Option<Weights>,
    /// The timetable in force. The number of its sessions that move is then a second objective.
    previous: Option<PathBuf>,
    /// A random instance that has a timetable with no penalty.
    generate: Option<RandomTimetabling>,
    /// The days of the week.
    #[param(default = 5, min = 1, max = MOST_DAYS)]
    days: usize,
    /// A name for each day. Without them, the tables may use English names, from Monday.
    day_names: Option<Vec<String>>,
    /// The timeslots of each day.
    #[param(default = 9, min = 1, max = 16)]
    slots_per_day: usize,
}

impl Spec<kind::Problem> for TimetablingSpec {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let week = Week { days: self.days, slots_per_day: self.slots_per_day };
        let keys = SHEETS.iter().map(|names| names[0]).zip(self.tables());
        let given = keys
            .chain([("workbook", &self.workbook)])
            .find(|(_, path)| path.is_some())
            .map(|(key, _)| key);
        let (mut description, mut notes) = match (&self.instance, &self.generate, given) {
            (Some(path), None, None) => (tim::read(&Text::read(path)?, week)?, Vec::new()),
            (None, Some(generate), None) => (generate.plant(week)?.0, Vec::new()),
            (None, None, Some(given)) => {
                self.school(given, week).map(|school| (school.description, school.notes))?
            }
            (None, None, None) => {
                let sources = "`instance`, or `generate`, or `courses`, `rooms` and `enrolments`";
                return Err(Error::input(format!("the problem needs {sources}")));
            }
            (instance, generate, _) => {
                let keys = [
                    instance.as_ref().map(|_| "instance"),
                    generate.as_ref().map(|_| "generate"),
                    given,
                ];
                let keys: Vec<&str> = keys.into_iter().flatten().collect();
                let message = format!("the problem has both `{}` and `{}`", keys[0], keys[1]);
                let help = r#"to replace the whole table: --set 'problem={type="timetabling", instance="..."}'"#;
                return Err(Error::parameter(keys[0], message).help(help));
            }
        };
        let is_named = given.is_some();
        description.rules.day_names = self.day_names()?;
        description.rules.one_session_a_day = self.one_session_a_day && is_named;
        if self.one_session_a_day && !is_named {
            notes.push("`one_session_a_day` is not used: these events form no courses".to_owned());
        }
        description.rules.weights = self.weights.unwrap_or_default();
        if description.rules.weights.teacher_idle > 0.0 && description.rules.teachers.is_empty() {
            notes
                .push("the weight of `teacher_idle` is not used: there are no teachers".to_owned());
        }
        let mut instance = Instance::new(description);
        if let Some(path) = &self.previous {
            let text = Text::read_sheet(path, &["previous", "timetable"])?;
            let (held, remarks) = if is_named && named::looks_like(&text) {
                named::read_previous(&text, &instance)?
            } else {
                let timetable = sln::read(&text, &instance)?;
                let held = timetable.placed().map(|(event, at)| PreviousSession {
                    event,
                    slot: at.slot(),
                    room: Some(at.room()),
                });
                (held.collect(), Vec::new())
            };
            instance.replan_from(held);
            notes.extend(remarks);
        }
        BoundProblem::new(Timetabling { instance: instance.into(), notes, is_named })
    }
}

impl TimetablingSpec {
    /// In the order of [`SHEETS`].
    fn tables(&self) -> [&Option<PathBuf>; 5] {
        [&self.courses, &self.rooms, &self.enrolments, &self.unavailable, &self.pinned]
    }

    fn day_names(&self) -> Result<Vec<String>> {
        let Some(names) = &self.day_names else { return Ok(Vec::new()) };
        let names: Vec<String> = names.iter().map(|name| normalised(name).into_owned()).collect();
        if names.len() != self.days {
            let cause =
                format!("there are {}, and `days` is {}", counted(names.len(), "name"), self.days);
            return Err(Error::parameter("day_names", cause));
        }
        match (1..names.len()).find(|&day| names[..day].contains(&names[day])) {
            Some(day) => {
                Err(Error::parameter("day_names", format!("`{}` is listed twice", names[day])))
            }
            None => Ok(names),
        }
    }

    /// `given` is a key that makes the problem a school.
    fn school(&self, given: &str, week: Week) -> Result<School> {
        let book = self
            .workbook
            .as_ref()
            .map(|path| Text::read_sheet(path, &SHEETS.concat()))
            .transpose()?;
        if book.as_ref().is_some_and(|book| book.sheet().is_none()) {
            return Err(Error::parameter("workbook", "this is not an `.xlsx` file"));
        }
        let mut tables = Vec::new();
        for (path, names) in self.tables().into_iter().zip(SHEETS) {
            let is_wanted = |sheet: &String| names.contains(&sheet.trim().to_lowercase().as_str());
            let has_sheet = book.as_ref().is_some_and(|book| book.sheets().iter().any(is_wanted));
            let path = path.as_ref().or(self.workbook.as_ref().filter(|_| has_sheet));
            tables.push(path.map(|path| Text::read_sheet(path, names)).transpose()?);
        }
        let [courses, rooms, enrolments] = [0, 1, 2].map(|table| {
            let sheet = if book.is_some() { ", as a sheet or a key" } else { "" };
            let missing = || {
                Error::parameter(
                    given,
                    format!("a school also needs `{}`{sheet}", SHEETS[table][0]),
                )
            };
            tables[table].as_ref().ok_or_else(missing)
        });
        let mut school = school::read(courses?, rooms?, enrolments?, week)?;
        school.description.rules.day_names = self.day_names()?;
        if let Some(text) = &tables[3] {
            school.notes.extend(times::read_unavailable(text, &mut school.description)?);
        }
        if let Some(text) = &tables[4] {
            school.notes.extend(times::read_pins(text, &mut school.description)?);
        }
        let read = || tables.iter().flatten();
        let is_unused = |sheet: &&String| read().all(|text| text.sheet() != Some(sheet.as_str()));
        let sheets = book.iter().chain(read()).map(Text::sheets).find(|sheets| !sheets.is_empty());
        let unused: Vec<&str> =
            sheets.unwrap_or_default().iter().filter(is_unused).map(String::as_str).collect();
        school.notes.extend((!unused.is_empty()).then(|| {
            format!("sheets that give none of the school's tables: `{}`", unused.join("`, `"))
        }));
        school.notes.dedup();
        Ok(school)
    }
}
