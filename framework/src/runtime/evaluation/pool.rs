//! The executor of an asynchronous search whose problem has none: a thread for each worker.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Answer, Executor};
use crate::base::{Error, Result};
use crate::model::{Evaluation, Failure};
use crate::runtime::{AnySolution, BoundProblem};

/// The longest wait between two looks at the run's clock.
const PAUSE: Duration = Duration::from_millis(10);

pub(crate) struct Pool {
    problem: BoundProblem,
    /// Whether every evaluation is to be a fresh draw.
    is_noisy: bool,
    threads: ThreadPool,
    /// One message comes for each solution, with `None` if it was given up.
    ended: (Sender<Option<Answer>>, Receiver<Option<Answer>>),
    running: usize,
    is_cancelled: Arc<AtomicBool>,
}

impl Pool {
    pub(crate) fn new(problem: &BoundProblem, workers: usize, is_noisy: bool) -> Result<Self> {
        let builder = ThreadPoolBuilder::new().num_threads(workers).stack_size(8 << 20);
        let threads = builder.thread_name(|index| format!("heurikit-worker-{index}")).build();
        let threads =
            threads.map_err(|cause| Error::failure(format!("cannot start a thread: {cause}")))?;
        let (problem, is_cancelled) = (problem.clone(), Arc::default());
        Ok(Self { problem, is_noisy, threads, ended: channel(), running: 0, is_cancelled })
    }
}

impl Executor<AnySolution> for Pool {
    fn submit(&mut self, first: usize, solutions: &[&AnySolution]) {
        for (ticket, &solution) in (first..).zip(solutions) {
            let (problem, solution, is_noisy) =
                (self.problem.clone(), solution.clone(), self.is_noisy);
            let (ended, is_cancelled) = (self.ended.0.clone(), Arc::clone(&self.is_cancelled));
            self.running += 1;
            self.threads.spawn_fifo(move || {
                let (began, cancelled) = (Instant::now(), &|| is_cancelled.load(Relaxed));
                let evaluate = || match (cancelled(), is_noisy) {
                    (true, _) => Evaluation::skipped(),
                    (false, true) => problem.evaluate_again(&solution, cancelled),
                    (false, false) => problem.evaluate_until(&solution, cancelled),
                };
                let evaluation = catch_unwind(AssertUnwindSafe(evaluate))
                    .unwrap_or_else(|_| Evaluation::failed(Error::failure("a plugin panicked")));
                let is_given_up =
                    matches!(evaluation.failure, Some(Failure::Skipped)) && cancelled();
                let answer = Answer { ticket, evaluation, took: began.elapsed() };
                let _ = ended.send((!is_given_up).then_some(answer));
            });
        }
    }

    fn collect(&mut self, answers: &mut Vec<Answer>) {
        for answer in self.ended.1.recv_timeout(PAUSE).into_iter().chain(self.ended.1.try_iter()) {
            self.running -= 1;
            answers.extend(answer);
        }
    }

    fn cancel(&mut self, answers: &mut Vec<Answer>) {
        self.is_cancelled.store(true, Relaxed);
        answers.extend(self.ended.1.iter().take(std::mem::take(&mut self.running)).flatten());
        self.is_cancelled.store(false, Relaxed);
    }
}

impl Drop for Pool {
    /// No evaluation outlasts its run.
    fn drop(&mut self) {
        self.cancel(&mut Vec::new());
    }
}
