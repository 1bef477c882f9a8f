//! The `timetabling` plugin: how a recipe names an instance, and how timetables are scored, read and
//! written.

use std::path::PathBuf;

use heurikit_framework::prelude::*;
use serde_json::{Map, Value};

use crate::distance::EventsMoved;
use crate::formats::{named, school, sln, tim};
use crate::generator::Generator;
use crate::graph::EventsBySlots;
use crate::instance::{Description, Instance};
use crate::obstacles::obstacles;
use crate::picture;
use crate::score::Breakdown;
use crate::search::Exchanges;
use crate::timetable::{Placement, Timetable};
use crate::week::Week;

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
    generate: Option<Generator>,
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
            (None, Some(generator), None) => Timetabling::new(generator.plant(week)?.0),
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

struct Timetabling {
    instance: Arc<Instance>,
    notes: Vec<String>,
    /// Whether the instance is a school's, with names of its own.
    is_named: bool,
}

impl Timetabling {
    fn new(description: Description) -> Self {
        Self { instance: Arc::new(Instance::new(description)), notes: Vec::new(), is_named: false }
    }
}

impl Problem for Timetabling {
    type Solution = Timetable;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("penalty")]
    }

    fn space(&self) -> Arc<Instance> {
        self.instance.clone()
    }

    fn evaluate(&self, timetable: &Timetable) -> Evaluation {
        let breakdown = Breakdown::of(timetable, &self.instance);
        Evaluation::from(breakdown.soft.total() as f64).with_violation(breakdown.violation() as f64)
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Timetable> {
        Capabilities::new()
            .graph(EventsBySlots::new(self.space()))
            .neighbourhood(Exchanges::default().on(self.space()))
            .distance(EventsMoved::new(self.space()))
    }

    fn bound(&self) -> Option<Vec<f64>> {
        Some(vec![0.0])
    }

    fn notes(&self) -> Vec<String> {
        let obstacles = obstacles(&self.instance).into_iter();
        let obstacles = obstacles.map(|obstacle| format!("no timetable is feasible: {obstacle}"));
        self.notes.iter().cloned().chain(obstacles).collect()
    }

    fn facts(&self) -> Map<String, Value> {
        let instance = &self.instance;
        let facts = [
            ("events", instance.events.len()),
            ("rooms", instance.rooms.len()),
            ("features", instance.features.len()),
            ("students", instance.students.len()),
            ("days", instance.week.days),
            ("slots_per_day", instance.week.slots_per_day),
        ];
        facts.into_iter().map(|(name, count)| (name.to_owned(), count.into())).collect()
    }

    fn details(&self, timetable: &Timetable) -> Map<String, Value> {
        Breakdown::of(timetable, &self.instance).details()
    }

    fn decode(&self, json: Value) -> Result<Timetable> {
        let pairs: Vec<[i64; 2]> = serde_json::from_value(json)
            .map_err(|_| Error::input("a timetable is a list of `[slot, room]`, one per event"))?;
        let placements = pairs.into_iter().enumerate().map(|(event, pair)| {
            let placement =
                Placement::within(pair, self.instance.week.slots(), self.instance.rooms.len());
            placement.map_err(|fault| Error::input(format!("event {event} {fault}")))
        });
        placements.collect::<Result<_>>().map(Timetable::new)
    }

    /// Reads `.sln`, the JSON form or, for a school, the CSV with names.
    fn read_solution(&self, text: &Text) -> Result<Timetable> {
        let first_line = text.lines().next().map_or("", |line| line.text);
        if first_line.starts_with('[') {
            self.decode(text.json()?).map_err(|error| error.in_file(text.path()))
        } else if self.is_named
            && first_line.contains(|c: char| c.is_alphabetic() || c == ',' || c == ';')
        {
            named::read(text, &self.instance)
        } else {
            sln::read(text, &self.instance)
        }
    }

    fn write_solution(&self, timetable: &Timetable) -> Vec<OutputFile> {
        let named =
            self.is_named.then(|| OutputFile::new("csv", named::write(timetable, &self.instance)));
        [OutputFile::new("sln", sln::write(timetable))].into_iter().chain(named).collect()
    }

    fn figures(&self, timetable: &Timetable) -> Vec<Figure> {
        picture::figures(timetable, &self.instance)
    }
}
