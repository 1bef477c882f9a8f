//! `result.json`.

use std::io::{self, Write};
use std::path::Path;

use serde::ser::Error as _;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Map, Value};

use crate::base::{Error, Result};
use crate::model::{Constraint, Evaluation, GridAxis, Objective, Score};
use crate::run::engine::{EarlierFront, Elite, OperatorRow, Outcome};
use crate::run::names::RESULT;
use crate::runtime::{AnySolution, BoundProblem, Chosen, Individual, StoppedBy};

const FORMAT: u32 = 1;

/// The content of `result.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    /// The version of this format.
    pub format: u32,
    /// The version of heurikit that wrote it; unknown for 0.1.0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    /// The seed.
    pub seed: u64,
    /// The evaluations done.
    pub evaluations: u64,
    /// Those that failed and were skipped.
    #[serde(default)]
    pub failures: u64,
    /// The iterations done.
    #[serde(default)]
    pub iterations: u64,
    /// The wall time from reading the recipe to the end of the search.
    pub seconds: f64,
    /// Why the run ended.
    pub stopped_by: StoppedBy,
    /// The error that ended it, if one did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Whether the front is feasible; a study that keeps no front says nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub feasible: Option<bool>,
    /// Facts about the instance.
    #[serde(default)]
    pub problem: Map<String, Value>,
    /// The objectives.
    pub objectives: Vec<Objective>,
    /// The named constraints, with the scales of this run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<Constraint>,
    /// The names of those that the front fails.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub violated: Vec<String>,
    /// The algorithms that `auto` chose.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub chosen: Vec<Chosen>,
    /// How the options of each `choice`, `adaptive` and other learner fared over the whole run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub operators: Vec<OperatorRow>,
    /// What a study found.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub study: Option<Value>,
    /// The non-dominated solutions, sorted by objectives.
    #[serde(serialize_with = "one_per_line")]
    pub front: Vec<FrontEntry>,
    /// The axes of the grid that `cells` lie on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub grid: Vec<GridAxis>,
    /// The solution in each cell that has one, for an archive of cells.
    #[serde(default, skip_serializing_if = "Vec::is_empty", serialize_with = "one_per_line")]
    pub cells: Vec<FrontEntry>,
}

/// A solution in `result.json` or `trials.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrontEntry {
    /// Of a trial, its number from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evaluation: Option<u64>,
    /// Among `cells`, its place on each axis of the grid, from 0.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cell: Vec<usize>,
    /// The objective values, in their natural sign.
    #[serde(serialize_with = "plain_numbers")]
    pub objectives: Vec<f64>,
    /// In a noisy run, the evaluations that they are the mean of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub samples: Option<u64>,
    /// The standard error of each mean, if there is more than one sample.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub standard_errors: Vec<f64>,
    /// The amount by which constraints are violated.
    #[serde(serialize_with = "plain_number")]
    pub violation: f64,
    /// The value of each named constraint. This and `outputs` are left out for a problem that has no
    /// named variables, constraints or outputs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub constraints: Option<Vec<f64>>,
    /// What else the model reported.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outputs: Option<Map<String, Value>>,
    /// How long a trial took, if that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    /// Why a trial failed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Kept as text, since a large front would take many times the memory as a tree of values.
    pub(super) solution: Box<RawValue>,
}

impl FrontEntry {
    /// The solution with the score that is recorded for it.
    pub fn individual(&self, problem: &BoundProblem) -> Result<Individual> {
        let mut evaluation = Evaluation::new(self.objectives.iter().copied());
        if let Some(constraints) = &self.constraints {
            evaluation = evaluation.with_constraints(constraints.iter().copied());
        }
        for (name, value) in self.outputs.iter().flatten() {
            evaluation = evaluation.with_output(name, value.clone());
        }
        // A benchmark of release 0.1 recorded no values of named constraints.
        let score = if self.constraints.is_none() && !problem.constraints().is_empty() {
            let values = self.objectives.iter().zip(problem.objectives());
            Score::new(values.map(|(value, objective)| value * objective.sense.sign()), 0.0)
        } else {
            problem.to_score(&evaluation)?
        };
        let mut score = score.ok_or_else(|| Error::input("a solution has no score"))?;
        score.violation = self.violation;
        Ok(Individual::new(self.solution(problem)?, score))
    }

    /// The solution, as one of `problem`.
    pub fn solution(&self, problem: &BoundProblem) -> Result<AnySolution> {
        problem.decode(self.encoded())
    }

    /// The solution in its JSON form.
    pub fn encoded(&self) -> Value {
        serde_json::from_str(self.solution.get()).unwrap_or_default()
    }
}

impl RunResult {
    /// The result of `outcome`.
    pub fn new(outcome: &Outcome) -> Self {
        let problem = &outcome.problem;
        let is_detailed = problem.has_parts()
            || outcome.front.iter().any(|member| member.score().detail.is_some())
            || outcome.cells.iter().any(|elite| elite.member.score().detail.is_some());
        let last_counted = outcome.operators.last().map(|row| row.evaluations);
        let entry = |member: &Individual| FrontEntry {
            evaluation: None,
            cell: Vec::new(),
            objectives: problem.natural(member.score()),
            samples: member.score().estimate().map(|it| it.samples),
            standard_errors: member
                .score()
                .estimate()
                .map(|it| it.standard_errors.clone())
                .unwrap_or_default(),
            violation: member.score().violation(),
            constraints: is_detailed.then(|| member.score().constraints().to_vec()),
            outputs: is_detailed.then(|| member.score().outputs().cloned().unwrap_or_default()),
            seconds: None,
            error: None,
            solution: to_raw_value(&problem.encode(member.solution())).unwrap_or_default(),
        };
        let in_cell =
            |elite: &Elite| FrontEntry { cell: elite.cell.clone(), ..entry(&elite.member) };
        Self {
            format: FORMAT,
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            seed: outcome.seed,
            evaluations: outcome.evaluations,
            failures: outcome.failures,
            iterations: outcome.iterations,
            seconds: outcome.seconds,
            stopped_by: outcome.stopped_by,
            error: outcome.error.as_ref().map(Error::to_string),
            feasible: (outcome.findings.is_none() || !outcome.front.is_empty())
                .then(|| outcome.is_feasible()),
            problem: problem.facts(),
            objectives: problem.objectives().to_vec(),
            constraints: problem.constraints().to_vec(),
            violated: outcome.violated().iter().map(|(it, _)| it.name.clone()).collect(),
            chosen: outcome.chosen.clone(),
            operators: Vec::from_iter(
                outcome
                    .operators
                    .iter()
                    .filter(|row| Some(row.evaluations) == last_counted)
                    .cloned(),
            ),
            study: outcome.findings.as_ref().map(|findings| findings.json.clone()),
            front: outcome.front.iter().map(entry).collect(),
            grid: outcome.grid.clone(),
            cells: outcome.cells.iter().map(in_cell).collect(),
        }
    }

    /// Reads a `result.json`, given the file or its folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let path = if path.is_dir() { path.join(RESULT) } else { path.to_owned() };
        let text = crate::base::text::Text::read(&path)?;
        let result: Self = text.stored("the result", FORMAT)?;
        match result
            .front
            .iter()
            .chain(&result.cells)
            .position(|entry| entry.objectives.len() != result.objectives.len())
        {
            Some(index) => {
                Err(text
                    .error(format!("solution {} does not have one value per objective", index + 1)))
            }
            None => Ok(result),
        }
    }

    /// Its front, for a resumed run that has yet to come as far.
    pub(super) fn as_earlier(&self, problem: &BoundProblem) -> Result<EarlierFront> {
        let front = self.front.iter().map(|entry| entry.individual(problem));
        Ok(EarlierFront { evaluations: self.evaluations, front: front.collect::<Result<_>>()? })
    }

    /// Writes the JSON text.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut *out, self)?;
        writeln!(out)
    }
}

/// A number for JSON: a whole one is written without a decimal point.
pub fn json_number(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 9e15 {
        (number as i64).into()
    } else {
        number.into()
    }
}

fn plain_number<S: Serializer>(number: &f64, out: S) -> Result<S::Ok, S::Error> {
    json_number(*number).serialize(out)
}

fn plain_numbers<S: Serializer>(numbers: &[f64], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(numbers.iter().copied().map(json_number))
}

pub(super) fn one_per_line<S: Serializer>(front: &[FrontEntry], out: S) -> Result<S::Ok, S::Error> {
    use serde::ser::SerializeSeq;
    let mut list = out.serialize_seq(Some(front.len()))?;
    front.iter().try_for_each(|entry| {
        list.serialize_element(&to_raw_value(entry).map_err(S::Error::custom)?)
    })?;
    list.end()
}
