//! Algorithms and studies: `init` and `step` over state that can be saved.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::base::Result;
use crate::model::{Figure, OutputFile, kind};
use crate::plugin::Slot;
use crate::runtime::{BoundProblem, Individual, Search};

/// A search loop. The engine owns the budget, threads, history and checkpoints, and calls
/// [`step`](Self::step) until a stop rule is met.
///
/// Keep steps short, a fraction of a second where possible: checkpoints and Ctrl-C fall between
/// them. Everything that the next step depends on belongs in the state or in the archive, and all
/// randomness comes from the [`Search`]; a run then repeats and resumes exactly.
pub trait Algorithm: Send + Sync + 'static {
    /// What is carried from step to step. Checkpoints hold it as JSON, so its numbers must be
    /// finite.
    type State: Serialize + DeserializeOwned + Send + 'static;

    /// Makes the first state. The archive may already hold solutions, from an earlier phase or a
    /// warm start; [`Search::starts`] gives those, and the members that it inherits.
    fn init(&self, search: &mut Search) -> Result<Self::State>;

    /// Does one iteration. The budget may run out within it.
    fn step(&self, state: &mut Self::State, search: &mut Search) -> Result<Step>;

    /// Its population, in any order, for the next phase or another island. By default none, as for
    /// a search of one solution, which the archive stands for.
    fn members(&self, _state: &mut Self::State, _search: &Search) -> Result<Vec<Individual>> {
        Ok(Vec::new())
    }

    /// Takes in `newcomers` between two steps, as far as they are of use to it. They have been
    /// offered to the archive, and by default that is all.
    fn admit(
        &self,
        _state: &mut Self::State,
        _newcomers: &[Individual],
        _search: &mut Search,
    ) -> Result<()> {
        Ok(())
    }

    /// The archive to use when this is the outermost algorithm. By default, an unbounded one.
    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        None
    }

    /// About the most bytes that it holds at once, in a run of up to so many `evaluations`. A
    /// search that needs more than the process can have is refused before it starts.
    fn memory(&self, _problem: &BoundProblem, _evaluations: u64) -> f64 {
        0.0
    }

    /// Whether it can run in an asynchronous search as it is. That is for an algorithm which leaves all
    /// evaluation to others that can; any other needs an [`Asynchronous`](crate::Asynchronous) form.
    fn is_asynchronous(&self) -> bool {
        false
    }

    /// How much of its own work is done, from 0 to 1, for an algorithm that ends by itself.
    fn progress(&self, _state: &Self::State) -> Option<f64> {
        None
    }
}

/// Whether an algorithm has more to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Call `step` again.
    Continue,
    /// There is nothing left to do.
    Finished,
}

/// An experiment that runs in place of one search. It steps like an algorithm, which gives it
/// progress, interruption and checkpoints, and needs no stop rule.
pub trait Study: Algorithm {
    /// What the study has found so far; it may have been interrupted.
    fn findings(&self, state: &Self::State, search: &mut Search) -> Result<Findings>;
}

/// What a study found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Findings {
    /// The value of `study` in `result.json`.
    pub json: Value,
    /// More files for the result folder.
    pub files: Vec<OutputFile>,
    /// Tables and pictures for the report.
    pub figures: Vec<Figure>,
    /// A few lines for the terminal.
    pub summary: String,
}
