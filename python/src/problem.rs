//! The problem `python`, whose model is a function in the calling interpreter.

use std::time::Duration;

use heurikit::plugin::Either;
use heurikit::prelude::*;
use heurikit::{Answer, Declared, Executor};
use heurikit_external::declaration::{
    ConstraintSpec, Model, NamedSpec, ObjectiveSpec, Vector, declare,
};

use crate::executor::Interpreter;
use crate::host::Host;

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
    fn on<S: Representation<Space: Clone>>(&self, declared: Declared<S>) -> Result<BoundProblem> {
        let (host, objectives) = (Host::current(), self.objectives.len());
        BoundProblem::new(match host {
            Some(host) => {
                declared.evaluated_by(move || Interpreter::new(Arc::clone(&host), objectives))
            }
            None => declared.evaluated_by(Absent::default),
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
