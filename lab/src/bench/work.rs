//! Does the runs that a benchmark's folder lacks, in parallel.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use heurikit_framework::text::{FolderLock, make_folder, write_whole};
use heurikit_framework::{Error, Result, Solver, StoppedBy};

use super::folder::{UNFINISHED, recovery};
use super::manifest::{CELL_RECIPE, CellPlan, Manifest};
use super::plan::Benchmark;
use super::pool::SharedRuns;
use super::record::RunRecord;
use super::{directories, pool};

/// One run of the grid.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub instance: usize,
    pub algorithm: usize,
    pub seed: u64,
    /// Its place in the order of the whole grid, which decides its shard whatever is done already.
    pub place: usize,
}

/// A run that has ended, as [`Work::run`] announces it.
#[non_exhaustive]
pub struct Ended {
    /// Its algorithm, instance and seed, in words.
    pub name: String,
    /// Why it failed, if it did.
    pub error: Option<Error>,
}

/// The runs that a folder lacks.
pub struct Work<'a> {
    pub(super) benchmark: &'a Benchmark,
    /// The benchmark's, with each cell under the name that it has in this folder.
    pub(super) manifest: Manifest,
    pub(super) folder: PathBuf,
    pub(super) is_shard: bool,
    pub(super) tasks: Vec<Task>,
    pub(super) notes: Vec<String>,
    /// The cells whose folder and recipe are known to be there.
    pub(super) opened: Mutex<BTreeSet<(usize, usize)>>,
    pub(super) _lock: FolderLock,
}

impl Work<'_> {
    /// The number of runs to do.
    pub fn runs(&self) -> usize {
        self.tasks.len()
    }

    /// What the user should know about the folder: what has changed, what was damaged, and which
    /// runs another build of the program has made.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// How many of `wanted` threads [`run`](Self::run) will use; by default, all cores. Under a
    /// time limit it is never more than the cores.
    pub fn threads(&self, wanted: Option<usize>) -> Result<usize> {
        let is_timed = self.tasks.iter().any(|task| self.cell(task).is_timed);
        let (usable, each) = (pool::threads(wanted, is_timed), self.benchmark.settings.threads);
        if is_timed && each > usable {
            let cause = format!(
                "each run is to have {each} threads under a time limit, and only {usable} can run at once"
            );
            return Err(
                Error::parameter("bench.threads", cause).in_file(&self.benchmark.source.recipe)
            );
        }
        Ok(usable)
    }

    /// Does the runs and saves each as it ends, until `interrupt` is set.
    ///
    /// A run that fails is noted in the folder and the rest go on; the result is how many did. This
    /// itself fails only if the saved runs had another model, or the folder cannot be written.
    pub fn run(
        &self,
        threads: Option<usize>,
        interrupt: &Arc<AtomicBool>,
        announce: impl Fn(Ended) + Sync,
    ) -> Result<usize> {
        let threads = self.threads(threads)?;
        // The signal may have reached the model too, which is no change.
        self.check_models(Some(interrupt))
            .or_else(|error| if interrupt.load(Relaxed) { Ok(()) } else { Err(error) })?;
        let each = self.benchmark.settings.threads.min(threads);
        let failed = AtomicUsize::new(0);
        let make = |index: usize| {
            if let Some(ended) = self.complete(&self.tasks[index], each, interrupt)? {
                failed.fetch_add(usize::from(ended.error.is_some()), Relaxed);
                announce(ended);
            }
            Ok(())
        };
        let runs = SharedRuns {
            folder: &self.folder.join(UNFINISHED),
            count: self.tasks.len(),
            name: &|index| self.cell(&self.tasks[index]).run_name(self.tasks[index].seed),
            is_saved: &|index| self.is_saved(&self.tasks[index]),
            make: &make,
        };
        runs.complete(threads / each, interrupt)?;
        Ok(failed.into_inner())
    }

    /// Whether every run of the whole benchmark has ended, in whichever process.
    pub fn is_complete(&self) -> bool {
        let manifest = &self.manifest;
        let has_ended = |cell: &CellPlan, seed| {
            ["json", "failed"]
                .iter()
                .any(|extension| self.folder.join(cell.file(seed, extension)).exists())
        };
        let mut cells = manifest.instances.iter().flat_map(|instance| &instance.cells);
        cells.all(|cell| manifest.seeds.iter().all(|&seed| has_ended(cell, seed)))
    }

    fn cell(&self, task: &Task) -> &CellPlan {
        &self.manifest.instances[task.instance].cells[task.algorithm]
    }

    fn is_saved(&self, task: &Task) -> bool {
        let objectives = self.manifest.instances[task.instance].objectives.len();
        let path = self.folder.join(self.cell(task).file(task.seed, "json"));
        RunRecord::read(&path, task.seed, objectives).is_some()
    }

    /// Does and saves one run. One that is interrupted or fails can go on later.
    fn complete(
        &self,
        task: &Task,
        threads: usize,
        interrupt: &Arc<AtomicBool>,
    ) -> Result<Option<Ended>> {
        let cell = self.cell(task);
        let recipe = self.benchmark.recipe(task.instance, task.algorithm, task.seed)?;
        self.open(cell, task)?;
        let file = |extension: &str| self.folder.join(cell.file(task.seed, extension));
        let recovery = recovery(&self.folder, &cell.run_name(task.seed));
        let searched = pool::guarded(&|| {
            self.benchmark.check_unchanged(&recipe, task.instance, task.algorithm)?;
            let outcome = pool::search(&recipe, threads, &recovery, interrupt)?;
            self.benchmark.check_scripts(&recipe, task.instance, task.algorithm)?;
            let record = RunRecord::new(&outcome, self.benchmark.settings.solutions);
            Ok((outcome, record))
        });
        let error = match searched {
            Ok((outcome, _)) if outcome.stopped_by == StoppedBy::Interrupted => return Ok(None),
            // The signal may have reached a problem's own processes too, which is no failure.
            Err(_) if interrupt.load(Relaxed) => return Ok(None),
            Err(error) => {
                write_whole(file("failed"), format!("{error}\n"))?;
                Some(error)
            }
            Ok((outcome, record)) => {
                if let ([_], [best], [_]) =
                    (outcome.problem.objectives(), &*outcome.front, &*record.solutions)
                {
                    let files = outcome.problem.write_solution(best.solution());
                    // The record holds the JSON form already.
                    for solution in files.iter().take(1).filter(|solution| solution.name != "json")
                    {
                        write_whole(file(&solution.name), &solution.content)?;
                    }
                }
                record.write(&file("json"))?;
                Solver::remove_recovery(&recovery);
                let _ = fs::remove_file(file("failed"));
                None
            }
        };
        let cell = self.manifest.describe(task.instance, task.algorithm);
        Ok(Some(Ended { name: format!("{cell}, seed {}", task.seed), error }))
    }

    /// Makes the folder of `cell`, with a recipe that repeats its runs.
    fn open(&self, cell: &CellPlan, task: &Task) -> Result<()> {
        let folder = self.folder.join(cell.folder());
        make_folder(&folder)?;
        let path = folder.join(CELL_RECIPE);
        if self.opened.lock().is_ok_and(|mut opened| opened.insert((task.instance, task.algorithm)))
            && !path.exists()
        {
            let recipe =
                self.benchmark.recipe(task.instance, task.algorithm, self.manifest.seeds[0])?;
            if recipe.folders().next().is_some() {
                directories::mark(&folder, &self.folder)?;
            }
            write_whole(path, recipe.to_toml())?;
        }
        Ok(())
    }
}
