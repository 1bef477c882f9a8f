//! Mutations and crossovers that are written in Python. They see a solution in its JSON form, so
//! they fit any problem.

use heurikit::AnySolution;
use heurikit::prelude::*;
use pyo3::intern;
use pyo3::prelude::*;
use serde_json::Value;

use crate::function::Function;
use crate::values::{array_or_object, value};

/// A Python function of a solution and a NumPy generator, which returns the changed solution.
#[plugin(kind::Operator, "python")]
struct Mutation {
    /// The name of the function, among those that Python has passed.
    function: String,
}

impl Spec<kind::Operator> for Mutation {
    fn bind(&self, _: &BoundProblem) -> Result<BoundOperator> {
        let function = Function::named(&self.function)?;
        Ok(BoundOperator::from_fn(move |draft, worker| apply(&function, &mut [draft], worker)))
    }
}

/// A Python function of two parents and a NumPy generator, which returns two children.
#[plugin(kind::Crossover, "python")]
struct Mixing {
    /// The name of the function, among those that Python has passed.
    function: String,
}

impl Spec<kind::Crossover> for Mixing {
    fn bind(&self, _: &BoundProblem) -> Result<BoundCrossover> {
        let function = Function::named(&self.function)?;
        Ok(BoundCrossover::from_fn(move |a, b, worker| apply(&function, &mut [a, b], worker)))
    }
}

fn apply(function: &Function, drafts: &mut [&mut Draft], worker: &mut Worker) {
    match children(function, drafts, worker) {
        Ok(children) => {
            drafts.iter_mut().zip(children).for_each(|(draft, child)| draft.replace(child))
        }
        Err(error) => worker.fail(error),
    }
}

fn children(
    function: &Function,
    drafts: &[&mut Draft],
    worker: &mut Worker,
) -> Result<Vec<AnySolution>> {
    let (problem, seed) = (worker.problem(), worker.rng().bits());
    let children: Vec<Value> = function.call(|prototype| {
        let py = prototype.py();
        let parents = drafts.iter().map(|it| array_or_object(py, &problem.encode(it.solution())));
        let arguments = (parents.collect::<PyResult<Vec<_>>>()?, seed);
        prototype
            .call_method1(intern!(py, "vary"), arguments)?
            .try_iter()?
            .map(|it| value(&it?))
            .collect()
    })?;
    let ill_formed = |cause: &str| {
        Error::input(format!("`{}` made an ill-formed solution: {cause}", function.name))
    };
    let decode = |child| problem.decode(child).map_err(|error| ill_formed(error.message()));
    children.into_iter().map(decode).collect()
}
