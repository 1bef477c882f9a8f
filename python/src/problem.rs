//! The problem `python`, whose model is a function in the calling interpreter.

use std::time::Duration;

use heurikit::plugin::Either;
use heurikit::prelude::*;
use heurikit::{Answer, Declared, Executor};
use heurikit_external::declaration::{
    ConstraintSpec, Model, NamedSpec, ObjectiveSpec, Vector, declare,
};
use pyo3::prelude::*;

use crate::direct::Direct;
use crate::executor::Interpreter;
use crate::host::{Ending, Host};
use crate::in_parts::Statement;
use crate::one_by_one::{OneByOne, WholeFunction};

/// A Python function, as `heurikit.minimize` describes it. A recipe with it runs from Python alone,
/// which passes the function.
#[plugin(kind::Problem, "python")]
#[expect(
    dead_code,
    reason = "the Python side reads `bare`, `vectorized`, `parts` and `on_failure`"
)]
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
    /// For a cost in parts, a digest of its scopes, prices and linear constraints.
    parts: Option<String>,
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
    fn on<S: Representation<Space: Clone>>(&self, declared: Declared<S>) -> Result<BoundProblem> {
        let Some(host) = Host::current() else {
            return BoundProblem::new(declared.evaluated_by(Absent::default));
        };
        let (objectives, constraints) = (self.objectives.len(), self.constraints.len());
        // Ask and tell has no evaluator.
        let read = |host: &Bound<PyAny>| {
            let evaluator = host.getattr("evaluator")?;
            let kind =
                evaluator.getattr_opt("kind")?.map(|it| it.extract::<String>()).transpose()?;
            Ok((kind.unwrap_or_default(), evaluator.unbind()))
        };
        let (kind, evaluator) = host.call(read).map_err(Ending::into_error)?;
        BoundProblem::new(match &*kind {
            "in_parts" => return host.read(&evaluator, Statement::new)?.on(&declared),
            "direct" => {
                let direct = host.read(&evaluator, |host, it| Direct::new(host, it, objectives))?;
                declared.evaluated_with(move |solution| direct.evaluate(solution))
            }
            "one_by_one" => {
                let counts = (objectives, constraints);
                let function = Arc::new(
                    host.read(&evaluator, |host, it| WholeFunction::new(host, it, counts))?,
                );
                declared.evaluated_by(move || OneByOne::new(Arc::clone(&function)))
            }
            "batches" => {
                declared.evaluated_by(move || Interpreter::new(Arc::clone(&host), objectives))
            }
            _ => declared.evaluated_by(Absent::default),
        })
    }
}

/// What stands for the function on the command line. It holds the tickets that wait.
#[derive(Default)]
struct Absent(Vec<usize>);

impl<S> Executor<S> for Absent {
    fn submit(&mut self, first: usize, solutions: &[&S]) {
        self.0.extend(first..first + solutions.len());
    }

    fn collect(&mut self, answers: &mut Vec<Answer>) {
        let error = Error::input("the problem is a Python function, and none was given")
            .help("in Python, pass it as `fun` to `heurikit.run` or `heurikit.resume`");
        answers.extend(self.0.drain(..).map(|ticket| Answer {
            ticket,
            evaluation: Evaluation::failed(error.clone()),
            took: Duration::ZERO,
        }));
    }
}
