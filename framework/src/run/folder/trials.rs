//! `trials.json`.

use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

use crate::base::Result;
use crate::base::text::Text;
use crate::model::Objective;
use crate::run::engine::Outcome;
use crate::run::result::{FrontEntry, one_per_line};
use crate::runtime::{Trial, Trials};

const FORMAT: u32 = 1;

/// The content of `trials.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrialRecords {
    /// The version of this format.
    pub format: u32,
    /// Each has its `evaluation`. One that failed has an `error`, and no objectives.
    #[serde(serialize_with = "one_per_line")]
    pub trials: Vec<FrontEntry>,
}

impl Default for TrialRecords {
    fn default() -> Self {
        Self { format: FORMAT, trials: Vec::new() }
    }
}

impl TrialRecords {
    /// Those of `outcome`.
    pub fn new(Outcome { trials, problem, .. }: &Outcome) -> Result<Self> {
        let entry = |Trial { number, solution, score, seconds }| {
            let solution = to_raw_value(&problem.encode(&solution)).unwrap_or_default();
            entry(Trial { number, solution, score, seconds }, problem.objectives())
        };
        Ok(Self { format: FORMAT, trials: trials.read(problem)?.into_iter().map(entry).collect() })
    }

    /// The same without the problem, if that has these `objectives` and encodes a solution as serde does.
    pub fn in_serde_form(trials: &Trials, objectives: &[Objective]) -> Result<Self> {
        let trials = trials.as_text()?.into_iter().map(|trial| entry(trial, objectives));
        Ok(Self { format: FORMAT, trials: trials.collect() })
    }

    /// Reads its JSON form.
    pub fn parse(text: &Text) -> Result<Self> {
        text.stored("the trials", FORMAT)
    }

    /// Its JSON form.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }
}

fn entry(trial: Trial<Box<RawValue>>, objectives: &[Objective]) -> FrontEntry {
    let Trial { number, solution, score, seconds } = trial;
    let costs = if score.is_failed() { &[] } else { score.costs() };
    let natural = costs.iter().zip(objectives).map(|(cost, it)| cost * it.sense.sign() + 0.0);
    FrontEntry {
        evaluation: Some(number),
        cell: Vec::new(),
        objectives: natural.collect(),
        samples: None,
        standard_errors: Vec::new(),
        violation: if score.is_failed() { 0.0 } else { score.violation() },
        constraints: Some(score.constraints().to_vec()).filter(|it| !it.is_empty()),
        outputs: score.outputs().cloned(),
        seconds: seconds.map(|it| (it * 1e9).round() / 1e9),
        error: score.failure().map(str::to_owned),
        solution,
    }
}
