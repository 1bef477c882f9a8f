//! Rules of selection, replacement and acceptance that are written in Python.

use heurikit::evolution::{Generation, Pool, Replacement, Selection, Survivors};
use heurikit::local::{Acceptance, Limit, Stage};
use heurikit::prelude::*;
use numpy::{PyArray1, PyArray2};
use pyo3::prelude::*;
use serde_json::Value;

use crate::function::Function;

/// A Python function of the population, a count and a NumPy generator, which returns the indices of
/// so many parents.
#[plugin(kind::Selection, "python")]
struct SelectionSpec {
    /// The name of the function, among those that Python has passed.
    function: String,
}

impl Spec<kind::Selection> for SelectionSpec {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Selection>> {
        Ok(Box::new(Choice {
            function: Function::named(&self.function)?,
            problem: problem.clone(),
        }))
    }
}

/// A Python function of the parents with their offspring, a size and a NumPy generator, which returns
/// the indices of the survivors.
#[plugin(kind::Replacement, "python")]
struct ReplacementSpec {
    /// The name of the function, among those that Python has passed.
    function: String,
}

impl Spec<kind::Replacement> for ReplacementSpec {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Replacement>> {
        Ok(Box::new(Choice {
            function: Function::named(&self.function)?,
            problem: problem.clone(),
        }))
    }
}

/// A Python function of the search's stage and a NumPy generator, which returns the greatest rise in
/// cost to accept.
#[plugin(kind::Acceptance, "python")]
struct AcceptanceSpec {
    /// The name of the function, among those that Python has passed.
    function: String,
}

impl Spec<kind::Acceptance> for AcceptanceSpec {
    fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Acceptance>> {
        Ok(Box::new(Function::named(&self.function)?))
    }
}

impl Acceptance for Function {
    fn limit(&self, stage: &Stage, rng: &mut Rng) -> Limit {
        let arguments = ((stage.temperature, stage.progress, stage.cost, stage.record), rng.bits());
        let rise = self.consult(|rule| rule.call_method1("accept", arguments)?.extract());
        rise.map_or_else(Limit::none, Limit::rise)
    }
}

/// A function that chooses among individuals. If it fails, the run ends after a step with the first.
struct Choice {
    function: Function,
    problem: BoundProblem,
}

impl Choice {
    fn members(&self, members: &[Individual], fitness: &[f64]) -> Members {
        Members {
            problem: self.problem.clone(),
            members: members.to_vec(),
            fitness: fitness.to_vec(),
        }
    }
}

impl Selection for Choice {
    fn select(&self, pool: Pool<'_>, fitness: &[f64], count: usize, rng: &mut Rng) -> Vec<usize> {
        let seed = rng.bits();
        let chosen = self.function.consult(|rule| {
            rule.call_method1("select", (self.members(pool.members, fitness), count, seed))?
                .extract()
        });
        chosen.unwrap_or_else(|| (0..pool.members.len()).cycle().take(count).collect())
    }
}

impl Replacement for Choice {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        let Generation { members, parents, origins, size, fitness, rng, .. } = generation;
        let (fitness, seed) = (fitness.assess(Pool::new(members)), rng.bits());
        // The first population has no one to replace.
        let chosen = (members.len() > size).then(|| {
            self.function.consult(|rule| {
                let arguments = (self.members(members, &fitness), parents, origins, size, seed);
                rule.call_method1("replace", arguments)?.extract()
            })
        });
        let first = || (0..size.min(members.len())).collect();
        Survivors::new(chosen.flatten().unwrap_or_else(first))
    }
}

/// The engine's side of a `heurikit.Population`.
#[pyclass(frozen, module = "heurikit._heurikit")]
pub(crate) struct Members {
    problem: BoundProblem,
    members: Vec<Individual>,
    fitness: Vec<f64>,
}

#[pymethods]
impl Members {
    fn fitness<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, &self.fitness)
    }

    fn objectives<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let rows = Vec::from_iter(self.members.iter().map(|it| self.problem.natural(it.score())));
        Ok(PyArray2::from_vec2(py, &rows)?)
    }

    fn violations<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_iter(py, self.members.iter().map(|it| it.score().violation()))
    }

    /// As a JSON list.
    fn solutions(&self) -> String {
        Value::from_iter(self.members.iter().map(|it| self.problem.encode(it.solution())))
            .to_string()
    }
}
