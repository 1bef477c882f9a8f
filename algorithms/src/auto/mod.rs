//! `auto`: it looks at the problem and the budget, and composes registered parts as a recipe would.
//! It sees the kinds and numbers of variables, objectives and constraints, and never a value.

mod front;
mod moves;
mod single;
mod task;

use heurikit_framework::prelude::*;
use task::Task;

/// Chooses a search that suits the problem's variables, objectives, constraints and capabilities,
/// and the budget. It is what a recipe gets that names no algorithm.
///
/// The run says what it chose, and leaves that in `chosen.toml` as a recipe to edit.
#[plugin(kind::Algorithm, "auto")]
pub struct Auto {
    /// How many evaluations the search is to have ready at once, at least. Raise it for a costly model.
    /// It changes the search; the threads, which limit how many do run at once, never do.
    #[param(default = 1, min = 1, max = 1024)]
    pub parallel: usize,
}

impl Spec<kind::Algorithm> for Auto {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let (parallel, objectives) = (self.parallel, problem.objectives().len());
        let archive = if objectives == 1 { "\"unbounded\"" } else { front::ARCHIVE };
        Ok(BoundAlgorithm::chosen_by(problem, Slot::parse(archive)?, move |search| {
            let task = Task::new(search, parallel);
            let (toml, what) =
                if objectives == 1 { single::plan(&task) } else { front::plan(&task) };
            Ok((toml, format!("{what}, for {task}")))
        }))
    }
}
