//! The problem `python`, whose model is a function in the calling interpreter.

use std::any::Any;

use heurikit::plugin::Either;
use heurikit::prelude::*;
use heurikit_external::declaration::{
    ConstraintSpec, Model, NamedSpec, ObjectiveSpec, Vector, declare,
};
use pyo3::intern;
use pyo3::prelude::*;

use crate::arrays::{self, Table};
use crate::host::{Ending, Host};

/// A Python function, as `heurikit.minimize` describes it. A recipe with it runs from Python alone,
/// which passes the function.
#[plugin(kind::Problem, "python")]
#[expect(dead_code, reason = "the Python side reads `bare`, `vectorized` and `on_failure`")]
struct FunctionSpec {
    /// What a solution is: a table for one vector, or a list of named variables.
    variables: Either<Vector, Vec<NamedSpec>>,
    /// Whether the function takes the value of its only named variable, in place of a dict.
    #[param(default = false)]
    bare: bool,
    /// Whether the function takes a whole batch of solutions.
    #[param(default = false)]
    vectorized: bool,
    /// The objectives, in the order of the answers.
    #[param(non_empty)]
    objectives: Vec<ObjectiveSpec>,
    /// The named constraints, in the order of the answers.
    #[param(toml = "[]")]
    constraints: Vec<ConstraintSpec>,
    /// What follows when the function raises, or gives a value that is not finite.
    #[param(default = "stop", neutral)]
    on_failure: OnFailure,
}

#[parameters]
enum OnFailure {
    /// The run ends.
    Stop,
    /// The solution counts as a failure, and the search goes on.
    Skip,
}

impl Spec<kind::Problem> for FunctionSpec {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        declare(&self.variables, &self.objectives, &self.constraints, self)
    }
}

impl Model for FunctionSpec {
    fn on<S: Representation<Space: Clone>>(
        &self,
        space: S::Space,
        objectives: Vec<Objective>,
        constraints: Vec<Constraint>,
    ) -> Result<BoundProblem> {
        BoundProblem::new(Function::<S> { space, objectives, constraints, host: Host::current() })
    }
}

struct Function<S: Representation> {
    space: S::Space,
    objectives: Vec<Objective>,
    constraints: Vec<Constraint>,
    host: Option<Arc<Host>>,
}

impl<S: Representation<Space: Clone>> Problem for Function<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        self.objectives.clone()
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.constraints.clone()
    }

    fn space(&self) -> S::Space {
        self.space.clone()
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        self.evaluate_until(solution, &|| false)
    }

    fn evaluate_until(&self, solution: &S, cancelled: &dyn Fn() -> bool) -> Evaluation {
        let answers = self.evaluate_batch(&[solution], cancelled);
        answers.and_then(|mut answers| answers.pop()).unwrap_or_else(Evaluation::skipped)
    }

    fn evaluate_batch(
        &self,
        solutions: &[&S],
        cancelled: &dyn Fn() -> bool,
    ) -> Option<Vec<Evaluation>> {
        let Some(host) = &self.host else {
            let error = Error::input("the problem is a Python function, and none was given")
                .help("in Python, pass it as `fun` to `heurikit.run` or `heurikit.resume`");
            return Some(vec![Evaluation::failed(error); solutions.len()]);
        };
        if host.has_raised() {
            return Some(vec![Evaluation::interrupted(); solutions.len()]);
        }
        let solutions = Vec::from_iter(solutions.iter().map(|&solution| solution as &dyn Any));
        Some(evaluate(host, &solutions, self.objectives.len(), cancelled))
    }
}

/// The answers are fetched apart from the work, so that those given before an exception are kept.
fn evaluate(
    host: &Host,
    solutions: &[&dyn Any],
    objectives: usize,
    cancelled: &dyn Fn() -> bool,
) -> Vec<Evaluation> {
    let worked = host.call(|host| {
        let py = host.py();
        let work =
            host.call_method1(intern!(py, "evaluate"), (arrays::columns(py, solutions)?,))?;
        for pause in work.try_iter()? {
            pause?;
            if cancelled() {
                break;
            }
        }
        Ok(())
    });
    let fetch = || {
        host.call(|host| {
            let answers = host.call_method1(intern!(host.py(), "answers"), (solutions.len(),))?;
            let (table, unanswered): (Table, Vec<usize>) = answers.extract()?;
            Ok((arrays::evaluations(table, objectives)?, unanswered))
        })
    };
    let mut ending = worked.err();
    // Ctrl-C may strike in the fetching too.
    let fetched = fetch().or_else(|cause| {
        ending.get_or_insert(cause);
        fetch()
    });
    let (mut evaluations, unanswered) = fetched.unwrap_or_else(|_| {
        (vec![Evaluation::skipped(); solutions.len()], Vec::from_iter(0..solutions.len()))
    });
    if let Some(ending) = ending
        && let Some(first) = unanswered.first().and_then(|&index| evaluations.get_mut(index))
    {
        *first = match ending {
            Ending::Interrupt => Evaluation::interrupted(),
            Ending::Failure(error) => Evaluation::failed(error),
        };
    }
    evaluations
}
