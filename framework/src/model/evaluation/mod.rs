//! The one door for evaluation. Every full evaluation of a run goes through a [`Scorer`], behind
//! which are the problem or its [`Executor`], the count of failures, the cache, the journal and the
//! log.

mod cache;
mod change;
mod executor;
mod journal;
mod leaders;
mod log;
mod record;
mod recorder;
mod scorer;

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
pub(crate) use recorder::{Recorder, TaskRecord};
pub(super) use scorer::{Draw, Scorer};

use super::BoundProblem;
use super::control::Control;

/// An answer that took so many seconds is costly: writing it down at once takes under 1% of that.
const COSTLY: f64 = 1e-3;
/// One that took less than this is quicker to work out again than to write down and read back.
const CHEAP: f64 = 2e-5;
/// What each of these is at least, for each variable of a solution, since it is written too.
const PER_VARIABLE: (f64, f64) = (2e-6, 5e-7);

/// What one run has behind the door.
pub(crate) struct Evaluator {
    /// With the number of solutions that it has been given.
    executor: Option<Mutex<(AnyExecutor, usize)>>,
    cache: Option<Arc<Cache>>,
    pub(crate) journal: Option<Journal>,
    log: Option<Arc<Log>>,
    pub(crate) failures: AtomicU64,
    /// The seconds from which an answer is costly, and below which it is cheap. Both are infinite
    /// where no answer is written down.
    costly: f64,
    cheap: f64,
    /// Whether the next solution is to be looked up and timed. Cheap ones are spared both.
    is_careful: AtomicBool,
    /// The time that the search saw when the last step began.
    step_began: Option<f64>,
}

impl Evaluator {
    pub(crate) fn new(
        problem: &BoundProblem,
        executor: Option<AnyExecutor>,
        cache: Option<Arc<Cache>>,
        journal: Option<Journal>,
        log: Option<Arc<Log>>,
    ) -> Self {
        let writes = journal.is_some() || log.is_some();
        let size = if writes { problem.size_of_parts() as f64 } else { f64::INFINITY };
        Self {
            is_careful: AtomicBool::new(true),
            step_began: None,
            executor: executor.map(|executor| Mutex::new((executor, 0))),
            cache,
            journal,
            log,
            failures: AtomicU64::new(0),
            costly: COSTLY.max(size * PER_VARIABLE.0),
            cheap: CHEAP.max(size * PER_VARIABLE.1),
        }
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
        journal.begin_step(evaluations);
        // Time does not stand still for a search that has stopped asking.
        if std::mem::replace(&mut self.step_began, control.paced()) == control.paced() {
            control.pace(None);
        }
    }

    /// Whether an answer may be known already.
    fn recalls(&self) -> bool {
        self.cache.is_some() || self.journal.as_ref().is_some_and(Journal::is_replaying)
    }

    /// Sets how the solutions that follow one which took `seconds` are treated.
    fn expect(&self, seconds: f64) {
        let is_careful = seconds >= self.cheap || self.executor.is_some() || self.recalls();
        // All threads read the flag, and a store would take it from their caches.
        if self.is_careful.load(Relaxed) != is_careful {
            self.is_careful.store(is_careful, Relaxed);
        }
    }
}

/// What these locks guard stays whole whatever panics.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
