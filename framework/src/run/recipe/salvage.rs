//! The result of a run that was killed, or is still at work.

use std::path::Path;

use super::Recipe;
use crate::base::Result;
use crate::run::engine::{Checkpoint, Outcome};
use crate::run::names::{CHECKPOINT, RECIPE};
use crate::run::result::RunResult;

/// The recipe of the run in `folder`, and all that its checkpoint and journal have found; `None`
/// if its `result.json` has that already. Nothing is evaluated or written.
pub(crate) fn salvage(folder: &Path) -> Result<Option<(Recipe, Outcome)>> {
    let Ok(checkpoint) = Checkpoint::read(&folder.join(CHECKPOINT)) else { return Ok(None) };
    let reported = RunResult::read(folder).ok().map(|result| result.evaluations);
    if !checkpoint.has_journal() && reported >= Some(checkpoint.evaluations()) {
        return Ok(None);
    }
    let recipe = Recipe::read(folder.join(RECIPE))?;
    let outcome = recipe.solver_to_resume()?.resuming(checkpoint, None).salvage()?;
    Ok((reported < Some(outcome.evaluations)).then_some((recipe, outcome)))
}
