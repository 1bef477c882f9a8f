//! The pool of worker processes, and the policy for their failures. A thread takes an idle worker
//! or starts one, so there are never more workers than threads.

use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use heurikit_framework::{Error, Evaluation, Result, parameters};

use crate::process::{NoAnswer, Process};
use crate::program::Program;
use crate::protocol::{self, Expected, Reply, WorkerAnswer, excerpt};

/// How long idle workers get to end by themselves once their stdin is closed.
const GRACE_PERIOD: Duration = Duration::from_millis(500);
/// How many of the failures that the run survives are shown.
const WARNINGS: u64 = 3;

#[parameters]
pub(crate) enum OnFailure {
    /// End the run, and keep what it has found.
    Stop,
    /// Count the solution as failed, and go on.
    Skip,
    /// Try the solution again up to `retries` times, then stop.
    Retry,
}

pub(crate) struct Workers {
    program: Program,
    expected: Expected,
    timeout: Duration,
    on_failure: OnFailure,
    retries: usize,
    idle: Mutex<Vec<Process>>,
    calls: AtomicU64,
    failed_calls: AtomicU64,
}

enum Call {
    Answered(WorkerAnswer),
    Cancelled,
    /// What the worker did, and the end of its stderr.
    Failed(String, Vec<String>),
}

impl Workers {
    pub(crate) fn new(
        program: Program,
        expected: Expected,
        timeout: Duration,
        on_failure: OnFailure,
        retries: usize,
    ) -> Self {
        let (idle, calls, failed_calls) = Default::default();
        Self { program, expected, timeout, on_failure, retries, idle, calls, failed_calls }
    }

    pub(crate) fn counts(&self) -> [(&'static str, u64); 2] {
        [("calls", self.calls.load(Relaxed)), ("failed_calls", self.failed_calls.load(Relaxed))]
    }

    /// The evaluation of `solution`, which is skipped if it has failed or is no longer wanted.
    pub(crate) fn evaluate(
        &self,
        solution: &str,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Evaluation> {
        let mut retries = if self.on_failure == OnFailure::Retry { self.retries } else { 0 };
        loop {
            let ends_run = retries == 0 && self.on_failure != OnFailure::Skip;
            let (report, fault) = match self.call(solution, cancelled, ends_run)? {
                Call::Answered(answer) => return Ok(answer.into()),
                Call::Cancelled => return Ok(Evaluation::skipped()),
                Call::Failed(fault, stderr) => {
                    let last = stderr.last().map(|line| format!(": {line}")).unwrap_or_default();
                    (self.report(&fault, solution, &stderr), format!("the worker {fault}{last}"))
                }
            };
            let earlier = self.failed_calls.fetch_add(1, Relaxed);
            if self.on_failure == OnFailure::Skip {
                warn(earlier, "skipping a solution", &report);
                return Ok(Evaluation::skipped_because(fault));
            }
            if ends_run {
                return Err(Error::failure(report).help(
                    "a worker reads a line, prints one line of JSON, flushes, and repeats; \
                     with `on_failure = \"skip\"` the search goes on without such solutions, \
                     as in `heurikit resume FOLDER --set problem.on_failure=skip`",
                ));
            }
            warn(earlier, "trying again", &report);
            retries -= 1;
        }
    }

    /// `ends_run` says whether a failure would.
    fn call(&self, solution: &str, cancelled: &dyn Fn() -> bool, ends_run: bool) -> Result<Call> {
        if cancelled() {
            return Ok(Call::Cancelled);
        }
        let idle = self.idle().pop();
        let mut process =
            idle.map_or_else(|| Process::start(&self.program), Ok).map_err(|cause| {
                Error::failure(format!("cannot start the worker `{}`: {cause}", self.program.name))
            })?;
        self.calls.fetch_add(1, Relaxed);
        let no_answer = |line: &str, cause: &str| {
            format!("printed `{}`, which is no answer: {}", excerpt(line), excerpt(cause))
        };
        let line = match process.ask(protocol::request(solution), self.timeout, cancelled) {
            Ok(line) => line,
            Err(NoAnswer::Cancelled) => return Ok(Call::Cancelled),
            Err(NoAnswer::Fault(fault)) => return Ok(Call::Failed(fault, process.kill())),
        };
        let failed = |fault| {
            let is_shown = ends_run || self.failed_calls.load(Relaxed) < WARNINGS;
            Call::Failed(fault, if is_shown { process.take_stderr() } else { Vec::new() })
        };
        let call = match protocol::reply(&line, &self.expected) {
            Ok(Reply::Answer(answer)) => Call::Answered(answer),
            Ok(Reply::Declined(reason)) => {
                failed(format!("reported an error: {}", excerpt(&reason)))
            }
            Ok(Reply::Unfit(cause)) => failed(no_answer(&line, &cause)),
            Err(cause) => return Ok(Call::Failed(no_answer(&line, &cause), process.kill())),
        };
        self.idle().push(process);
        Ok(call)
    }

    fn report(&self, fault: &str, solution: &str, stderr: &[String]) -> String {
        let head = format!(
            "the worker `{}` {fault}\n  solution: {}",
            self.program.name,
            excerpt(solution)
        );
        stderr.iter().fold(head, |report, line| report + "\n  stderr | " + line)
    }

    /// Ends the workers that are idle. Others start when they are needed.
    pub(crate) fn shut_down(&self) {
        Process::shut_down(std::mem::take(&mut self.idle()), Instant::now() + GRACE_PERIOD);
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Process>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn warn(earlier: u64, action: &str, report: &str) {
    let _ = match earlier {
        ..WARNINGS => writeln!(std::io::stderr(), "warning: {action}: {report}"),
        WARNINGS => writeln!(std::io::stderr(), "warning: further failures are only counted"),
        _ => Ok(()),
    };
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.shut_down();
    }
}
