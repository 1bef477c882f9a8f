//! A problem that is scored by whoever asks for its solutions.

use crate::base::Error;
use crate::model::{Evaluation, Objective, Problem, Representation};

/// A problem with a space and objectives and no way to evaluate, for
/// [`Solver::ask_tell`](super::Solver::ask_tell).
pub struct Declared<S: Representation> {
    space: S::Space,
    objectives: Vec<Objective>,
}

impl<S: Representation> Declared<S> {
    /// The problem of finding the best `S` in `space`.
    pub fn new(space: S::Space, objectives: impl IntoIterator<Item = Objective>) -> Self {
        Self { space, objectives: objectives.into_iter().collect() }
    }
}

impl<S: Representation<Space: Clone>> Problem for Declared<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        self.objectives.clone()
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
