//! Runs a batch of tasks on one thread or on several, whichever is quicker. The choice never shows
//! in the results.

use std::panic::Location;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Waking a pool, and moving solutions between cores, costs more than a lighter batch gains.
const LIGHTEST_BATCH: Duration = Duration::from_micros(400);
const LIGHTEST_TASK: Duration = Duration::from_micros(4);

type Caller = &'static Location<'static>;

pub(super) struct Threads {
    count: usize,
    pool: Option<ThreadPool>,
    /// What a task took in the last two batches from each place in the code.
    costs: Vec<(Caller, [Duration; 2])>,
}

impl Threads {
    pub(super) fn new(count: usize) -> Self {
        Self { count, pool: None, costs: Vec::new() }
    }

    /// The results of `task` for each index below `tasks`, in order.
    pub(super) fn map<T: Send>(
        &mut self,
        caller: Caller,
        tasks: usize,
        task: impl Fn(usize) -> T + Sync,
    ) -> Vec<T> {
        if self.count < 2 || tasks < 2 {
            return (0..tasks).map(task).collect();
        }
        let (results, busy) = match self.pool_for(caller, tasks) {
            Some(pool) => {
                let results: Vec<Mutex<Option<T>>> = (0..tasks).map(|_| Mutex::new(None)).collect();
                let busy = spread(pool, tasks, &|index| {
                    let result = task(index);
                    *results[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
                });
                (results.into_iter().filter_map(|result| result.into_inner().ok()?).collect(), busy)
            }
            None => {
                let started = Instant::now();
                ((0..tasks).map(task).collect(), started.elapsed())
            }
        };
        self.record(caller, busy.div_f64(tasks as f64));
        results
    }

    /// The pool, if the last batches from `caller` were heavy enough for it.
    fn pool_for(&mut self, caller: Caller, tasks: usize) -> Option<&ThreadPool> {
        // The lesser of two, so that one pre-emption does not make a batch look heavy.
        let cost = self
            .costs
            .iter()
            .find(|(place, _)| *place == caller)
            .map(|(_, [last, before])| *last.min(before));
        if cost
            .is_some_and(|cost| cost < LIGHTEST_TASK || cost.mul_f64(tasks as f64) < LIGHTEST_BATCH)
        {
            return None;
        }
        if self.pool.is_none() {
            self.pool = ThreadPoolBuilder::new().num_threads(self.count).build().ok();
        }
        self.pool.as_ref()
    }

    fn record(&mut self, caller: Caller, cost: Duration) {
        match self.costs.iter_mut().find(|(place, _)| *place == caller) {
            Some((_, costs)) => *costs = [cost, costs[0]],
            None => self.costs.push((caller, [cost; 2])),
        }
    }
}

/// Runs the tasks on `pool`, and gives the sum of their times. It is not generic, so rayon's
/// machinery is compiled once.
fn spread(pool: &ThreadPool, tasks: usize, task: &(dyn Fn(usize) + Sync)) -> Duration {
    let timed = |index| {
        let started = Instant::now();
        task(index);
        started.elapsed()
    };
    // Heavy tasks differ in length, so they are dealt out in small lots.
    let lot = (tasks / (32 * pool.current_num_threads())).max(1);
    pool.install(|| (0..tasks).into_par_iter().with_max_len(lot).map(timed).sum())
}
