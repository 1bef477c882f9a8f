//! Evaluation that goes on outside the search: solutions are submitted, and answers collected.

use std::time::Duration;

use crate::model::{Evaluation, Representation};
use crate::runtime::{AnySolution, BoundProblem};

/// Evaluates solutions elsewhere, as a pool of processes or an interpreter does. A problem offers
/// one by [`Problem::executor`](crate::Problem::executor).
///
/// The answers may come in any order. Each should be given up as soon as it is there, since a run
/// can keep only those that it has collected.
pub trait Executor<S>: Send {
    /// Takes `solutions` to evaluate. Their tickets count up from `first`.
    fn submit(&mut self, first: usize, solutions: &[&S]);

    /// Adds to `answers` those that are ready. It works or waits until there is one, but returns now
    /// and then all the same, so that the run can keep to its time.
    fn collect(&mut self, answers: &mut Vec<Answer>);

    /// Gives up on all solutions without an answer, and adds to `answers` those that have one.
    fn cancel(&mut self, _answers: &mut Vec<Answer>) {}

    /// How many solutions an asynchronous search is to have under way just now. By default, the run's
    /// own number.
    fn capacity(&self) -> Option<usize> {
        None
    }
}

/// What an [`Executor`] has found for one solution.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The solution's ticket.
    pub ticket: usize,
    /// Its evaluation.
    pub evaluation: Evaluation,
    /// About how long that took, which decides whether it is worth writing down.
    pub took: Duration,
}

pub(crate) type AnyExecutor = Box<dyn Executor<AnySolution>>;

pub(crate) fn erase<S: Representation>(executor: Box<dyn Executor<S>>) -> AnyExecutor {
    Box::new(ErasedExecutor(executor))
}

struct ErasedExecutor<S>(Box<dyn Executor<S>>);

impl<S: Representation> Executor<AnySolution> for ErasedExecutor<S> {
    fn submit(&mut self, first: usize, solutions: &[&AnySolution]) {
        self.0.submit(first, &Vec::from_iter(solutions.iter().map(|it| it.view::<S>())));
    }

    fn collect(&mut self, answers: &mut Vec<Answer>) {
        self.0.collect(answers);
    }

    fn cancel(&mut self, answers: &mut Vec<Answer>) {
        self.0.cancel(answers);
    }

    fn capacity(&self) -> Option<usize> {
        self.0.capacity()
    }
}

/// Collects until `count` answers have come or the work is `cancelled`, and hands each to `take` as
/// it comes.
pub(super) fn collect_all<S>(
    executor: &mut dyn Executor<S>,
    mut count: usize,
    cancelled: impl Fn() -> bool,
    mut take: impl FnMut(Answer),
) {
    let mut answers = Vec::with_capacity(count);
    while count > 0 {
        executor.collect(&mut answers);
        count = count.saturating_sub(answers.len());
        answers.drain(..).for_each(&mut take);
        if count > 0 && cancelled() {
            executor.cancel(&mut answers);
            return answers.into_iter().for_each(take);
        }
    }
}

/// The answer of an `executor` that has no other work.
pub(crate) fn evaluate_by<S>(
    executor: &mut dyn Executor<S>,
    solution: &S,
    cancelled: &dyn Fn() -> bool,
) -> Evaluation {
    let mut evaluation = Evaluation::skipped();
    executor.submit(0, &[solution]);
    collect_all(executor, 1, cancelled, |answer| evaluation = answer.evaluation);
    evaluation
}

impl BoundProblem {
    /// A fresh evaluation outside any run, by the problem's executor if it has one.
    pub(crate) fn evaluate_afresh(
        &self,
        solution: &AnySolution,
        cancelled: &dyn Fn() -> bool,
    ) -> Evaluation {
        match self.executor() {
            Some(mut executor) => evaluate_by(&mut *executor, solution, cancelled),
            None => self.evaluate_again(solution, cancelled),
        }
    }
}
