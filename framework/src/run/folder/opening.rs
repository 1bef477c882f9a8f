//! How a run starts in a folder, and how it is taken up again.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::edits;
use super::{RunFolder, has_log};
use crate::base::text::make_folder;
use crate::base::{Error, Result};
use crate::run::engine::{Checkpoint, Saving, Solver};
use crate::run::names::{
    AHEAD, CHECKPOINT, EVALUATIONS, FIGURES, FRONT, HISTORY, JOURNAL, LIST, NEXT, RECIPE, REPORT,
    RESULT, SOLUTIONS,
};
use crate::run::recipe::{Document, Recipe};
use crate::run::result::RunResult;

impl RunFolder {
    /// Makes the folder, and sets `solver` to keep its `recipe`, checkpoints and journal there.
    ///
    /// Without `force`, a folder with files in the run's way is refused. With it, a run that the
    /// folder holds stays until [`save`](Self::save) replaces it.
    pub fn start<'a>(
        &self,
        recipe: &Recipe,
        solver: Solver<'a>,
        force: bool,
    ) -> Result<Solver<'a>> {
        if self.path.is_file() {
            return Err(
                Error::input("this is a file, and a run needs a folder").in_file(&self.path)
            );
        }
        make_folder(&self.path)?;
        self.lock()?;
        self.check_is_free(recipe, force)?;
        self.check_log_is_free(recipe)?;
        self.abandon_replacement();
        if self.holds_run() {
            return Ok(self.keeping(&self.path.join(NEXT), recipe, solver, true));
        }
        let written_early = [RECIPE, CHECKPOINT, JOURNAL, REPORT];
        written_early.iter().try_for_each(|name| edits::keep(&self.path, name))?;
        Ok(self.keeping(&self.path, recipe, solver, true))
    }

    fn check_is_free(&self, recipe: &Recipe, force: bool) -> Result<()> {
        if !self.holds_run() && recipe.is_read_from(&self.path.join(RECIPE)) {
            let error = Error::input("the run would write its recipe.toml over the recipe itself");
            return Err(error.in_file(&self.path).help("choose another folder"));
        }
        let names = [RESULT, CHECKPOINT, RECIPE, FRONT, HISTORY, FIGURES, SOLUTIONS, LIST, REPORT];
        let mut paths = names.iter().map(|name| self.path.join(name));
        let Some(file) = paths.find(|path| !force && path.exists()) else { return Ok(()) };
        Err(if self.holds_run() {
            Error::input("the folder holds a result already").in_file(&self.path).help(
                "choose another folder, go on with `resume`, or replace it with --force (in Python, `force=True`)",
            )
        } else {
            Error::input("the run would write over this").in_file(file).help(
                "choose another folder, or have it moved to `replaced` with --force (in Python, `force=True`)",
            )
        })
    }

    /// Fails if the log would take the place of a file of the user's, such as a model's own log.
    fn check_log_is_free(&self, recipe: &Recipe) -> Result<()> {
        let path = self.path.join(EVALUATIONS);
        if recipe.output().evaluations && path.exists() && !has_log(&self.path) {
            let error =
                Error::input("the log of evaluations would replace this file, which is no run's");
            return Err(error.in_file(path).help("move it, or choose another folder"));
        }
        Ok(())
    }

    /// The recipe, with `overrides` to the keys that no answer depends on, and a solver that goes on
    /// from the checkpoint and the journal. The budget counts from the start of the first run.
    ///
    /// If a run was killed on its way to replace the folder's, and had saved any work, it is that
    /// one which goes on.
    pub fn resume(&self, overrides: &[String]) -> Result<(Recipe, Solver<'static>)> {
        let working = self.to_resume()?;
        let checkpoint = Checkpoint::read(&working.join(CHECKPOINT))?;
        let recipe = changed_recipe(&working.join(RECIPE), overrides)?;
        checkpoint.identity().map_or(Ok(()), |identity| recipe.check_unchanged(identity))?;
        self.check_log_is_free(&recipe)?;
        let solver = recipe.solver_to_resume()?;
        let results = [AHEAD, RESULT].map(|name| RunResult::read(working.join(name)).ok());
        let earlier =
            results.into_iter().flatten().find(|it| it.evaluations > checkpoint.evaluations());
        let earlier = earlier.map(|result| result.as_earlier(solver.problem())).transpose()?;
        // The recipe is written again with every setting, but without a user's comments.
        let (old, new) = (std::fs::read_to_string(working.join(RECIPE)), recipe.to_toml());
        let is_lost = |line: &str| line.contains('#') && !new.contains(line);
        if !overrides.is_empty() && old.is_ok_and(|old| old.lines().any(is_lost)) {
            edits::keep(&working, RECIPE)?;
        }
        let solver = self.keeping(&working, &recipe, solver, !overrides.is_empty());
        Ok((recipe, solver.resuming(checkpoint, earlier)))
    }

    /// The recipe of the run that [`resume`](Self::resume) would go on with, under `overrides`.
    pub fn recipe_to_resume(&self, overrides: &[String]) -> Result<Recipe> {
        changed_recipe(&self.to_resume()?.join(RECIPE), overrides)
    }

    /// Where the run lies that is to go on.
    fn to_resume(&self) -> Result<PathBuf> {
        if !self.path.is_dir() {
            return Err(Error::input("there is no such folder").in_file(&self.path));
        }
        self.lock()?;
        let next = self.path.join(NEXT);
        let has_work = Checkpoint::read(&next.join(CHECKPOINT))
            .is_ok_and(|it| it.evaluations() > 0 || it.has_journal() || next.join(RESULT).exists());
        if !has_work {
            self.abandon_replacement();
        }
        Ok(self.working())
    }

    /// Sets `solver` to keep its files in the folder `working`.
    fn keeping<'a>(
        &self,
        working: &Path,
        recipe: &Recipe,
        solver: Solver<'a>,
        writes_recipe: bool,
    ) -> Solver<'a> {
        let every = Duration::from_secs_f64(recipe.output().checkpoint_seconds);
        let mut saving = Saving::new(working.join(CHECKPOINT), every);
        saving.identity = Some(recipe.identity());
        saving.recipe = writes_recipe.then(|| (working.join(RECIPE), recipe.to_toml()));
        saving.lock = self.lock.get().cloned();
        let solver = solver.saving(saving);
        if recipe.output().evaluations { solver.log(working.join(EVALUATIONS)) } else { solver }
    }
}

fn changed_recipe(path: &Path, overrides: &[String]) -> Result<Recipe> {
    let mut document = Document::read(path)?;
    if !overrides.is_empty() {
        let stored = Recipe::new(document.clone())?;
        for assignment in overrides {
            let key = assignment.split('=').next().unwrap_or_default().replace(' ', "");
            if !stored.may_change(&key) {
                let error = Error::input(
                    "only `stop`, `output` and keys that no answer depends on, such as a `timeout`, can change when a run is resumed",
                );
                return Err(error
                    .in_file(format!("--set {assignment}"))
                    .help("for other changes, start a new run with `warm_start`"));
            }
            document.set(assignment)?;
        }
    }
    Recipe::new(document)
}
