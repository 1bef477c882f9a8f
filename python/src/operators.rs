//! Mutations and crossovers that are written in Python. They see a solution in its JSON form, so
//! they fit any problem.

use heurikit::AnySolution;
use heurikit::prelude::*;
use pyo3::intern;
use pyo3::prelude::*;
use serde_json::Value;

use crate::host::{Ending, Host};

/// A Python function of a solution and a NumPy generator, which returns the changed solution.
#[plugin(kind::Operator, "python")]
struct Mutation {
    /// The name of the function, among those that Python has passed.
    function: String,
}

impl Spec<kind::Operator> for Mutation {
    fn bind(&self, _: &BoundProblem) -> Result<BoundOperator> {
        let function = Function::named(&self.function)?;
        Ok(BoundOperator::from_fn(move |draft, worker| function.apply(&mut [draft], worker)))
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
        Ok(BoundCrossover::from_fn(move |a, b, worker| function.apply(&mut [a, b], worker)))
    }
}

struct Function {
    host: Arc<Host>,
    name: String,
}

impl Function {
    fn named(name: &str) -> Result<Self> {
        let has_it = |host: &Arc<Host>| {
            let found = host.call(|host| host.getattr("operators")?.contains(name));
            found.unwrap_or(false)
        };
        let host = Host::current().filter(has_it).ok_or_else(|| {
            Error::parameter("function", format!("the Python function `{name}` was not given"))
                .help("in Python, pass it in `operators`")
        })?;
        Ok(Self { host, name: name.to_owned() })
    }

    fn apply(&self, drafts: &mut [&mut Draft], worker: &mut Worker) {
        match self.children(drafts, worker) {
            Ok(children) => {
                drafts.iter_mut().zip(children).for_each(|(draft, child)| draft.replace(child))
            }
            Err(error) => worker.fail(error),
        }
    }

    fn children(&self, drafts: &[&mut Draft], worker: &mut Worker) -> Result<Vec<AnySolution>> {
        let (problem, seed) = (worker.problem(), worker.rng().bits());
        // The rest of a batch is not put through a function that has failed.
        if self.host.has_raised() {
            return Err(Error::failure("interrupted"));
        }
        let parents = Value::from_iter(drafts.iter().map(|draft| problem.encode(draft.solution())));
        let arguments = (&self.name, parents.to_string(), seed);
        let children: String = self
            .host
            .call(|host| host.call_method1(intern!(host.py(), "vary"), arguments)?.extract())
            .map_err(Ending::into_error)?;
        let ill_formed = |cause: &str| {
            Error::input(format!("`{}` made an ill-formed solution: {cause}", self.name))
        };
        let children: Vec<Value> =
            serde_json::from_str(&children).map_err(|cause| ill_formed(&cause.to_string()))?;
        let decode = |child| problem.decode(child).map_err(|error| ill_formed(error.message()));
        children.into_iter().map(decode).collect()
    }
}
