//! The result of a run that was killed, or is still at work.

use std::path::Path;

use super::Recipe;
use crate::base::Result;
use crate::model::Setup;
use crate::run::engine::{Checkpoint, Outcome};
use crate::run::names::{CHECKPOINT, NEXT, RECIPE};
use crate::run::result::RunResult;

/// The recipe of the run in `folder`, and all that its checkpoint and journal have found; `None`
/// if its `result.json` has that already. Nothing is evaluated or written, so the model may have
/// changed or be missing.
pub(crate) fn salvage(folder: &Path) -> Result<Option<(Recipe, Outcome)>> {
    let (path, reported) = (folder.join(CHECKPOINT), RunResult::read(folder).ok());
    // A mean is worth more than any single draw of a noisy run that has gone on from it.
    let is_mean = reported.iter().flat_map(|it| &it.front).any(|entry| entry.samples > Some(1));
    if is_mean || !path.is_file() {
        return Ok(None);
    }
    let (checkpoint, reported) = (Checkpoint::read(&path)?, reported.map(|it| it.evaluations));
    if !checkpoint.has_journal() && reported >= Some(checkpoint.evaluations()) {
        return Ok(None);
    }
    let recipe = Recipe::read(folder.join(RECIPE))?;
    checkpoint.identity().map_or(Ok(()), |identity| recipe.check_settings_unchanged(identity))?;
    let problem = recipe.problem_for(Setup { only_reads: true, ..Setup::default() })?;
    let outcome = recipe.to_resume().bind(&problem)?.resuming(checkpoint, None).salvage()?;
    Ok((reported < Some(outcome.evaluations)).then_some((recipe, outcome)))
}

/// What to tell the reader of the run in `folder`, if another has begun to replace it.
pub(crate) fn note_on_replacement(folder: &Path) -> Option<String> {
    let next = folder.join(NEXT);
    next.join(CHECKPOINT).is_file().then(|| {
        format!("this is the earlier run; the one that is to replace it is in {}", next.display())
    })
}
