//! The `timetabling` plugin: how a recipe names an instance.

use std::path::PathBuf;

use heurikit_framework::prelude::*;

use crate::formats::{school, tim};
use crate::generate::Generate;
use crate::instance::week::Week;
use crate::problem::Timetabling;

/// Post-enrolment course timetabling: give each event a timeslot and a room, with the least penalty
/// for the students.
///
/// Give `instance`, or `generate`, or all of `courses`, `rooms` and `enrolments`.
#[plugin(kind::Problem, "timetabling")]
struct TimetablingSpec {
    /// A `.tim` file of the 2002 or the 2007 International Timetabling Competition.
    instance: Option<PathBuf>,
    /// A CSV file with the columns `course`, `sessions` (a week) and, optionally, `features`.
    courses: Option<PathBuf>,
    /// A CSV file with the columns `room`, `capacity` and, optionally, `features`.
    rooms: Option<PathBuf>,
    /// A CSV file with the columns `student` and `course`.
    enrolments: Option<PathBuf>,
    /// A random instance that has a timetable with no penalty.
    generate: Option<Generate>,
    /// The days of the week.
    #[param(default = 5, min = 1, max = 14)]
    days: usize,
    /// The timeslots of each day.
    #[param(default = 9, min = 1, max = 16)]
    slots_per_day: usize,
}

impl Spec<kind::Problem> for TimetablingSpec {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let week = Week { days: self.days, slots_per_day: self.slots_per_day };
        let tables =
            [("courses", &self.courses), ("rooms", &self.rooms), ("enrolments", &self.enrolments)];
        let given = tables.iter().find(|(_, path)| path.is_some()).map(|(key, _)| *key);
        let problem = match (&self.instance, &self.generate, given) {
            (Some(path), None, None) => Timetabling::new(tim::read(&Text::read(path)?, week)?),
            (None, Some(generate), None) => Timetabling::new(generate.plant(week)?.0),
            (None, None, Some(given)) => {
                let [courses, rooms, enrolments] = tables.map(|(key, path)| match path {
                    Some(path) => Text::read(path),
                    None => Err(Error::parameter(given, format!("a school also needs `{key}`"))),
                });
                let school = school::read(&courses?, &rooms?, &enrolments?, week)?;
                Timetabling {
                    notes: school.notes,
                    is_named: true,
                    ..Timetabling::new(school.description)
                }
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
        BoundProblem::new(problem)
    }
}
