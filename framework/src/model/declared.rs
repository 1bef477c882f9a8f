//! A problem that is scored elsewhere: by whoever asks for its solutions, by an executor or by a
//! function.

use crate::base::Error;
use crate::model::{Constraint, Evaluation, Objective, Problem, Representation};
use crate::runtime::Executor;
use crate::runtime::evaluation::evaluate_by;

type Executors<S> = Box<dyn Fn() -> Box<dyn Executor<S>> + Send + Sync>;
type Function<S> = Box<dyn Fn(&S) -> Evaluation + Send + Sync>;

/// A problem with a space and objectives and no evaluation of its own, for
/// [`Solver::ask_tell`](crate::Solver::ask_tell) or an [`Executor`].
pub struct Declared<S: Representation> {
    space: S::Space,
    objectives: Vec<Objective>,
    constraints: Vec<Constraint>,
    executors: Option<Executors<S>>,
    function: Option<Function<S>>,
}

impl<S: Representation> Declared<S> {
    /// The problem of finding the best `S` in `space`.
    pub fn new(space: S::Space, objectives: impl IntoIterator<Item = Objective>) -> Self {
        Self {
            space,
            objectives: objectives.into_iter().collect(),
            constraints: Vec::new(),
            executors: None,
            function: None,
        }
    }

    /// Adds named constraints, whose values each evaluation then has to carry.
    #[must_use]
    pub fn subject_to(mut self, constraints: impl IntoIterator<Item = Constraint>) -> Self {
        self.constraints.extend(constraints);
        self
    }

    /// Has each run evaluated by an executor that `make` gives.
    #[must_use]
    pub fn evaluated_by<E: Executor<S> + 'static>(
        self,
        make: impl Fn() -> E + Send + Sync + 'static,
    ) -> Self {
        Self { executors: Some(Box::new(move || Box::new(make()))), ..self }
    }

    /// Has each solution evaluated by `function`, on any thread.
    #[must_use]
    pub fn evaluated_with(
        self,
        function: impl Fn(&S) -> Evaluation + Send + Sync + 'static,
    ) -> Self {
        Self { function: Some(Box::new(function)), ..self }
    }
}

impl<S: Representation<Space: Clone>> Problem for Declared<S> {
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

    fn executor(&self) -> Option<Box<dyn Executor<S>>> {
        self.executors.as_ref().map(|make| make())
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        if let Some(function) = &self.function {
            return function(solution);
        }
        if let Some(mut executor) = self.executor() {
            return evaluate_by(&mut *executor, solution, &|| false);
        }
        Evaluation::failed(
            Error::input("a declared problem cannot evaluate")
                .help("search it with `Solver::ask_tell`"),
        )
    }
}
