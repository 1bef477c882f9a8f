//! The result folder: what a run leaves, and how it is taken up again.

mod edits;
mod files;
mod opening;
mod saving;
mod tables;
mod trials;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use trials::TrialRecords;

use super::names::{
    CHECKPOINT, EVALUATIONS, FIGURES, HISTORY, LIST, NEXT, OPERATORS, RECIPE, RESULT, SOLUTIONS,
    TRIALS_JSON,
};
pub use super::recipe::read_solutions;
pub use super::result::{FrontEntry, RunResult, json_number};
use crate::base::Result;
use crate::base::text::{FolderLock, Text, remove_partials};
use crate::model::Figure;
use crate::run::engine::{Checkpoint, HistoryRow, OperatorRow};
use crate::run::recipe::Recipe;

/// The folder of one run. While a run works in it, any other is refused.
#[derive(Clone, Debug)]
pub struct RunFolder {
    path: PathBuf,
    lock: Arc<OnceLock<Arc<FolderLock>>>,
}

impl RunFolder {
    /// The folder at `path`, which need not exist yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), lock: Arc::default() }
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

    /// Keeps others out of the folder, which exists, for as long as this value, a clone or a solver
    /// of its lives; and clears up after a command that was killed in it.
    pub fn lock(&self) -> Result<()> {
        if self.lock.get().is_some() {
            return Ok(());
        }
        let lock = FolderLock::take(&self.path, &FolderLock::unique_work())?;
        self.lock.get_or_init(|| Arc::new(lock));
        let next = self.path.join(NEXT);
        for folder in [self.path.join(SOLUTIONS), next.join(SOLUTIONS), next.clone()] {
            remove_partials(&folder);
        }
        files::promote(&next, &self.path)
    }

    /// Whether a run that is to replace the folder's has begun, and has no result yet.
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

    /// Fails if the folder's `recipe`, or a file that it names, is not as it was in the run.
    pub fn check_inputs(&self, recipe: &Recipe) -> Result<()> {
        let checkpoint = Checkpoint::read(&self.path.join(CHECKPOINT)).ok();
        let identity = checkpoint.as_ref().and_then(Checkpoint::identity);
        identity.map_or(Ok(()), |identity| recipe.check_unchanged(identity))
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

    /// Reads `trials.json`; no trials if the run has kept none.
    pub fn trials(&self) -> Result<TrialRecords> {
        let path = self.path.join(TRIALS_JSON);
        if files::is_listed(&self.path, TRIALS_JSON) && path.exists() {
            TrialRecords::parse(&Text::read(path)?)
        } else {
            Ok(TrialRecords::default())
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
