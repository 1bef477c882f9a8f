//! Runs a batch of tasks on one thread or on several, whichever is quicker. The choice never shows
//! in the results.

use std::panic::Location;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::pool::{Pool, Work};

/// Waking a pool, and moving solutions between cores, costs more than a lighter batch gains.
const LIGHTEST_BATCH: Duration = Duration::from_micros(400);
/// A pool that is still awake from the last batch takes on one that is so many times lighter.
const LIGHTER_IF_AWAKE: u32 = 4;
const LIGHTEST_TASK: Duration = Duration::from_micros(4);

type Caller = &'static Location<'static>;

pub(crate) struct Threads {
    count: usize,
    /// Whether to bring out any dependence on threads: even the lightest batch goes to the pool,
    /// and is done from its end.
    pub(super) is_test: bool,
    pool: Option<Pool>,
    /// What a task took in the last two batches from each place in the code.
    costs: Vec<(Caller, [Duration; 2])>,
}

impl Threads {
    pub(crate) fn new(count: usize, is_test: bool) -> Self {
        Self { count, is_test, pool: None, costs: Vec::new() }
    }

    /// The threads of one of `branches` that run at once.
    pub(super) fn divided(&self, branches: usize) -> Self {
        Self::new((self.count / branches).max(1), self.is_test)
    }

    /// Runs `task` on each of `items`, with its index.
    #[inline]
    pub(super) fn for_each<T: Send>(
        &mut self,
        caller: Caller,
        items: &mut [T],
        task: impl Fn(usize, &mut T) + Sync,
    ) {
        let run = |first: usize, items: &mut [T]| {
            items.iter_mut().enumerate().for_each(|(index, item)| task(first + index, item));
        };
        let (tasks, is_test) = (items.len(), self.is_test);
        if self.count < 2 || tasks < 2 {
            return run(0, items);
        }
        // Heavy tasks differ in length, so they are dealt out in small lots.
        let is_light = self.is_light(caller, tasks);
        let size = if is_light { tasks } else { (tasks / (32 * self.count)).max(1) };
        let lots = Mutex::new(items.chunks_mut(size).enumerate());
        let next = || {
            let mut lots = lots.lock().unwrap_or_else(PoisonError::into_inner);
            if is_test { lots.next_back() } else { lots.next() }
        };
        let work = || {
            let started = Instant::now();
            std::iter::from_fn(next).for_each(|(lot, items)| run(lot * size, items));
            started.elapsed()
        };
        let busy = if is_light { work() } else { self.share(tasks, &work) };
        self.record(caller, busy.div_f64(tasks as f64));
    }

    fn is_light(&self, caller: Caller, tasks: usize) -> bool {
        // The lesser of the last two, so that one pre-emption does not make a batch look heavy.
        let known = self.costs.iter().find(|(place, _)| *place == caller);
        known.map(|(_, [last, before])| *last.min(before)).is_some_and(|cost| {
            let is_awake = || self.pool.as_ref().is_some_and(Pool::is_awake);
            let lightest = || LIGHTEST_BATCH / if is_awake() { LIGHTER_IF_AWAKE } else { 1 };
            !self.is_test && (cost < LIGHTEST_TASK || cost.mul_f64(tasks as f64) < lightest())
        })
    }

    /// Has up to `tasks` threads do `work`, and gives the sum of their times. It is not generic, so
    /// rayon's machinery is compiled once.
    fn share(&mut self, tasks: usize, work: Work<'_>) -> Duration {
        let (threads, count) = (self.count.min(tasks), self.count);
        let stays_awake = !self.is_test;
        let new_pool = || Pool::new(count - 1, stays_awake);
        if self.is_test && self.pool.is_none() {
            self.pool = new_pool();
        }
        if let Some(pool) = &mut self.pool {
            let own: Work<'_> = if self.is_test { &|| Duration::ZERO } else { work };
            return pool.beside(threads - 1, work, own);
        }
        // Even starting a pool shows in the run of a cheap problem. So this thread sets to work, and
        // a second one starts the pool only if that turns out to take a while.
        let (busy, helped) = std::thread::scope(|scope| {
            let (working, done) = channel::<()>();
            let help = move || {
                let is_heavy = done.recv_timeout(LIGHTEST_BATCH) == Err(RecvTimeoutError::Timeout);
                let mut pool = is_heavy.then(new_pool)??;
                Some((pool.beside(threads - 2, work, work), pool))
            };
            let (helper, busy) = (std::thread::Builder::new().spawn_scoped(scope, help), work());
            drop(working);
            (busy, helper.ok().and_then(|helper| helper.join().ok()?))
        });
        let Some((more, pool)) = helped else { return busy };
        self.pool = Some(pool);
        busy + more
    }

    fn record(&mut self, caller: Caller, cost: Duration) {
        match self.costs.iter_mut().find(|(place, _)| *place == caller) {
            Some((_, costs)) => *costs = [cost, costs[0]],
            None => self.costs.push((caller, [cost; 2])),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Condvar;

    use super::*;

    #[test]
    fn light_batches_stay_on_one_thread() {
        let (mut threads, [tiny, short]) =
            (Threads::new(4, false), [Location::caller(), Location::caller()]);
        threads.record(tiny, LIGHTEST_TASK / 2);
        threads.record(short, LIGHTEST_BATCH / 4);
        assert!(
            threads.is_light(tiny, 1_000_000)
                && threads.is_light(short, 3)
                && !threads.is_light(short, 5)
        );
    }

    #[test]
    fn slow_tasks_all_run_at_once_from_the_first_batch() {
        let mut threads = Threads::new(16, false);
        for caller in [Location::caller(), Location::caller()] {
            let (begun, more, mut met) = (Mutex::new(0), Condvar::new(), [false; 16]);
            threads.for_each(caller, &mut met, |_, met| {
                let mut begun = begun.lock().unwrap();
                *begun += 1;
                more.notify_all();
                *met = *more
                    .wait_timeout_while(begun, Duration::from_secs(20), |begun| *begun < 16)
                    .unwrap()
                    .0
                    == 16;
            });
            assert_eq!(met, [true; 16]);
        }
    }
}
