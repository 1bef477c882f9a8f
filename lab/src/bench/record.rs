//! What is saved of one run: its counts, its front, a few solutions, and how the front grew.

use std::path::Path;

use heurikit_framework::spread;
use heurikit_framework::text::{Text, write_whole_with};
use heurikit_framework::{HistoryRow, OperatorRow, Outcome, Result, StoppedBy};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::manifest::FORMAT;
use super::model::ModelSample;
use super::program;

/// The most points in a snapshot.
pub(super) const SNAPSHOT_POINTS: usize = 100;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct RunRecord {
    pub format: u32,
    /// The release of heurikit that made the run.
    pub version: String,
    /// A hash of the executable that made it. Release 0.1.0 recorded none.
    #[serde(default)]
    pub program: Option<String>,
    pub seed: u64,
    pub evaluations: u64,
    pub iterations: u64,
    pub seconds: f64,
    pub stopped_by: StoppedBy,
    /// That of the front; none if it is empty.
    pub violation: Option<f64>,
    /// Objective values, in their natural sign.
    pub front: Vec<Vec<f64>>,
    /// What the run says under `study`, `problem` and, for one objective, `details`.
    pub figures: Value,
    pub solutions: Vec<Value>,
    pub snapshots: Vec<FrontSnapshot>,
    /// How the options of each `choice`, `adaptive` and other learner fared over the whole run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub operators: Vec<OperatorRow>,
    /// It has no answer where one of the `solutions` can serve.
    #[serde(default)]
    model: ModelSample,
}

/// The feasible members of the archive at one moment, or some that stand for them.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct FrontSnapshot {
    pub evaluations: u64,
    pub seconds: f64,
    pub front: Vec<Vec<f64>>,
}

impl FrontSnapshot {
    /// The rows of a run's history that hold a front or, with one objective, an improvement.
    fn all_of(history: &[HistoryRow]) -> Vec<Self> {
        let snapshot = |row: &HistoryRow| Self {
            evaluations: row.evaluations,
            seconds: row.seconds,
            front: if row.best.len() == 1 { vec![row.best.clone()] } else { row.front.clone() },
        };
        let feasible = history.iter().filter(|row| row.violation == 0.0);
        let mut snapshots =
            Vec::from_iter(feasible.map(snapshot).filter(|it| !it.front.is_empty()));
        let last = snapshots.pop();
        snapshots.dedup_by(|later, kept| later.front == kept.front);
        snapshots.extend(last);
        snapshots
    }
}

impl RunRecord {
    pub fn new(outcome: &Outcome, solutions: usize) -> Self {
        let (problem, front) = (&outcome.problem, &outcome.front);
        let best = front.first().filter(|_| problem.objectives().len() == 1);
        let solution = |index: usize| {
            let member = &front[index];
            json!({
                "objectives": problem.natural(member.score()),
                "solution": problem.encode(member.solution()),
            })
        };
        let mut model = ModelSample::of(outcome);
        model.answer.take_if(|_| solutions > 0 && problem.constraints().is_empty());
        let last_counted = outcome.operators.last().map(|row| row.evaluations);
        let totals = outcome.operators.iter().filter(|row| Some(row.evaluations) == last_counted);
        Self {
            model,
            operators: totals.cloned().collect(),
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            program: program::current().map(str::to_owned),
            seed: outcome.seed,
            evaluations: outcome.evaluations,
            iterations: outcome.iterations,
            seconds: outcome.seconds,
            stopped_by: outcome.stopped_by,
            violation: front.first().map(|member| member.score().violation()),
            front: front.iter().map(|member| problem.natural(member.score())).collect(),
            figures: json!({
                "study": outcome.findings.as_ref().map(|findings| &findings.json),
                "problem": problem.facts(),
                "details": best.map(|member| problem.details(member.solution())),
            }),
            solutions: spread(front.len(), solutions).map(solution).collect(),
            snapshots: FrontSnapshot::all_of(if outcome.findings.is_none() {
                &outcome.history
            } else {
                &[]
            }),
        }
    }

    /// That of another tool's run, which has found nothing yet. Its `evaluations` stay 0 unless they
    /// are known, and its other counts mean nothing.
    pub fn imported(seed: u64) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            program: None,
            seed,
            evaluations: 0,
            iterations: 0,
            seconds: 0.0,
            stopped_by: StoppedBy::Finished,
            violation: None,
            front: Vec::new(),
            figures: Value::Null,
            solutions: Vec::new(),
            snapshots: Vec::new(),
            operators: Vec::new(),
            model: ModelSample::default(),
        }
    }

    /// The record at `path`, if it is whole and is that of `seed` on a problem with so many
    /// `objectives`.
    pub fn read(path: &Path, seed: u64, objectives: usize) -> Option<Self> {
        let record: Self = Text::read(path).ok()?.json().ok()?;
        let earlier = record.snapshots.iter().flat_map(|snapshot| &snapshot.front);
        let fits = record.front.iter().chain(earlier).all(|point| point.len() == objectives);
        (fits && record.format == FORMAT && record.seed == seed).then_some(record)
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        write_whole_with(path, |out| {
            serde_json::to_writer(&mut *out, self)?;
            writeln!(out)
        })
    }

    pub fn model_sample(mut self) -> ModelSample {
        let middle = self.solutions.get(self.solutions.len() / 2);
        if let (None, Some(Value::Object(mut answer))) = (&self.model.answer, middle.cloned()) {
            answer.insert("violation".to_owned(), self.violation.into());
            self.model.answer = Some(answer.into());
        }
        self.model
    }

    pub fn is_feasible(&self) -> bool {
        self.violation == Some(0.0) && !self.front.is_empty()
    }

    /// Every number among the figures, under its dotted key. An item of a list goes by its `name`
    /// if it has one, and by its number from 0 otherwise. True counts as 1, and `null` as NaN.
    pub fn numbers(&self) -> Vec<(String, f64)> {
        fn collect(key: &str, value: &Value, numbers: &mut Vec<(String, f64)>) {
            match value {
                Value::Object(table) => {
                    table
                        .iter()
                        .for_each(|(name, item)| collect(&format!("{key}.{name}"), item, numbers));
                }
                Value::Array(items) => {
                    for (index, item) in items.iter().enumerate() {
                        let name = item["name"].as_str().map_or(index.to_string(), str::to_owned);
                        collect(&format!("{key}.{name}"), item, numbers);
                    }
                }
                Value::Bool(truth) => numbers.push((key.to_owned(), f64::from(*truth))),
                Value::String(_) => {}
                _ => numbers.push((key.to_owned(), value.as_f64().unwrap_or(f64::NAN))),
            }
        }
        let mut numbers = Vec::new();
        for (key, value) in self.figures.as_object().into_iter().flatten() {
            if !value.is_null() {
                collect(key, value, &mut numbers);
            }
        }
        numbers
    }
}
