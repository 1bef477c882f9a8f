//! Threads that help with a batch, and stay awake for a moment in case another follows.
//!
//! Waking a thread takes a tenth of a short batch, and the system may then start it on the core of
//! the thread that woke it, where the two only take turns. So neither side sleeps through a short wait.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// How long a thread waits awake: for the next batch, or for the others to finish this one.
const PATIENCE: Duration = Duration::from_millis(1);

/// Does tasks until none is left, and gives the time that they took.
pub(super) type Work<'a> = &'a (dyn Fn() -> Duration + Sync);

pub(super) struct Pool {
    threads: ThreadPool,
    /// The batches that have been handed out.
    batches: Arc<AtomicU64>,
    /// When the last one ended, unless the helpers were late with it, as they are on a busy machine.
    idle_since: Option<Instant>,
    patience: Duration,
}

impl Pool {
    /// `None` if the system has no more threads to give. Unless it `stays_awake`, every wait is a sleep.
    pub(super) fn new(threads: usize, stays_awake: bool) -> Option<Self> {
        let threads = ThreadPoolBuilder::new().num_threads(threads).build().ok()?;
        let patience = if stays_awake { PATIENCE } else { Duration::ZERO };
        Some(Self { threads, batches: Arc::default(), idle_since: None, patience })
    }

    /// Whether the helpers of the last batch are likely to be waiting for the next.
    pub(super) fn is_awake(&self) -> bool {
        self.idle_since.is_some_and(|since| since.elapsed() < self.patience / 2)
    }

    /// Does `own` on this thread, beside `helpers` that do `work`, and gives the sum of their times.
    pub(super) fn beside(&mut self, helpers: usize, work: Work<'_>, own: Work<'_>) -> Duration {
        let (mut times, working) = (vec![Duration::ZERO; helpers], AtomicUsize::new(helpers));
        let (number, patience) = (self.batches.load(Relaxed) + 1, self.patience);
        let help = |time: &mut Duration| {
            *time = work();
            let batches = Arc::clone(&self.batches);
            rayon::spawn(move || wait_awake(patience, || batches.load(Relaxed) > number));
            working.fetch_sub(1, Relaxed);
        };
        let began = Instant::now();
        let own = self.threads.in_place_scope(|scope| {
            times.iter_mut().for_each(|time| scope.spawn(|_| help(time)));
            self.batches.store(number, Relaxed);
            let own = own();
            wait_awake(patience, || working.load(Relaxed) == 0);
            own
        });
        self.idle_since = Some(Instant::now()).filter(|now| *now - began < own + patience / 2);
        own + times.into_iter().sum()
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.batches.store(u64::MAX, Relaxed);
    }
}

/// Returns once it `is_over`, or has run out of `patience`. Any other work for this core goes first.
fn wait_awake(patience: Duration, is_over: impl Fn() -> bool) {
    let began = Instant::now();
    while !is_over() && began.elapsed() < patience {
        std::thread::yield_now();
    }
}
