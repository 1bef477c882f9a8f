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

/// In a batch this long, doing the first task alone loses little even if it turns out heavy.
const PROBED_TASKS: usize = 8;

type Caller = &'static Location<'static>;

pub(crate) struct Threads {
    count: usize,
    /// Whether even the lightest batch goes to the pool.
    always: bool,
    pool: Option<ThreadPool>,
    /// What a task took in the last two batches from each place in the code.
    costs: Vec<(Caller, [Duration; 2])>,
}

impl Threads {
    pub(crate) fn new(count: usize, always: bool) -> Self {
        Self { count, always, pool: None, costs: Vec::new() }
    }

    /// The results of `task` for each index below `tasks`, in order.
    pub(crate) fn map<T: Send>(
        &mut self,
        caller: Caller,
        tasks: usize,
        task: impl Fn(usize) -> T + Sync,
    ) -> Vec<T> {
        let mut results = Vec::with_capacity(tasks);
        let mut run_until = |end: usize| {
            let started = Instant::now();
            results.extend((results.len()..end).map(&task));
            started.elapsed()
        };
        if self.count < 2 || tasks < 2 {
            run_until(tasks);
            return results;
        }
        let (mut cost, mut done, mut busy) = (self.cost(caller), 0, Duration::ZERO);
        // Even starting a pool shows in the run of a cheap problem, so the first tasks are timed here.
        if !self.always && cost.is_none() && self.pool.is_none() && tasks >= PROBED_TASKS {
            while done < tasks && busy < LIGHTEST_BATCH {
                done = tasks.min(2 * done + 1);
                busy += run_until(done);
            }
            cost = Some(busy.div_f64(done as f64));
        }
        match self.pool_for(cost, tasks - done) {
            Some(pool) => {
                let rest: Vec<Mutex<Option<T>>> = (done..tasks).map(|_| Mutex::new(None)).collect();
                busy += spread(pool, rest.len(), &|index| {
                    let result = task(done + index);
                    *rest[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
                });
                results.extend(rest.into_iter().filter_map(|result| result.into_inner().ok()?));
            }
            None => busy += run_until(tasks),
        }
        self.record(caller, busy.div_f64(tasks as f64));
        results
    }

    /// The lesser of the last two, so that one pre-emption does not make a batch look heavy.
    fn cost(&self, caller: Caller) -> Option<Duration> {
        let known = self.costs.iter().find(|(place, _)| *place == caller);
        known.map(|(_, [last, before])| *last.min(before))
    }

    /// The pool, unless `tasks` that take `cost` each are too light for it.
    fn pool_for(&mut self, cost: Option<Duration>, tasks: usize) -> Option<&ThreadPool> {
        if !self.always
            && cost.is_some_and(|cost| {
                cost < LIGHTEST_TASK || cost.mul_f64(tasks as f64) < LIGHTEST_BATCH
            })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn light_batches_start_no_pool() {
        let mut threads = Threads::new(4, false);
        assert!(threads.pool_for(Some(LIGHTEST_TASK / 2), 1_000_000).is_none());
        assert!(threads.pool_for(Some(LIGHTEST_BATCH / 4), 3).is_none());
        assert!(threads.pool.is_none());
    }

    #[test]
    fn a_heavy_batch_moves_to_the_pool_after_its_first_task() {
        let results = Threads::new(2, false).map(Location::caller(), PROBED_TASKS, |index| {
            std::thread::sleep(LIGHTEST_BATCH);
            (index, rayon::current_thread_index().is_some())
        });
        assert_eq!(results, Vec::from_iter((0..PROBED_TASKS).map(|index| (index, index > 0))));
    }
}
