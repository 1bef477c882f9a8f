//! Finds the runs that a benchmark's folder still lacks, and does them in parallel.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use heurikit_framework::text::write_whole;
use heurikit_framework::{Error, Outcome, Recipe, Result, StoppedBy};

use super::manifest::{CellPlan, MANIFEST, Manifest};
use super::plan::{Benchmark, counted};
use super::record::{Record, Snapshot};

/// As much as a main thread has, so that what works under `heurikit run` works here.
const STACK: usize = 8 << 20;

/// One of several equal parts of a benchmark, written `I/N` with `I` from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = text.split_once('/').map(|(index, count)| (index.parse(), count.parse()));
        match parsed {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err(Error::input("expected I/N with I from 1 to N, such as 2/8")),
        }
    }
}

/// One run of the grid.
#[derive(Clone, Copy)]
pub(super) struct Task {
    instance: usize,
    algorithm: usize,
    seed: u64,
    /// Its number in the whole grid, which decides its shard whatever is done already.
    pub number: usize,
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
    pub(super) folder: PathBuf,
    pub(super) tasks: Vec<Task>,
    notes: Vec<String>,
    /// The cells whose folder and recipe are known to be there.
    opened: Mutex<BTreeSet<&'a str>>,
}

impl Benchmark {
    /// A hash of the whole grid, which changes with the settings or the files of any cell.
    pub fn fingerprint(&self) -> String {
        let cells = self.manifest.instances.iter().flat_map(|instance| &instance.cells);
        let parts = cells.flat_map(|cell| cell.fingerprint.bytes()).map(u64::from);
        let mix = |hash, part| heurikit_framework::random::mix(hash ^ part);
        format!("{:016x}", parts.chain(self.manifest.seeds.iter().copied()).fold(0, mix))
    }

    /// Makes `folder` the home of this benchmark, and finds the runs that it lacks, of all or of
    /// one `shard`. Runs of other settings stay in the folder, and count for nothing.
    pub fn prepare(&self, folder: impl Into<PathBuf>, shard: Option<Shard>) -> Result<Work<'_>> {
        let (folder, manifest) = (folder.into(), &self.manifest);
        let mut notes = Vec::from_iter(self.claim(&folder)?);
        let (mut tasks, mut damaged, mut seen) = (Vec::new(), 0, BTreeSet::new());
        for (instance, plan) in manifest.instances.iter().enumerate() {
            // Cells with the same settings share their runs.
            let cells = plan.cells.iter().enumerate();
            for (algorithm, cell) in cells.filter(|(_, cell)| seen.insert(&cell.fingerprint)) {
                let first = (instance * plan.cells.len() + algorithm) * manifest.seeds.len();
                for (number, &seed) in (first..).zip(&manifest.seeds) {
                    let path = folder.join(cell.file(seed, "json"));
                    let is_ours = shard.is_none_or(|shard| number % shard.count + 1 == shard.index);
                    if is_ours && Record::read(&path, seed, plan.objectives.len()).is_none() {
                        damaged += usize::from(path.exists());
                        tasks.push(Task { instance, algorithm, seed, number });
                    }
                }
            }
        }
        // Seed by seed, so that a benchmark cut short is balanced and the time left can be judged.
        tasks.sort_by_key(|task| task.number % manifest.seeds.len());
        if damaged > 0 {
            notes.push(format!(
                "{} could not be read, and will be made again",
                counted(damaged, "saved run")
            ));
        }
        Ok(Work { benchmark: self, folder, tasks, notes, opened: Mutex::default() })
    }

    /// Writes the manifest, and says what has changed since the one before.
    fn claim(&self, folder: &Path) -> Result<Option<String>> {
        // Listed before the manifest is looked for, since another shard may be starting too.
        let mut entries = folder.read_dir().into_iter().flatten().flatten();
        let is_used = entries.any(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        let path = folder.join(MANIFEST);
        if folder.is_file() || (is_used && !path.exists()) {
            let error = Error::input("this is neither a benchmark's folder nor an empty one");
            return Err(error.in_file(folder).help("give `--out` a new folder"));
        }
        let json = serde_json::to_string(&self.manifest)
            .map_err(|cause| Error::failure(cause.to_string()))?;
        if fs::read_to_string(&path).is_ok_and(|before| before == json) {
            return Ok(None);
        }
        let before = path.exists().then(|| Manifest::read(folder)).transpose()?;
        make_folder(folder)?;
        write_whole(path, json)?;
        Ok(before.and_then(|before| changes(&before, &self.manifest)))
    }
}

fn changes(before: &Manifest, now: &Manifest) -> Option<String> {
    fn cells(manifest: &Manifest) -> impl Iterator<Item = (String, &String)> {
        manifest.instances.iter().enumerate().flat_map(move |(instance, plan)| {
            let cells = plan.cells.iter().enumerate();
            cells.map(move |(algorithm, cell)| {
                (manifest.describe(instance, algorithm), &cell.fingerprint)
            })
        })
    }
    let before: BTreeMap<_, _> = cells(before).collect();
    let mut changed =
        cells(now).filter(|(name, now)| before.get(name).is_some_and(|then| then != now));
    let (first, _) = changed.next()?;
    let others = match changed.count() {
        0 => String::new(),
        count => format!(" and {}", counted(count, "other cell")),
    };
    Some(format!(
        "the settings or files of {first}{others} have changed; their earlier runs are kept, but left out"
    ))
}

impl<'a> Work<'a> {
    /// The number of runs to do.
    pub fn runs(&self) -> usize {
        self.tasks.len()
    }

    /// What the user should know about the folder: what has changed, and what was damaged.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// How many of `wanted` threads [`run`](Self::run) will use; by default, all cores. Under a
    /// time limit it is never more than the cores.
    pub fn threads(&self, wanted: Option<usize>) -> Result<usize> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let (wanted, each) =
            (wanted.unwrap_or(cores).clamp(1, 1024), self.benchmark.settings.threads);
        if !self.tasks.iter().any(|task| self.cell(task).is_timed) {
            return Ok(wanted);
        }
        let usable = wanted.min(cores);
        if each > usable {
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
    /// itself fails only if the folder cannot be written.
    pub fn run(
        &self,
        threads: Option<usize>,
        interrupt: &Arc<AtomicBool>,
        announce: impl Fn(Ended) + Sync,
    ) -> Result<usize> {
        let threads = self.threads(threads)?;
        let each = self.benchmark.settings.threads.min(threads);
        let (next, failed, fault) = (AtomicUsize::new(0), AtomicUsize::new(0), OnceLock::new());
        let work = || {
            while let Some(task) = self.tasks.get(next.fetch_add(1, Relaxed))
                && !interrupt.load(Relaxed)
                && fault.get().is_none()
            {
                match self.complete(task, each, interrupt) {
                    Ok(Some(ended)) => {
                        failed.fetch_add(usize::from(ended.error.is_some()), Relaxed);
                        announce(ended);
                    }
                    Ok(None) => {}
                    Err(error) => drop(fault.set(error)),
                }
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..(threads / each).min(self.tasks.len()) {
                if let Err(cause) =
                    std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work)
                {
                    let _ = fault.set(Error::failure(format!("cannot start a thread: {cause}")));
                }
            }
        });
        fault.into_inner().map_or(Ok(failed.into_inner()), Err)
    }

    /// Whether every run of the whole benchmark has ended, in whichever process.
    pub fn is_complete(&self) -> bool {
        let manifest = &self.benchmark.manifest;
        let has_ended = |cell: &CellPlan, seed| {
            ["json", "failed"]
                .iter()
                .any(|extension| self.folder.join(cell.file(seed, extension)).exists())
        };
        let mut cells = manifest.instances.iter().flat_map(|instance| &instance.cells);
        cells.all(|cell| manifest.seeds.iter().all(|&seed| has_ended(cell, seed)))
    }

    fn cell(&self, task: &Task) -> &'a CellPlan {
        &self.benchmark.manifest.instances[task.instance].cells[task.algorithm]
    }

    /// Does and saves one run. One that is interrupted leaves nothing.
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
        let searched =
            catch_unwind(AssertUnwindSafe(|| self.search(cell, &recipe, threads, interrupt)));
        let error = match searched.unwrap_or_else(|panic| Err(panic_error(&*panic))) {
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
                let _ = fs::remove_file(file("failed"));
                None
            }
        };
        let cell = self.benchmark.manifest.describe(task.instance, task.algorithm);
        Ok(Some(Ended { name: format!("{cell}, seed {}", task.seed), error }))
    }

    /// Makes the folder of `cell`, with a recipe that repeats its runs.
    fn open(&self, cell: &'a CellPlan, task: &Task) -> Result<()> {
        let folder = self.folder.join(cell.folder());
        make_folder(&folder)?;
        let path = folder.join("recipe.toml");
        if self.opened.lock().is_ok_and(|mut opened| opened.insert(&cell.fingerprint))
            && !path.exists()
        {
            let first_seed = self.benchmark.manifest.seeds[0];
            write_whole(
                path,
                self.benchmark.recipe(task.instance, task.algorithm, first_seed)?.to_toml(),
            )?;
        }
        Ok(())
    }

    fn search(
        &self,
        cell: &CellPlan,
        recipe: &Recipe,
        threads: usize,
        interrupt: &Arc<AtomicBool>,
    ) -> Result<(Outcome, Record)> {
        let (started, mut snapshots) = (Instant::now(), Vec::new());
        let solver = recipe.solver()?.threads(threads).interrupt_on(Arc::clone(interrupt));
        self.benchmark.check_unchanged(recipe)?;
        let outcome = solver
            .observe(|progress| {
                if !cell.is_study {
                    let seconds = started.elapsed().as_secs_f64();
                    Snapshot::take(&mut snapshots, progress.search(), seconds, cell.is_timed);
                }
            })
            .run()?
            .completed()?;
        let record = Record::new(&outcome, snapshots, self.benchmark.settings.solutions);
        Ok((outcome, record))
    }
}

fn panic_error(panic: &(dyn std::any::Any + Send)) -> Error {
    let message =
        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
    Error::failure(format!("a plugin panicked: {}", message.unwrap_or("no message")))
}

pub(super) fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path)
        .map_err(|cause| Error::failure(format!("cannot make the folder: {cause}")).in_file(path))
}
