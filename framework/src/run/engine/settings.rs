//! The settings of one run, and their checks.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::ask_tell::{Caller, Keeper};
use super::checkpoint::Checkpoint;
use super::saving::Saving;
use crate::base::{Error, Result};
use crate::model::{Archive, kind};
use crate::plugin::fitting_as;
use crate::runtime::control::GRACE;
use crate::runtime::{AnySolution, BoundAlgorithm, BoundProblem, Individual, Stop};

/// All of a solver that can go to another thread.
pub(super) struct SolverSettings {
    pub(super) problem: BoundProblem,
    pub(super) algorithm: BoundAlgorithm,
    pub(super) stop: Stop,
    pub(super) seed: u64,
    pub(super) threads: Option<usize>,
    pub(super) started: Option<Instant>,
    pub(super) warm_start: Vec<AnySolution>,
    pub(super) known: Vec<Individual>,
    pub(super) asynchronous: bool,
    pub(super) parallel: Option<usize>,
    /// The journal that the run is to follow.
    pub(super) replay: Option<PathBuf>,
    /// Under ask and tell, what a saved search had asked for and this one would not. It comes first.
    pub(super) inherited: Vec<AnySolution>,
    pub(super) interrupt: Option<Arc<AtomicBool>>,
    pub(super) grace: Duration,
    pub(super) caller: Option<Caller>,
    pub(super) keeper: Option<Keeper>,
    pub(super) saving: Option<Saving>,
    pub(super) resume: Option<Checkpoint>,
    pub(super) earlier: Option<EarlierFront>,
    pub(super) log: Option<PathBuf>,
    pub(super) trials: Option<u64>,
    pub(super) noisy: bool,
    pub(super) audit: bool,
    pub(super) only_chooses: bool,
    /// Whether the run is to evaluate nothing.
    pub(super) only_looks: bool,
    /// Whether even the lightest batch goes to the threads.
    pub(super) always_parallel: bool,
}

/// The result of a run that was cut short beyond its checkpoint. It joins the next result, and not
/// the search, until the resumed run has done as many evaluations.
#[derive(Clone)]
pub(crate) struct EarlierFront {
    pub(crate) evaluations: u64,
    pub(crate) front: Vec<Individual>,
}

impl SolverSettings {
    pub(super) fn new(problem: &BoundProblem, algorithm: &BoundAlgorithm) -> Self {
        Self {
            problem: problem.clone(),
            algorithm: algorithm.clone(),
            stop: Stop::default(),
            seed: 1,
            threads: None,
            started: None,
            warm_start: Vec::new(),
            known: Vec::new(),
            asynchronous: false,
            parallel: None,
            replay: None,
            inherited: Vec::new(),
            interrupt: None,
            grace: GRACE,
            caller: None,
            keeper: None,
            saving: None,
            resume: None,
            earlier: None,
            log: None,
            trials: None,
            noisy: false,
            always_parallel: false,
            audit: cfg!(debug_assertions),
            only_chooses: false,
            only_looks: false,
        }
    }

    /// The same search, with no files, interrupts or checkpoint.
    pub(super) fn twin(&self) -> Self {
        Self {
            stop: self.stop.clone(),
            seed: self.seed,
            earlier: self.earlier.clone(),
            trials: self.trials,
            noisy: self.noisy,
            audit: self.audit,
            asynchronous: self.asynchronous,
            parallel: self.parallel,
            ..Self::new(&self.problem, &self.algorithm)
        }
    }

    /// The same search, to take over from this one.
    pub(super) fn successor(&self) -> Self {
        let (log, interrupt) = (self.log.clone(), self.interrupt.clone());
        Self { log, interrupt, grace: self.grace, ..self.twin() }
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.asynchronous && !self.algorithm.is_asynchronous() {
            let able =
                fitting_as::<kind::Algorithm>(&self.problem, BoundAlgorithm::is_asynchronous);
            let error =
                Error::parameter("asynchronous", "this algorithm has to wait for its batches");
            return Err(error.help(format!("these can run asynchronously: {}", able.join(", "))));
        }
        if self.replay.is_some() && !self.asynchronous {
            let error = Error::parameter("replay", "only an asynchronous search needs a replay");
            return Err(error.help("any other repeats with its seed"));
        }
        if !self.stop.has_rule() && !self.algorithm.is_study() {
            let error = Error::parameter("stop", "the search has no rule to stop it");
            return Err(error.help(
                "set `seconds`, `evaluations`, `iterations`, `target` or `stagnation` under [stop]",
            ));
        }
        if self.noisy && self.algorithm.is_study() {
            return Err(Error::parameter("noisy", "a study has no leaders to evaluate again"));
        }
        if self.is_noisy() && self.stop.target.is_some() {
            let error = Error::parameter(
                "stop.target",
                "under a noisy objective, one lucky draw would reach it",
            );
            return Err(error.help("stop by `evaluations` or `seconds`"));
        }
        self.stop.check("stop", &self.problem)?;
        self.warm_start.iter().try_for_each(|solution| self.problem.check(solution))?;
        let evaluations = self.stop.evaluations.unwrap_or(u64::MAX);
        crate::base::memory::check(self.algorithm.memory(&self.problem, evaluations))?;
        self.archive().map(drop)
    }

    pub(super) fn is_noisy(&self) -> bool {
        (self.noisy || self.problem.is_noisy()) && !self.algorithm.is_study()
    }

    pub(super) fn archive(&self) -> Result<Box<dyn Archive>> {
        self.algorithm.new_archive(&self.problem)
    }
}
