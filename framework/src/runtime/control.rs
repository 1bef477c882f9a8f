//! What all threads of a run share: its clock, and the first fatal error.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Once, OnceLock};
use std::time::{Duration, Instant};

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

pub(crate) struct Control {
    /// `None` if the clock moves only when it is [put forward](Self::catch_up).
    started: Option<Instant>,
    /// The bits of the seconds that the run had used before that.
    earlier: AtomicU64,
    /// When the whole run's time is up.
    limit: Deadline,
    /// Microseconds, kept up by a ticker thread. Hot loops read this: it is far cheaper than the
    /// system's clock, and right however long a move takes.
    clock: AtomicU64,
    ticker: Once,
    interrupt: Option<Arc<AtomicBool>>,
    grace: Duration,
    /// The bits of the time that the search sees; 0 for the true one.
    paced: AtomicU64,
    fault: OnceLock<Error>,
    /// Whether to check solutions and deltas as the search goes.
    pub(crate) audit: bool,
}

/// A time on the coarse clock.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Deadline(u64);

impl Deadline {
    pub(crate) fn at(seconds: f64) -> Self {
        Self(((seconds * 1e6).ceil() as u64).min(CUT - 1))
    }

    pub(crate) fn seconds(self) -> f64 {
        self.0 as f64 / 1e6
    }

    pub(crate) fn seconds_since(self, earlier: Self) -> f64 {
        (self.0 - earlier.0) as f64 / 1e6
    }
}

impl Control {
    /// The seconds between two ticks, on a machine that is not overloaded.
    pub(crate) const TICK_AT_MOST: f64 = 1.5 * TICK.as_secs_f64();

    pub(crate) fn new(
        started: Option<Instant>,
        earlier: f64,
        limit: Option<f64>,
        interrupt: Option<Arc<AtomicBool>>,
        grace: Duration,
        audit: bool,
    ) -> Arc<Self> {
        let control = Arc::new(Self {
            started,
            earlier: AtomicU64::new(earlier.to_bits()),
            limit: Deadline::at(limit.unwrap_or(f64::INFINITY)),
            clock: AtomicU64::new(0),
            ticker: Once::new(),
            interrupt,
            grace,
            paced: AtomicU64::new(0),
            fault: OnceLock::new(),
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
        self.clock.fetch_max((self.wall_seconds() * 1e6) as u64, Relaxed);
    }

    fn elapsed(&self) -> f64 {
        self.started.map_or(0.0, |started| started.elapsed().as_secs_f64())
    }

    /// The run's time, which its limits are held to.
    pub(crate) fn wall_seconds(&self) -> f64 {
        f64::from_bits(self.earlier.load(Relaxed)) + self.elapsed()
    }

    /// The run's time as the search sees it; see [`pace`](Self::pace).
    pub(crate) fn seconds(&self) -> f64 {
        self.paced().unwrap_or_else(|| self.wall_seconds())
    }

    pub(crate) fn coarse_seconds(&self) -> f64 {
        self.paced().unwrap_or_else(|| self.now().seconds())
    }

    pub(crate) fn paced(&self) -> Option<f64> {
        Some(self.paced.load(Relaxed)).filter(|&bits| bits != 0).map(f64::from_bits)
    }

    /// Has the search see the time of the latest answer until further notice, or the true time.
    #[inline]
    pub(crate) fn pace(&self, seconds: Option<f64>) {
        match seconds {
            // The bits of positive numbers are in their order.
            Some(seconds) => drop(self.paced.fetch_max(seconds.to_bits(), Relaxed)),
            None if self.paced().is_some() => self.paced.store(0, Relaxed),
            None => {}
        }
    }

    /// Puts the run's time forward to `seconds`, unless it is past that.
    pub(crate) fn catch_up(&self, seconds: f64) {
        self.earlier.fetch_max((seconds - self.elapsed()).max(0.0).to_bits(), Relaxed);
        self.tick();
    }

    /// The reading of the coarse clock.
    #[inline(always)]
    pub(crate) fn now(&self) -> Deadline {
        Deadline(self.clock.load(Relaxed))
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
    pub(crate) fn cut(&self) {
        self.clock.store(CUT, Relaxed);
    }

    pub(crate) fn is_cut(&self) -> bool {
        self.clock.load(Relaxed) == CUT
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
