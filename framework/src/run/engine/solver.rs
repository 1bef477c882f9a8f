//! How a run is set up and started.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::checkpoint::Checkpoint;
use super::saving::Saving;
use super::settings::{EarlierFront, SolverSettings};
use crate::base::text::Text;
use crate::base::{Error, Result};
use crate::model::{Evaluation, Problem, kind};
use crate::plugin::{Slot, Spec};
use crate::run::engine::{Outcome, Progress};
use crate::runtime::evaluation::Journal;
use crate::runtime::{AnySolution, BoundAlgorithm, BoundProblem, Individual, Stop};

/// The most threads that a run starts.
const MOST_THREADS: usize = 1024;

pub(super) type Observer<'a> = Box<dyn FnMut(&Progress) + 'a>;

/// One run, ready to start: a problem, an algorithm and stop rules.
pub struct Solver<'a> {
    pub(super) settings: SolverSettings,
    pub(super) observer: Option<Observer<'a>>,
}

impl<'a> Solver<'a> {
    /// A run of `algorithm` on `problem`. It needs no recipe and no registration.
    pub fn new(problem: impl Problem, algorithm: impl Spec<kind::Algorithm>) -> Result<Self> {
        let problem = BoundProblem::new(problem)?;
        Ok(Self::bound(&problem, &Slot::new(algorithm).bind(&problem)?))
    }

    /// A run of an algorithm that is bound to `problem` already.
    pub fn bound(problem: &BoundProblem, algorithm: &BoundAlgorithm) -> Self {
        Self { settings: SolverSettings::new(problem, algorithm), observer: None }
    }

    /// The problem.
    pub fn problem(&self) -> &BoundProblem {
        &self.settings.problem
    }

    /// Sets the stop rules.
    #[must_use]
    pub fn stop(self, stop: Stop) -> Self {
        Self { settings: SolverSettings { stop, ..self.settings }, ..self }
    }

    /// Sets the seed, which is 1 otherwise.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { settings: SolverSettings { seed, ..self.settings }, ..self }
    }

    /// Limits the threads, which are as many as the cores otherwise. With 1, the search stays on
    /// the calling thread.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self {
            settings: SolverSettings {
                threads: Some(threads.clamp(1, MOST_THREADS)),
                ..self.settings
            },
            ..self
        }
    }

    /// Counts the time from `started`, so that it includes set-up done before the run.
    #[must_use]
    pub fn started_at(self, started: Instant) -> Self {
        Self { settings: SolverSettings { started: Some(started), ..self.settings }, ..self }
    }

    /// Evaluates `solutions` and puts them in the archive before the algorithm starts.
    #[must_use]
    pub fn warm_start(self, solutions: Vec<AnySolution>) -> Self {
        Self { settings: SolverSettings { warm_start: solutions, ..self.settings }, ..self }
    }

    /// Gives the search `results` that are known already. They enter the archive and inform the
    /// algorithm, and none is evaluated or counted. Failures among them are left out.
    pub fn known(mut self, results: Vec<(AnySolution, Evaluation)>) -> Result<Self> {
        self.settings.known = Individual::all_known(results, self.problem())?;
        Ok(self)
    }

    /// Sends out a new solution whenever a worker is free, and waits for no batch. The result then
    /// depends on the order of the answers, which the journal keeps.
    #[must_use]
    pub fn asynchronous(self, asynchronous: bool) -> Self {
        Self { settings: SolverSettings { asynchronous, ..self.settings }, ..self }
    }

    /// Sets how many evaluations an [asynchronous](Self::asynchronous) search has under way, which
    /// is as many as its threads otherwise.
    #[must_use]
    pub fn parallel(self, workers: usize) -> Self {
        let parallel = Some(workers.clamp(1, MOST_THREADS));
        Self { settings: SolverSettings { parallel, ..self.settings }, ..self }
    }

    /// Takes the answers of an [asynchronous](Self::asynchronous) search, in their order, from the
    /// journal beside its `checkpoint` file. With the same settings, that search is repeated exactly,
    /// and nothing is evaluated.
    #[must_use]
    pub fn replay(self, checkpoint: impl Into<PathBuf>) -> Self {
        Self {
            settings: SolverSettings { replay: Some(checkpoint.into()), ..self.settings },
            ..self
        }
    }

    /// Writes every evaluation to the CSV file `path`, in place of what it holds. A resumed run
    /// keeps the rows that its checkpoint counts.
    #[must_use]
    pub fn log(self, path: impl Into<PathBuf>) -> Self {
        Self { settings: SolverSettings { log: Some(path.into()), ..self.settings }, ..self }
    }

    /// Keeps the first evaluations as [`Outcome::trials`], up to so many. Otherwise they are kept while
    /// they are few, or so slow that keeping them takes no time to speak of.
    #[must_use]
    pub fn trials(self, most: u64) -> Self {
        Self { settings: SolverSettings { trials: Some(most), ..self.settings }, ..self }
    }

    /// Says that a solution scores differently each time. The last fifth of the budget then goes on
    /// evaluating the leaders again, and the result holds means, each with its
    /// [`estimate`](crate::Score::estimate).
    #[must_use]
    pub fn noisy(self, noisy: bool) -> Self {
        Self { settings: SolverSettings { noisy, ..self.settings }, ..self }
    }

    /// Ends the run, with what it has found, once `flag` is set.
    #[must_use]
    pub fn interrupt_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { settings: SolverSettings { interrupt: Some(flag), ..self.settings }, ..self }
    }

    /// Sets how long a step may go on after an interrupt, which is a second otherwise. One that
    /// takes longer is cut short: what it found is kept, and a resumed run replays it.
    #[must_use]
    pub fn grace(self, grace: Duration) -> Self {
        Self { settings: SolverSettings { grace, ..self.settings }, ..self }
    }

    /// Calls `observer` after the algorithm's start and after each step.
    #[must_use]
    pub fn observe(self, observer: impl FnMut(&Progress) + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Saves a checkpoint in the file `path`: at the start, at the end, and between steps once
    /// `every` has passed. Costly answers in between go to a journal beside it, whose name ends in
    /// `.journal`.
    #[must_use]
    pub fn checkpoint(self, path: impl Into<PathBuf>, every: Duration) -> Self {
        self.saving(Saving::new(path.into(), every))
    }

    /// Keeps a checkpoint in the file `path`, and its journal beside it. If an earlier attempt at
    /// this run has left them, it goes on from there. Once the outcome is safely stored, call
    /// [`remove_recovery`](Self::remove_recovery).
    #[must_use]
    pub fn recoverable(self, path: impl Into<PathBuf>) -> Self {
        let mut saving = Saving::new(path.into(), Duration::from_secs(1));
        saving.is_temporary = true;
        let resume = Checkpoint::read(&saving.path).ok();
        Self { settings: SolverSettings { resume, ..self.settings }, ..self }.saving(saving)
    }

    /// Removes the files that a [`recoverable`](Self::recoverable) run has kept at `path`.
    pub fn remove_recovery(path: &Path) {
        for file in [path, &Journal::path(path)] {
            let _ = std::fs::remove_file(file);
        }
    }

    /// Goes on from the checkpoint in the file `path`, and its journal. The solver has to be built as the one that
    /// saved it was, but for its stop rules, which count from the start of the first run.
    pub fn resume(self, path: impl AsRef<Path>) -> Result<Self> {
        Ok(self.resuming(Checkpoint::read(path.as_ref())?, None))
    }

    /// As [`resume`](Self::resume), from a checkpoint in memory, such as
    /// [`AskTell::checkpoint`](crate::AskTell::checkpoint) gives.
    pub fn resume_from(self, checkpoint: &Text) -> Result<Self> {
        let checkpoint = Checkpoint::parse(checkpoint.content().as_bytes(), checkpoint.path())?;
        Ok(self.resuming(checkpoint, None))
    }

    pub(crate) fn saving(self, saving: Saving) -> Self {
        Self { settings: SolverSettings { saving: Some(saving), ..self.settings }, ..self }
    }

    pub(crate) fn resuming(self, checkpoint: Checkpoint, earlier: Option<EarlierFront>) -> Self {
        Self {
            settings: SolverSettings { resume: Some(checkpoint), earlier, ..self.settings },
            ..self
        }
    }

    pub(crate) fn is_study(&self) -> bool {
        self.settings.algorithm.is_study()
    }

    /// Checks solutions and deltas as the search goes, as debug builds always do.
    pub(crate) fn audited(self) -> Self {
        Self { settings: SolverSettings { audit: true, ..self.settings }, ..self }
    }

    /// Runs every batch on `threads` threads, also where one would be quicker.
    pub(crate) fn always_on(self, threads: usize) -> Self {
        Self { settings: SolverSettings { always_parallel: true, ..self.settings }, ..self }
            .threads(threads)
    }

    /// Fails if the run could not start.
    pub fn check(&self) -> Result<()> {
        self.settings.check()
    }

    /// What the algorithm, which has to be one that [chooses](BoundAlgorithm::chosen_by), would
    /// choose. Nothing is evaluated.
    pub fn choice(mut self) -> Result<Option<crate::runtime::Chosen>> {
        (self.settings.only_chooses, self.settings.only_looks) = (true, true);
        Ok(self.run()?.chosen.pop())
    }

    /// All that the checkpoint and the journal of a [resumed](Self::resume) run have found. Nothing
    /// is evaluated.
    pub(crate) fn salvage(mut self) -> Result<Outcome> {
        if self.settings.resume.as_ref().is_some_and(Checkpoint::has_events) {
            return self.ask_tell()?.finish();
        }
        self.settings.only_looks = true;
        super::run::run(self)
    }

    /// Runs the search. This fails only if it cannot start: an error on the way ends the run and
    /// stands in the outcome, beside what was found until then.
    pub fn run(self) -> Result<Outcome> {
        self.check()?;
        if self.settings.resume.as_ref().is_some_and(Checkpoint::has_events) {
            let error = Error::input("this search was saved under ask and tell");
            return Err(error.help("take it up the same way; in Python, with `Search.load`"));
        }
        super::run::run(self)
    }
}
