//! A problem that is scored by whoever asks for its solutions.

use crate::base::Error;
use crate::model::{Constraint, Evaluation, Objective, Problem, Representation};

/// A problem with a space and objectives and no way to evaluate, for
/// [`Solver::ask_tell`](crate::Solver::ask_tell).
pub struct Declared<S: Representation> {
    space: S::Space,
    objectives: Vec<Objective>,
    constraints: Vec<Constraint>,
}

impl<S: Representation> Declared<S> {
    /// The problem of finding the best `S` in `space`.
    pub fn new(space: S::Space, objectives: impl IntoIterator<Item = Objective>) -> Self {
        Self { space, objectives: objectives.into_iter().collect(), constraints: Vec::new() }
    }

    /// Adds named constraints, whose values each evaluation then has to carry.
    #[must_use]
    pub fn subject_to(mut self, constraints: impl IntoIterator<Item = Constraint>) -> Self {
        self.constraints.extend(constraints);
        self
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

    fn evaluate(&self, _: &S) -> Evaluation {
        Evaluation::failed(
            Error::input("a declared problem cannot evaluate")
                .help("search it with `Solver::ask_tell`"),
        )
    }
}
