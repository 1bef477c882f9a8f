//! The settings of one run.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::checkpoint::Checkpoint;
use crate::base::text::FolderLock;
use crate::base::{Error, Result};
use crate::model::archive::Front;
use crate::model::{
    AnySolution, Archive, BoundAlgorithm, BoundProblem, Individual, Problem, Stop, kind,
};
use crate::plugin::Spec;
use crate::run::engine::{Outcome, Progress};

/// The most threads that a run starts.
const MOST_THREADS: usize = 1024;

type Observer<'a> = Box<dyn FnMut(&Progress) + 'a>;

/// One run, ready to start: a problem, an algorithm and stop rules.
pub struct Solver<'a> {
    pub(super) problem: BoundProblem,
    pub(super) algorithm: BoundAlgorithm,
    pub(super) stop: Stop,
    pub(super) seed: u64,
    pub(super) threads: Option<usize>,
    pub(super) started: Option<Instant>,
    pub(super) warm_start: Vec<AnySolution>,
    pub(super) interrupt: Option<Arc<AtomicBool>>,
    pub(super) observer: Option<Observer<'a>>,
    pub(super) saving: Option<Saving>,
    pub(super) resume: Option<Checkpoint>,
    pub(super) unsaved: Option<UnsavedFront>,
    pub(super) audit: bool,
    /// Whether even the lightest batch goes to the threads.
    pub(super) always_parallel: bool,
}

/// What a step that was cut short had found beyond the checkpoint. It joins the result, and not the
/// search, until a resumed run has done as many evaluations.
pub(crate) struct UnsavedFront {
    pub(crate) evaluations: u64,
    pub(crate) front: Vec<Individual>,
}

/// Where and how often a run saves checkpoints.
pub(crate) struct Saving {
    pub(crate) path: PathBuf,
    pub(crate) every: Duration,
    /// What the checkpoint holds a resumed run to.
    pub(crate) identity: Option<Value>,
    /// A file that the checkpoints need, and that is yet to be synced.
    pub(crate) unsynced: Option<PathBuf>,
    pub(crate) _lock: Option<FolderLock>,
}

impl<'a> Solver<'a> {
    /// A run of `algorithm` on `problem`. It needs no recipe and no registration.
    pub fn new(problem: impl Problem, algorithm: impl Spec<kind::Algorithm>) -> Result<Self> {
        let problem = BoundProblem::new(problem)?;
        Ok(Self::bound(&problem, &algorithm.bind(&problem)?))
    }

    /// A run of an algorithm that is bound to `problem` already.
    pub fn bound(problem: &BoundProblem, algorithm: &BoundAlgorithm) -> Self {
        Self {
            problem: problem.clone(),
            algorithm: algorithm.clone(),
            stop: Stop::default(),
            seed: 1,
            threads: None,
            started: None,
            warm_start: Vec::new(),
            interrupt: None,
            observer: None,
            saving: None,
            resume: None,
            unsaved: None,
            always_parallel: false,
            audit: cfg!(debug_assertions),
        }
    }

    /// The problem.
    pub fn problem(&self) -> &BoundProblem {
        &self.problem
    }

    /// Sets the stop rules.
    #[must_use]
    pub fn stop(self, stop: Stop) -> Self {
        Self { stop, ..self }
    }

    /// Sets the seed, which is 1 otherwise.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Limits the threads, which are as many as the cores otherwise. With 1, the search stays on
    /// the calling thread.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads.clamp(1, MOST_THREADS)), ..self }
    }

    /// Counts the time from `started`, so that it includes set-up done before the run.
    #[must_use]
    pub fn started_at(self, started: Instant) -> Self {
        Self { started: Some(started), ..self }
    }

    /// Evaluates `solutions` and puts them in the archive before the algorithm starts.
    #[must_use]
    pub fn warm_start(self, solutions: Vec<AnySolution>) -> Self {
        Self { warm_start: solutions, ..self }
    }

    /// Ends the run, with what it has found, once `flag` is set.
    #[must_use]
    pub fn interrupt_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// Calls `observer` after the algorithm's start and after each step.
    #[must_use]
    pub fn observe(self, observer: impl FnMut(&Progress) + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    pub(crate) fn saving(self, saving: Saving) -> Self {
        Self { saving: Some(saving), ..self }
    }

    pub(crate) fn resuming(self, checkpoint: Checkpoint, unsaved: Option<UnsavedFront>) -> Self {
        Self { resume: Some(checkpoint), unsaved, ..self }
    }

    /// Checks solutions and deltas as the search goes, as debug builds always do.
    pub(crate) fn audited(self) -> Self {
        Self { audit: true, ..self }
    }

    /// Runs every batch on `threads` threads, also where one would be quicker.
    pub(crate) fn always_on(self, threads: usize) -> Self {
        Self { always_parallel: true, ..self.threads(threads) }
    }

    /// Fails if the run could not start.
    pub fn check(&self) -> Result<()> {
        if !self.stop.has_rule() && !self.algorithm.is_study() {
            let error = Error::parameter("stop", "the search has no rule to stop it");
            return Err(error.help(
                "set `seconds`, `evaluations`, `iterations`, `target` or `stagnation` under [stop]",
            ));
        }
        self.stop.check("stop", &self.problem)?;
        self.warm_start.iter().try_for_each(|solution| self.problem.check(solution))?;
        self.archive().map(drop)
    }

    pub(super) fn archive(&self) -> Result<Box<dyn Archive>> {
        self.algorithm
            .archive()
            .map_or_else(|| Ok(Box::new(Front::default()) as _), |slot| slot.bind(&self.problem))
    }

    /// Runs the search. This fails only if it cannot start: an error on the way ends the run and
    /// stands in the outcome, beside what was found until then.
    pub fn run(self) -> Result<Outcome> {
        self.check()?;
        super::run::run(self)
    }
}
