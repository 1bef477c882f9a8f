//! Plugins whose results the recipe dictates, so that a report can be checked against arithmetic.

use heurikit_framework::prelude::*;
use heurikit_framework::{Findings, Sense, Study};
use serde::{Deserialize, Serialize};
use serde_json::json;

/// Objective values, then the violation.
#[derive(Clone, Serialize, Deserialize)]
pub struct Values(pub Vec<f64>);

impl Representation for Values {
    const NAME: &'static str = "values";
    type Space = ();

    fn random((): &(), _: &mut Rng) -> Self {
        Self(Vec::new())
    }

    fn check(&self, (): &()) -> Result<(), String> {
        Ok(())
    }
}

/// Scores a solution as the values that it holds.
#[plugin(kind::Problem, "echo")]
struct Echo {
    /// The direction of each objective.
    #[param(toml = "['minimise']")]
    senses: Vec<Sense>,
    /// Added to every objective value.
    #[param(default = 0.0)]
    offset: f64,
    /// The true front.
    front: Option<Vec<Vec<f64>>>,
    /// A file, which is never read.
    #[allow(dead_code)]
    file: Option<std::path::PathBuf>,
}

impl Problem for Echo {
    type Solution = Values;

    fn objectives(&self) -> Vec<Objective> {
        self.senses
            .iter()
            .zip(1..)
            .map(|(&sense, number)| Objective::new(format!("f{number}"), sense))
            .collect()
    }

    fn space(&self) {}

    fn true_front(&self) -> Option<Vec<Vec<f64>>> {
        self.front.clone()
    }

    fn evaluate(&self, Values(values): &Values) -> Evaluation {
        let (objectives, violation) = values.split_at(self.senses.len());
        Evaluation::new(objectives.iter().map(|value| value + self.offset))
            .with_violation(violation.iter().sum())
    }
}

/// Finds the solutions listed for its seed. It fails if there are none, and panics if the seed has no list.
#[plugin(kind::Algorithm, "scripted")]
struct Scripted {
    /// For each seed from 1, its solutions.
    finds: Vec<Vec<Vec<f64>>>,
}

impl Algorithm for Scripted {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        let finds = &self.finds[search.seed() as usize - 1];
        let found = search.parallel(finds.len(), |index, worker| {
            worker.evaluate(heurikit_framework::AnySolution::new(Values(finds[index].clone())))
        });
        search.offer(found.iter().flatten());
        if finds.is_empty() { Err(Error::failure("the script is empty")) } else { Ok(()) }
    }

    fn step(&self, (): &mut (), _: &mut Search) -> Result<Step> {
        Ok(Step::Finished)
    }
}

/// Reports multiples of its seed.
#[plugin(kind::Study, "multiples")]
struct Multiples {
    /// What the seed is multiplied by.
    factor: u64,
}

impl Algorithm for Multiples {
    type State = ();

    fn init(&self, _: &mut Search) -> Result<()> {
        Ok(())
    }

    fn step(&self, (): &mut (), _: &mut Search) -> Result<Step> {
        Ok(Step::Finished)
    }
}

impl Study for Multiples {
    fn findings(&self, (): &(), search: &mut Search) -> Result<Findings> {
        let (mut findings, multiple) = (Findings::default(), search.seed() * self.factor);
        let odd = (search.seed() % 2 == 1).then_some(multiple);
        findings.json = json!({ "kinds": [{ "name": "all", "multiple": multiple }, { "name": "odd", "multiple": odd }] });
        Ok(findings)
    }
}
