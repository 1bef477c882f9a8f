//! Gives the cost of each run that a tuning asks for: from the journal, or by making it.
//!
//! All that a tuning decides follows from its seed and these costs. So one that starts again, or on
//! several machines at once, asks for the same runs in the same order.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use heurikit_framework::recipe::Document;
use heurikit_framework::text::{REPLACED, make_folder, remove_partials};
use heurikit_framework::{Error, Recipe, Result, Solver};
use xxhash_rust::xxh3::xxh3_128;

use super::cost::{self, HypervolumeFrame, RunCost};
use super::findings::BEST;
use super::journal::{LoggedRun, RunLog};
use super::models::Sampler;
use crate::bench::folder::{UNFINISHED, recovery};
use crate::bench::pool::SharedRuns;
use crate::bench::{Benchmark, neutral, pool, program};
use crate::indicators::scale::Ranges;

/// How a process takes part in a tuning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It makes the runs, and writes the result.
    Alone,
    /// It makes runs, and writes no result.
    Helper,
    /// It makes no runs, and writes the result from those of the helpers.
    Reporter,
}

/// One run to measure.
pub(super) struct PlannedRun<'a> {
    benchmark: &'a Benchmark,
    instance: usize,
    document: Document,
    recipe: Recipe,
    /// With several objectives and no scale, the run is to give one.
    scale: Option<&'a HypervolumeFrame>,
}

pub(super) struct Runner<'a> {
    /// The tuning's folder.
    home: PathBuf,
    /// The results that it has held, which tell what its neutral keys were.
    earlier_results: Vec<Document>,
    sampler: Sampler,
    journal: Mutex<RunLog>,
    role: Role,
    threads: usize,
    interrupt: &'a Arc<AtomicBool>,
    /// Told how many more runs are known.
    announce: &'a (dyn Fn(usize) + Sync),
    account: Mutex<Account>,
}

#[derive(Default)]
struct Account {
    asked: Vec<LoggedRun>,
    /// How many of those were not in the journal.
    made: usize,
    /// The settings, each on an instance, that have had a run that did not fail.
    sound: BTreeSet<String>,
}

impl<'a> PlannedRun<'a> {
    pub fn new(
        benchmark: &'a Benchmark,
        instance: usize,
        document: Document,
        scale: Option<&'a HypervolumeFrame>,
    ) -> Result<Self> {
        Ok(Self { benchmark, instance, recipe: Recipe::new(document.clone())?, document, scale })
    }

    /// What tells its setting and instance from others.
    fn cell(&self) -> String {
        self.benchmark.cell_name(&neutral::stripped(&self.document, &self.recipe))
    }

    fn name(&self, cell: &str) -> String {
        let scale = self.scale.map(|it| (it.ranges.as_ref().map(|ranges| &ranges.0), &it.corner));
        let text = serde_json::json!([cell, self.recipe.seed(), scale]).to_string();
        format!("{:032x}", xxh3_128(text.as_bytes()))
    }
}

impl<'a> Runner<'a> {
    pub fn new(
        folder: &Path,
        role: Role,
        threads: usize,
        interrupt: &'a Arc<AtomicBool>,
        announce: &'a (dyn Fn(usize) + Sync),
    ) -> Result<Self> {
        make_folder(&folder.join(UNFINISHED))?;
        remove_partials(&folder.join(UNFINISHED));
        let results = [folder.join(BEST), folder.join(REPLACED).join(BEST)];
        Ok(Self {
            home: folder.to_owned(),
            earlier_results: results.iter().flat_map(Document::read).collect(),
            sampler: Sampler::new(folder),
            journal: Mutex::new(RunLog::open(folder)?),
            role,
            threads,
            interrupt,
            announce,
            account: Mutex::default(),
        })
    }

    /// The runs that were asked for, and how many of them had to be made.
    pub fn account(&self) -> (Vec<LoggedRun>, usize) {
        let account = self.account.lock().unwrap_or_else(PoisonError::into_inner);
        (account.asked.clone(), account.made)
    }

    fn journal(&self) -> MutexGuard<'_, RunLog> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn lines(&self, trials: &[PlannedRun]) -> Result<Vec<LoggedRun>> {
        let cells = Vec::from_iter(trials.iter().map(PlannedRun::cell));
        let names = Vec::from_iter(trials.iter().zip(&cells).map(|(it, cell)| it.name(cell)));
        trials.iter().zip(&names).try_for_each(|(trial, name)| self.adopt(trial, name))?;
        let made = names.iter().filter(|&name| !self.journal().lines.contains_key(name)).count();
        if self.role != Role::Reporter {
            self.make_missing(trials, &names)?;
        }
        let journal = self.journal();
        let lines: Option<Vec<LoggedRun>> =
            names.iter().map(|it| journal.lines.get(it).cloned()).collect();
        let lines = lines.filter(|_| !self.interrupt.load(Relaxed)).ok_or_else(|| {
            let error = Error::failure("the tuning has not ended").in_file(&self.home);
            error.help("its runs so far are saved; give the same command again to go on")
        })?;
        let mut account = self.account.lock().unwrap_or_else(PoisonError::into_inner);
        // A setting may fail and lose. If all do, and some had run before, it is the problem that fails.
        let has_run = lines.len() > 1 && cells.iter().any(|cell| account.sound.contains(cell));
        if lines.iter().all(|line| line.error.is_some()) && (has_run || account.asked.is_empty()) {
            return Err(all_failed(&lines));
        }
        let sound = cells.into_iter().zip(&lines).filter(|(_, line)| line.error.is_none());
        account.sound.extend(sound.map(|(cell, _)| cell));
        account.asked.extend_from_slice(&lines);
        account.made += made;
        (self.announce)(lines.len());
        Ok(lines)
    }

    /// Saves as `name` a run of release 0.1, whose names depended on the neutral keys.
    fn adopt(&self, trial: &PlannedRun, name: &str) -> Result<()> {
        let mut journal = self.journal();
        if trial.recipe.neutral_keys().next().is_none() || journal.lines.contains_key(name) {
            return Ok(());
        }
        let earlier = self.earlier_results.iter().chain([&trial.document]);
        let earlier =
            earlier.flat_map(|then| neutral::as_with(&trial.document, &trial.recipe, then));
        let mut names = earlier.map(|recipe| trial.name(&trial.benchmark.cell_name(&recipe)));
        match names.find_map(|name| journal.lines.get(&name).filter(|line| line.error.is_none())) {
            Some(line) => {
                let line = LoggedRun { run: name.to_owned(), ..line.clone() };
                journal.add(line)
            }
            None => Ok(()),
        }
    }

    fn make_missing(&self, trials: &[PlannedRun], names: &[String]) -> Result<()> {
        let (journal, mut seen) = (self.journal(), BTreeSet::new());
        let is_missing =
            |&it: &usize| !journal.lines.contains_key(&names[it]) && seen.insert(&names[it]);
        let missing = Vec::from_iter((0..trials.len()).filter(is_missing));
        let folder = journal.folder.clone();
        drop(journal);
        let is_saved = |index: usize| {
            let mut journal = self.journal();
            journal.refresh();
            journal.lines.contains_key(&names[missing[index]])
        };
        let runs = SharedRuns {
            folder: &folder,
            count: missing.len(),
            name: &|index| names[missing[index]].clone(),
            is_saved: &is_saved,
            make: &|index| self.complete(&trials[missing[index]], &names[missing[index]]),
        };
        runs.complete(self.threads, self.interrupt)
    }

    /// Makes and saves one run. One that is interrupted or fails can go on later.
    fn complete(&self, trial: &PlannedRun, name: &str) -> Result<()> {
        let mut line = LoggedRun {
            run: name.to_owned(),
            cost: RunCost::Failed,
            seconds: 0.0,
            program: program::current().map(str::to_owned),
            error: None,
            attempt: None,
            ranges: Vec::new(),
        };
        let recovery = recovery(&self.home, name);
        // Under another model, the search would discard what an earlier attempt has paid for.
        trial.benchmark.check_scripts(&trial.recipe, trial.instance, 0)?;
        let searched = pool::guarded(&|| pool::search(&trial.recipe, 1, &recovery, self.interrupt));
        // A file that has changed is no fault of the setting.
        trial.benchmark.check_unchanged(&trial.recipe, trial.instance, 0)?;
        match searched {
            _ if self.interrupt.load(Relaxed) => return Ok(()),
            Err(error) => line.error = Some(error.to_string()),
            Ok(outcome) => {
                self.sampler.offer(trial.benchmark, trial.instance, &outcome)?;
                (line.cost, line.seconds) = (RunCost::of(&outcome, trial.scale), outcome.seconds);
                if trial.scale.is_none() && outcome.problem.objectives().len() > 1 {
                    line.ranges = cost::front(&outcome).map_or(Vec::new(), |it| Ranges::of(&it).0);
                }
            }
        }
        let has_ended = line.error.is_none();
        self.journal().add(line)?;
        if has_ended {
            Solver::remove_recovery(&recovery);
        }
        Ok(())
    }
}

/// The error for `lines` that have all failed.
pub(super) fn all_failed(lines: &[LoggedRun]) -> Error {
    let cause = lines.iter().find_map(|line| line.error.as_deref()).unwrap_or_default();
    Error::failure(format!("every run of a step has failed: {cause}"))
        .help("once that is mended, the same command makes them again and goes on")
}
