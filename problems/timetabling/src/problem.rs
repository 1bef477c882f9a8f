//! How timetables are scored, read and written.

use heurikit_framework::prelude::*;
use serde_json::{Map, Value};

use crate::ants::EventsBySlots;
use crate::distance::EventsMoved;
use crate::formats::{named, sln};
use crate::instance::Instance;
use crate::instance::obstacles::obstacles;
use crate::moves::{EventInsertions, Exchanges};
use crate::picture;
use crate::timetable::score::Breakdown;
use crate::timetable::{Placement, Timetable};

pub(crate) struct Timetabling {
    pub(crate) instance: Arc<Instance>,
    pub(crate) notes: Vec<String>,
    /// Whether the instance is a school's, with names of its own.
    pub(crate) is_named: bool,
}

impl Timetabling {
    fn moved(&self, timetable: &Timetable) -> Option<usize> {
        self.instance.previous.as_ref().map(|previous| previous.moved(timetable, &self.instance))
    }
}

impl Problem for Timetabling {
    type Solution = Timetable;

    fn objectives(&self) -> Vec<Objective> {
        let moved = self.instance.previous.as_ref().map(|_| "moved");
        ["penalty"].into_iter().chain(moved).map(Objective::minimise).collect()
    }

    fn space(&self) -> Arc<Instance> {
        self.instance.clone()
    }

    fn evaluate(&self, timetable: &Timetable) -> Evaluation {
        let breakdown = Breakdown::of(timetable, &self.instance);
        let penalty = self.instance.weights().penalty(breakdown.soft);
        Evaluation::new([penalty].into_iter().chain(self.moved(timetable).map(|it| it as f64)))
            .with_violation(breakdown.violation() as f64)
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Timetable> {
        Capabilities::new()
            .graph(EventsBySlots::new(self.space()))
            .neighbourhood(Exchanges::default().on(self.space()))
            .insertions(EventInsertions::new(self))
            .distance(EventsMoved::new(self.space()))
    }

    fn bound(&self) -> Option<Vec<f64>> {
        Some(vec![0.0; self.objectives().len()])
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
        let teachers = Some(("teachers", instance.lessons.len())).filter(|&(_, count)| count > 0);
        facts
            .into_iter()
            .chain(teachers)
            .map(|(name, count)| (name.to_owned(), count.into()))
            .collect()
    }

    fn details(&self, timetable: &Timetable) -> Map<String, Value> {
        let breakdown = Breakdown::in_full(timetable, &self.instance);
        let idle = [("idle", breakdown.soft.idle), ("teacher_idle", breakdown.soft.teacher_idle)];
        let idle = idle.into_iter().filter(|_| self.is_named || !self.instance.is_plain());
        let further = idle.chain(breakdown.school_counts().into_iter().filter(|_| self.is_named));
        let further = further.chain(self.moved(timetable).map(|moved| ("moved", moved)));
        breakdown
            .details(&self.instance)
            .into_iter()
            .chain(further.map(|(name, count)| (name.to_owned(), count.into())))
            .collect()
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
        } else if self.is_named && named::looks_like(text) {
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
