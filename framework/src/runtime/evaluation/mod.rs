//! The one door for evaluation. Every full evaluation of a run goes through a [`Scorer`], behind
//! which are the problem or its [`Executor`], the count of failures, the cache, the journal, the
//! log and the trials.

mod cache;
mod change;
mod executor;
mod journal;
mod leaders;
mod log;
mod pool;
mod record;
mod recorder;
mod scorer;
mod trials;
mod turns;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use cache::Cache;
pub use change::Sources;
pub(crate) use change::witness;
pub use executor::{Answer, Executor};
pub(crate) use executor::{AnyExecutor, erase, evaluate_by};
pub(crate) use journal::Journal;
pub(crate) use leaders::{Leaders, best_of};
pub(crate) use log::Log;
pub(crate) use pool::Pool;
pub(crate) use recorder::{Recorder, TaskRecord};
pub(super) use scorer::{Draw, Scorer};
pub(crate) use trials::TrialKeeper;
pub use trials::{Trial, Trials};
pub(crate) use turns::Turn;

use super::control::Control;
use super::{BoundProblem, Individual};

/// The seconds that an answer has to take for each way of writing it down, so that the writing takes
/// a small share of that. Each has a second limit, for each variable of a solution.
///
/// A costly answer is always written. A middling one is written if a checkpoint is overdue, and a
/// cheap one then without its solution. A quicker one takes no longer to work out than to replay.
const COSTLY: (f64, f64) = (1e-3, 2e-6);
const MIDDLING: (f64, f64) = (5e-5, 1e-6);
const CHEAP: (f64, f64) = (2e-6, 3e-8);

/// Results that the caller adds while a search goes on, which it takes in between two steps.
pub(crate) type Newcomers = Arc<Mutex<Option<Vec<Individual>>>>;

/// What one run has behind the door.
pub(crate) struct Evaluator {
    /// With the number of solutions that it has been given.
    executor: Option<Mutex<(AnyExecutor, usize)>>,
    cache: Option<Arc<Cache>>,
    pub(crate) journal: Option<Journal>,
    log: Option<Arc<Log>>,
    pub(crate) trials: Arc<TrialKeeper>,
    pub(crate) failures: AtomicU64,
    /// Those limits for this problem. All are infinite where no answer is written down.
    costly: f64,
    middling: f64,
    cheap: f64,
    /// Whether the next solution is to be looked up and timed. Cheap ones are spared both.
    is_careful: AtomicBool,
    /// The time that the search saw when the last step began.
    step_began: Option<f64>,
    pub(crate) newcomers: Option<Newcomers>,
    /// Whether answers come in [turns](Turn), so that nothing can wait for one of its own.
    takes_turns: bool,
}

impl Evaluator {
    pub(crate) fn new(
        problem: &BoundProblem,
        executor: Option<AnyExecutor>,
        cache: Option<Arc<Cache>>,
        journal: Option<Journal>,
        log: Option<Arc<Log>>,
        trials: Arc<TrialKeeper>,
    ) -> Self {
        let writes = journal.is_some() || log.is_some();
        let size = if writes { problem.size_of_parts() as f64 } else { f64::INFINITY };
        let [costly, middling, cheap] =
            [COSTLY, MIDDLING, CHEAP].map(|(least, each)| least.max(size * each));
        Self {
            is_careful: AtomicBool::new(true),
            step_began: None,
            newcomers: None,
            takes_turns: false,
            executor: executor.map(|executor| Mutex::new((executor, 0))),
            cache,
            journal,
            log,
            trials,
            failures: AtomicU64::new(0),
            costly,
            middling,
            cheap,
        }
    }

    /// Says whether answers come in turns from here on. The journal then gets even the cheapest.
    pub(crate) fn take_turns(&mut self, takes_turns: bool) {
        self.takes_turns = takes_turns;
        if self.journal.is_some() {
            (self.costly, self.middling, self.cheap) = (0.0, 0.0, 0.0);
        }
    }

    pub(crate) fn has_newcomers(&self) -> bool {
        self.newcomers.as_ref().is_some_and(|newcomers| lock(newcomers).is_some())
    }

    pub(crate) fn take_newcomers(&self) -> Vec<Individual> {
        self.newcomers.as_ref().and_then(|it| lock(it).take()).unwrap_or_default()
    }

    /// Whether any answer may be written down, for which the run has to keep time.
    pub(crate) fn writes(&self) -> bool {
        self.costly.is_finite()
    }

    /// Has the search see the time of the last answer in the journal, or with `None` the true time.
    /// A replay then gives it the same times, and so the same course even under a limit in seconds.
    /// A search by deltas has to keep its own time.
    #[inline]
    pub(crate) fn pace(&self, seconds: Option<f64>, problem: &BoundProblem, control: &Control) {
        if self.journal.is_some() {
            control.pace(seconds.filter(|_| !problem.has_neighbourhood()));
        }
    }

    /// Begins the step that follows so many `evaluations`.
    pub(crate) fn begin_step(&mut self, evaluations: u64, control: &Control) {
        let Some(journal) = &mut self.journal else { return };
        journal.begin_step(evaluations, None);
        // Time does not stand still for a search that has stopped asking.
        if std::mem::replace(&mut self.step_began, control.paced()) == control.paced() {
            control.pace(None);
        }
    }

    /// Whether an answer may be known already.
    fn recalls(&self) -> bool {
        self.cache.is_some() || self.journal.as_ref().is_some_and(Journal::is_replaying)
    }

    /// The journal, if an answer that took `seconds` belongs in it.
    #[inline]
    fn journal_for(&self, seconds: f64, control: &Control) -> Option<&Journal> {
        self.journal.as_ref().filter(|journal| {
            seconds >= self.costly
                || (seconds >= self.cheap && journal.is_checkpoint_overdue(control.now().seconds()))
        })
    }

    /// Sets how the solutions that follow one which took `seconds` are treated.
    fn expect(&self, seconds: f64, control: &Control) {
        let is_careful = self.executor.is_some()
            || seconds >= self.middling
            || self.trials.wants_times()
            || self.recalls()
            || self.journal_for(seconds, control).is_some();
        // All threads read the flag, and a store would take it from their caches.
        if self.is_careful.load(Relaxed) != is_careful {
            self.is_careful.store(is_careful, Relaxed);
        }
    }
}

/// What these locks guard stays whole whatever panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
