//! Runs a batch of tasks on one thread or on several, whichever is quicker. The choice never shows
//! in the results.

use std::panic::Location;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Waking a pool, and moving solutions between cores, costs more than a lighter batch gains.
const LIGHTEST_BATCH: Duration = Duration::from_micros(400);
const LIGHTEST_TASK: Duration = Duration::from_micros(4);

pub(super) struct Threads {
    count: usize,
    pool: Option<ThreadPool>,
    /// What a task took in the last two batches from each place in the code.
    costs: Vec<(&'static Location<'static>, [Duration; 2])>,
}

impl Threads {
    pub(super) fn new(count: usize) -> Self {
        Self { count, pool: None, costs: Vec::new() }
    }

    pub(super) fn map<T: Send>(
        &mut self,
        caller: &'static Location<'static>,
        tasks: usize,
        task: impl Fn(usize) -> T + Sync,
    ) -> Vec<T> {
        if self.count < 2 || tasks < 2 {
            return (0..tasks).map(task).collect();
        }
        let known = self.costs.iter().position(|(place, _)| *place == caller);
        // The lesser of two, so that one pre-emption does not make a batch look heavy.
        let cost = known.map(|index| self.costs[index].1[0].min(self.costs[index].1[1]));
        let heavy = cost.is_none_or(|cost| {
            cost >= LIGHTEST_TASK && cost.mul_f64(tasks as f64) >= LIGHTEST_BATCH
        });
        if heavy && self.pool.is_none() {
            self.pool = ThreadPoolBuilder::new().num_threads(self.count).build().ok();
        }
        let (results, busy) = match self.pool.as_ref().filter(|_| heavy) {
            Some(pool) => {
                let each = |index| timed(|| task(index));
                // Heavy tasks differ in length, so they are dealt out singly.
                let chunk = (tasks / (32 * self.count)).max(1);
                let (results, times): (Vec<T>, Vec<Duration>) = pool
                    .install(|| (0..tasks).into_par_iter().with_max_len(chunk).map(each).unzip());
                (results, times.into_iter().sum())
            }
            None => timed(|| (0..tasks).map(task).collect()),
        };
        let cost = busy.div_f64(tasks as f64);
        match known {
            Some(index) => self.costs[index].1 = [cost, self.costs[index].1[0]],
            None => self.costs.push((caller, [cost; 2])),
        }
        results
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let started = Instant::now();
    (work(), started.elapsed())
}
