//! The result folder: what a run leaves, and how it is taken up again.

mod files;
mod names;
mod tables;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use files::Files;
use names::{
    CHECKPOINT, CHOSEN, EVALUATIONS, FIGURES, FRONT, HISTORY, LIST, NEXT, OPERATORS, RECIPE,
    REPORT, SOLUTIONS, UNSAVED,
};

use super::result::RESULT;
pub use super::result::{FrontEntry, RunResult, json_number, read_solutions};

use crate::base::text::{
    FolderLock, Survives, Text, make_folder, remove_partials, write_file, write_whole,
    write_whole_with,
};
use crate::base::{Error, Result};
use crate::model::{BoundProblem, Figure, OutputFile, StoppedBy, archive};
use crate::run::engine::{
    Checkpoint, HistoryRow, OperatorRow, Outcome, Saving, Solver, UnsavedFront,
};
use crate::run::recipe::{Document, Recipe};

/// The folder of one run. While a run works in it, any other is refused.
#[derive(Clone, Debug)]
pub struct RunFolder {
    path: PathBuf,
    /// What tells this value, and its clones, from other users of the folder.
    owner: String,
}

impl RunFolder {
    /// The folder at `path`, which need not exist yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), owner: FolderLock::unique_work() }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it holds a run, finished or not.
    pub fn holds_run(&self) -> bool {
        self.path.join(LIST).exists()
            || [RESULT, CHECKPOINT].iter().any(|name| files::is_ours(&self.path.join(name)))
    }

    /// A file or folder that is there already and that a run would write to.
    pub fn in_the_way(&self) -> Option<PathBuf> {
        let names = [RESULT, CHECKPOINT, RECIPE, FRONT, HISTORY, FIGURES, UNSAVED, SOLUTIONS, LIST];
        names.iter().map(|name| self.path.join(name)).find(|path| path.exists())
    }

    /// Keeps others out of the folder, which exists, for as long as the lock lives; and clears up
    /// after a command that was killed in it. A solver and `save` hold it by themselves.
    #[doc(hidden)]
    pub fn lock(&self) -> Result<FolderLock> {
        let lock = FolderLock::take(&self.path, &self.owner)?;
        let next = self.path.join(NEXT);
        for folder in [self.path.join(SOLUTIONS), next.join(SOLUTIONS), next.clone()] {
            remove_partials(&folder);
        }
        files::promote(&next, &self.path).map(|()| lock)
    }

    /// Whether a run that is to replace the folder's has begun, and has no result yet.
    #[doc(hidden)]
    pub fn is_being_replaced(&self) -> bool {
        self.path.join(NEXT).exists()
    }

    /// Where the current run keeps its files.
    fn working(&self) -> PathBuf {
        if self.is_being_replaced() { self.path.join(NEXT) } else { self.path.clone() }
    }

    fn abandon_replacement(&self) {
        let _ = fs::remove_dir_all(self.path.join(NEXT));
    }

    /// Makes the folder, writes `recipe` into it and sets `solver` to save its checkpoints there.
    /// A run that the folder holds stays until [`save`](Self::save) replaces it.
    pub fn start<'a>(&self, recipe: &Recipe, solver: Solver<'a>) -> Result<Solver<'a>> {
        make_folder(&self.path)?;
        let lock = self.lock()?;
        self.check_log_is_free(recipe)?;
        self.abandon_replacement();
        if self.holds_run() {
            make_folder(&self.path.join(NEXT))?;
        }
        let path = self.working().join(RECIPE);
        write_file(&path, Survives::Kill, |out| out.write_all(recipe.to_toml().as_bytes()))?;
        Ok(self
            .logging(recipe, solver)
            .saving(Saving { unsynced: Some(path), ..self.saving(recipe, lock) }))
    }

    /// The recipe, with `overrides` to its stop rules or output, and a solver that goes on from the
    /// checkpoint. The budget counts from the start of the first run.
    ///
    /// If a run was killed on its way to replace the folder's, and had saved any work, it is that
    /// one which goes on.
    pub fn resume(&self, overrides: &[String]) -> Result<(Recipe, Solver<'static>)> {
        if !self.path.is_dir() {
            return Err(Error::input("there is no such folder").in_file(&self.path));
        }
        let lock = self.lock()?;
        let next = Checkpoint::read(&self.path.join(NEXT).join(CHECKPOINT));
        let checkpoint = match next
            .ok()
            .filter(|next| next.has_work() || self.working().join(RESULT).exists())
        {
            Some(checkpoint) => checkpoint,
            None => {
                self.abandon_replacement();
                Checkpoint::read(&self.path.join(CHECKPOINT))?
            }
        };
        let working = self.working();
        let mut document = Document::read(working.join(RECIPE))?;
        for assignment in overrides {
            if !matches!(
                assignment.split(['.', '=']).next().map(str::trim),
                Some("stop" | "output")
            ) {
                let error =
                    Error::input("only `stop` and `output` can change when a run is resumed");
                return Err(error
                    .in_file(format!("--set {assignment}"))
                    .help("for other changes, start a new run with `warm_start`"));
            }
            document.set(assignment)?;
        }
        let recipe = Recipe::new(document)?;
        checkpoint.identity().map_or(Ok(()), |identity| recipe.check_unchanged(identity))?;
        self.check_log_is_free(&recipe)?;
        let solver =
            self.logging(&recipe, recipe.solver_to_resume()?).saving(self.saving(&recipe, lock));
        let unsaved = working.join(UNSAVED);
        let unsaved =
            unsaved.exists().then(|| read_unsaved(&unsaved, solver.problem())).transpose()?;
        let solver = solver.resuming(checkpoint, unsaved);
        write_whole(working.join(RECIPE), recipe.to_toml())?;
        Ok((recipe, solver))
    }

    fn logging<'a>(&self, recipe: &Recipe, solver: Solver<'a>) -> Solver<'a> {
        if recipe.output().evaluations {
            solver.log(self.working().join(EVALUATIONS))
        } else {
            solver
        }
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

    fn saving(&self, recipe: &Recipe, lock: FolderLock) -> Saving {
        Saving {
            path: self.working().join(CHECKPOINT),
            every: Duration::from_secs_f64(recipe.output().checkpoint_seconds),
            identity: Some(recipe.identity()),
            unsynced: None,
            _lock: Some(lock),
        }
    }

    /// Whether [`save`](Self::save) would leave the folder's earlier run in place, because the one
    /// that was to replace it has found nothing or ended at its start.
    #[doc(hidden)]
    pub fn keeps_earlier_run(&self, outcome: &Outcome) -> bool {
        let is_void = match outcome.stopped_by {
            StoppedBy::Failure => outcome.iterations <= 1,
            StoppedBy::Interrupted => outcome.iterations == 0,
            _ => outcome.front.is_empty() && outcome.findings.is_none(),
        };
        is_void && self.is_being_replaced()
    }

    /// Writes the `result` of `outcome`, the front, the history, the solution files and a study's
    /// files. Those of an earlier run go, unless this one ended at its start; no other file does.
    pub fn save(&self, recipe: &Recipe, outcome: &Outcome, result: &RunResult) -> Result<()> {
        let _lock = self.lock()?;
        let keeps_earlier = self.keeps_earlier_run(outcome);
        if keeps_earlier && outcome.front.is_empty() {
            self.abandon_replacement();
            return Ok(());
        }
        let (working, old) = (self.working(), files::of_run(&self.path, &outcome.problem));
        let mut outputs = outputs(recipe, outcome, result);
        // Format 1 had no such files, so one that the run has not listed is the user's.
        let is_users = |name: &str| {
            [OPERATORS, CHOSEN].contains(&name)
                && !old.contains(name)
                && self.path.join(name).exists()
        };
        outputs.retain(|file| !is_users(&file.name));
        let mut new = Files::from([RESULT, RECIPE, CHECKPOINT, REPORT].map(String::from));
        new.extend(outputs.iter().map(|file| file.name.clone()));
        new.extend(outcome.unsaved.map(|_| UNSAVED.to_owned()));
        new.extend(has_log(&working).then(|| EVALUATIONS.to_owned()));

        // The result comes first, so that a disk that fills up costs only what follows from it.
        write_whole_with(working.join(RESULT), |out| result.write(out))?;
        if let Some(evaluations) = outcome.unsaved {
            write_whole_with(working.join(UNSAVED), |out| {
                RunResult { evaluations, ..result.clone() }.write(out)
            })?;
        }
        let in_place = working == self.path;
        files::write_list(&self.path, &if in_place { &old | &new } else { old.clone() })?;
        make_folder(&working.join(SOLUTIONS))?;
        outputs.iter().try_for_each(|file| write_whole(working.join(&file.name), &file.content))?;
        if keeps_earlier {
            return Ok(());
        }
        if in_place {
            files::remove(&self.path, old.difference(&new));
        }
        files::write_list(&working, &new)?;
        files::promote(&self.path.join(NEXT), &self.path)
    }

    /// Fails if the folder's `recipe`, or a file that it names, is not as it was in the run.
    #[doc(hidden)]
    pub fn check_inputs(&self, recipe: &Recipe) -> Result<()> {
        let checkpoint = Checkpoint::read(&self.path.join(CHECKPOINT)).ok();
        let identity = checkpoint.as_ref().and_then(Checkpoint::identity);
        identity.map_or(Ok(()), |identity| recipe.check_unchanged(identity))
    }

    /// Writes those files of the member at `index` of the front of `result`, the folder's, that are
    /// not there, and gives the paths of all. They become the run's own, so a run that replaces it
    /// removes them.
    ///
    /// # Panics
    ///
    /// If the front has no such member.
    #[doc(hidden)]
    pub fn add_solution(
        &self,
        result: &RunResult,
        problem: &BoundProblem,
        index: usize,
    ) -> Result<Vec<PathBuf>> {
        let solution = result.front[index].solution(problem)?;
        let (mut own, mut paths) = (files::of_run(&self.path, problem), Vec::new());
        for file in problem.write_solution(&solution) {
            let name = files::solution_file(index, result.front.len(), &file.name);
            let path = self.path.join(&name);
            if !path.exists() {
                own.insert(name);
                files::write_list(&self.path, &own)?;
                make_folder(&self.path.join(SOLUTIONS))?;
                write_whole(&path, file.content)?;
            }
            paths.push(path);
        }
        Ok(paths)
    }

    /// Reads `result.json`.
    pub fn result(&self) -> Result<RunResult> {
        RunResult::read(self.path.join(RESULT))
    }

    /// Reads `recipe.toml`.
    pub fn recipe(&self) -> Result<Recipe> {
        Recipe::read(self.path.join(RECIPE))
    }

    /// Reads `history.csv`.
    pub fn history(&self) -> Result<Vec<HistoryRow>> {
        tables::read_history(&Text::read(self.path.join(HISTORY))?)
    }

    /// Reads `operators.csv`; no rows if the search had no choice of operators.
    pub fn operators(&self) -> Result<Vec<OperatorRow>> {
        let path = self.path.join(OPERATORS);
        let is_own = files::listed(&self.path).is_some_and(|own| own.contains(OPERATORS));
        if is_own && path.exists() {
            tables::read_operators(&Text::read(path)?)
        } else {
            Ok(Vec::new())
        }
    }

    /// Reads the figures of a study; none for a search.
    pub fn figures(&self) -> Result<Vec<Figure>> {
        let path = self.path.join(FIGURES);
        if path.exists() { Text::read(path)?.json() } else { Ok(Vec::new()) }
    }
}

/// Whether the run in `folder` has ever written a log there.
fn has_log(folder: &Path) -> bool {
    let logs = || Recipe::read(folder.join(RECIPE)).is_ok_and(|recipe| recipe.output().evaluations);
    folder.join(EVALUATIONS).exists() && (files::is_listed(folder, EVALUATIONS) || logs())
}

/// The files that follow from a result, each under its path in the folder.
fn outputs(recipe: &Recipe, outcome: &Outcome, result: &RunResult) -> Vec<OutputFile> {
    let mut outputs = vec![
        OutputFile::new(FRONT, tables::front(result, &outcome.problem)),
        OutputFile::new(HISTORY, tables::history(&result.objectives, &outcome.history)),
    ];
    outputs.extend(recipe.as_chosen(&outcome.chosen).map(|toml| OutputFile::new(CHOSEN, toml)));
    if !outcome.operators.is_empty() {
        outputs.push(OutputFile::new(OPERATORS, tables::operators(&outcome.operators)));
    }
    if let Some(findings) = &outcome.findings {
        let figures = serde_json::to_string(&findings.figures).unwrap_or_default();
        outputs.push(OutputFile::new(FIGURES, figures));
        outputs.extend(findings.files.iter().cloned());
    }
    let front = &outcome.front;
    for index in archive::spread(front.len(), recipe.output().solution_count()) {
        let numbered = |file: OutputFile| {
            OutputFile::new(files::solution_file(index, front.len(), &file.name), file.content)
        };
        outputs.extend(
            outcome.problem.write_solution(front[index].solution()).into_iter().map(numbered),
        );
    }
    outputs
}

fn read_unsaved(path: &Path, problem: &BoundProblem) -> Result<UnsavedFront> {
    let result = RunResult::read(path)?;
    let front = result.front.iter().map(|entry| entry.individual(problem)).collect::<Result<_>>();
    Ok(UnsavedFront {
        evaluations: result.evaluations,
        front: front.map_err(|error| error.in_file(path))?,
    })
}
