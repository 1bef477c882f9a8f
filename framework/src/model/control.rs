//! What all threads of a run share: a coarse clock, the first fatal error, the failure count.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Once, OnceLock};
use std::time::{Duration, Instant};

use super::{AnySolution, Evaluation};
use crate::base::Error;

const TICK: Duration = Duration::from_millis(2);
/// How long a step may go on after an interrupt. One that ends in time leaves a state that resumes
/// exactly; one that does not is cut short, and the checkpoint before it stands.
pub(crate) const GRACE: Duration = Duration::from_secs(1);
/// How long a piece of sorting or archiving may go on once the run's time is up, and once the run
/// is cut short. Populations and fronts of a usual size need far less.
const AFTER_LIMIT: Duration = Duration::from_millis(50);
const AFTER_CUT: Duration = Duration::from_millis(500);
/// The reading of the clock once the run is cut short. It is past every deadline.
const CUT: u64 = u64::MAX;

/// Gives the evaluations and the run's time when they came. `None` means that no more will come.
type Ask = dyn Fn(&[&AnySolution]) -> Option<(Vec<Evaluation>, f64)> + Send + Sync;

/// Has solutions scored outside the run.
pub(crate) struct Elsewhere {
    pub(crate) ask: Box<Ask>,
    /// Whether the clock stands still between answers. The same answers with the same times then
    /// give the same search, even under a limit in seconds.
    pub(crate) sets_clock: bool,
}

pub(crate) struct Control {
    started: Instant,
    /// The seconds that the run had used before it was resumed.
    earlier: f64,
    /// When the whole run's time is up.
    limit: Deadline,
    /// Microseconds, kept up by a ticker thread. Hot loops read this: it is far cheaper than the
    /// system's clock, and right however long a move takes.
    clock: AtomicU64,
    ticker: Once,
    interrupt: Option<Arc<AtomicBool>>,
    grace: Duration,
    elsewhere: Option<Elsewhere>,
    /// The bits of the time of the last answer from there.
    answered_at: AtomicU64,
    fault: OnceLock<Error>,
    pub(crate) failures: AtomicU64,
    /// Whether to check solutions and deltas as the search goes.
    pub(crate) audit: bool,
}

/// A time on the coarse clock.
#[derive(Clone, Copy)]
pub(crate) struct Deadline(u64);

impl Deadline {
    pub(crate) fn at(seconds: f64) -> Self {
        Self(((seconds * 1e6).ceil() as u64).min(CUT - 1))
    }
}

impl Control {
    pub(crate) fn new(
        started: Instant,
        earlier: f64,
        limit: Option<f64>,
        interrupt: Option<Arc<AtomicBool>>,
        grace: Duration,
        elsewhere: Option<Elsewhere>,
        audit: bool,
    ) -> Arc<Self> {
        let (clock, failures) = (AtomicU64::new(0), AtomicU64::new(0));
        let control = Arc::new(Self {
            started,
            earlier,
            limit: Deadline::at(limit.unwrap_or(f64::INFINITY)),
            clock,
            ticker: Once::new(),
            interrupt,
            grace,
            elsewhere,
            answered_at: AtomicU64::new(earlier.to_bits()),
            fault: OnceLock::new(),
            failures,
            audit,
        });
        if control.interrupt.is_some() {
            control.keep_time();
        }
        control
    }

    /// Starts the ticker, which ends by itself with the run.
    pub(crate) fn keep_time(self: &Arc<Self>) {
        self.ticker.call_once(|| {
            self.tick();
            let weak = Arc::downgrade(self);
            let ticker =
                std::thread::Builder::new().name("heurikit-clock".into()).spawn(move || {
                    let mut interrupted: Option<Instant> = None;
                    while let Some(control) = weak.upgrade() {
                        control.tick();
                        if control.is_interrupted()
                            && interrupted.get_or_insert_with(Instant::now).elapsed()
                                > control.grace
                        {
                            control.cut();
                        }
                        drop(control);
                        std::thread::sleep(TICK);
                    }
                });
            if let Err(cause) = ticker {
                self.fail(Error::failure(format!("cannot start a thread: {cause}")));
            }
        });
    }

    fn tick(&self) {
        self.clock.fetch_max((self.seconds() * 1e6) as u64, Relaxed);
    }

    pub(crate) fn seconds(&self) -> f64 {
        if self.elsewhere.as_ref().is_some_and(|elsewhere| elsewhere.sets_clock) {
            return f64::from_bits(self.answered_at.load(Relaxed));
        }
        self.earlier + self.started.elapsed().as_secs_f64()
    }

    pub(crate) fn coarse_seconds(&self) -> f64 {
        self.clock.load(Relaxed) as f64 / 1e6
    }

    #[inline]
    pub(crate) fn is_past(&self, deadline: Deadline) -> bool {
        self.clock.load(Relaxed) >= deadline.0
    }

    /// Whether the whole run's time is up, as opposed to its being cut short.
    pub(crate) fn is_out_of_time(&self) -> bool {
        (self.limit.0..CUT).contains(&self.clock.load(Relaxed))
    }

    /// See [`Search::overtime`](crate::Search::overtime).
    pub(crate) fn overtime(self: Arc<Self>) -> impl Fn() -> bool + Send + Sync {
        let until = OnceLock::new();
        move || {
            let allowed = || if self.is_cut() { AFTER_CUT } else { AFTER_LIMIT };
            self.is_past(self.limit)
                && *until.get_or_init(|| Instant::now() + allowed()) < Instant::now()
        }
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed))
    }

    /// Ends the step under way, and with it the run.
    pub(super) fn cut(&self) {
        self.clock.store(CUT, Relaxed);
    }

    pub(crate) fn is_cut(&self) -> bool {
        self.clock.load(Relaxed) == CUT
    }

    #[inline(always)]
    pub(super) fn scores_elsewhere(&self) -> bool {
        self.elsewhere.is_some()
    }

    /// `None` if the run does its own scoring. If no scores come, the run is cut short.
    pub(super) fn score_elsewhere(&self, solutions: &[&AnySolution]) -> Option<Vec<Evaluation>> {
        let ask = &self.elsewhere.as_ref()?.ask;
        let answer = if self.is_cut() { None } else { ask(solutions) };
        let Some((evaluations, seconds)) = answer else {
            return Some(vec![Evaluation::interrupted(); solutions.len()]);
        };
        self.answered_at.store(seconds.to_bits(), Relaxed);
        self.tick();
        Some(evaluations)
    }

    /// Runs `work`. A panic in it ends the run, and does not take other tasks' finds with it.
    #[inline(always)]
    pub(crate) fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let caught = catch_unwind(AssertUnwindSafe(work));
        caught.inspect_err(|_| self.fail(Error::failure("a plugin panicked"))).ok()
    }

    /// Ends the run with `error`, unless an earlier one has.
    pub(crate) fn fail(&self, error: Error) {
        let _ = self.fault.set(error);
        self.cut();
    }

    pub(crate) fn fault(&self) -> Option<&Error> {
        self.fault.get()
    }
}
