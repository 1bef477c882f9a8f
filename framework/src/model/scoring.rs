//! From a solution to its score: the checks, the time limit and the count of failures.

use std::sync::atomic::Ordering::Relaxed;

use super::control::{Control, Deadline};
use super::{AnySolution, BoundProblem, Evaluation, Failure, Score};
use crate::base::Error;

/// Evaluates in full, and counts nothing against the budget. A score of `None` means that the
/// evaluation was cancelled.
#[derive(Clone, Copy)]
pub(super) struct Scorer<'a> {
    pub(super) problem: &'a BoundProblem,
    pub(super) control: &'a Control,
    pub(super) deadline: Deadline,
}

impl Scorer<'_> {
    #[inline(always)]
    pub(super) fn is_cancelled(self) -> bool {
        self.control.is_past(self.deadline)
    }

    #[inline(always)]
    pub(super) fn one(self, solution: &AnySolution) -> Option<Score> {
        if self.control.scores_elsewhere() {
            return self.together(&[solution])?.pop()?;
        }
        if self.control.audit && !self.is_well_formed(solution) {
            return Some(self.failed());
        }
        self.score_of(&self.problem.evaluate_until(solution, &|| self.is_cancelled()))
    }

    /// Another draw for a solution that has been scored before.
    pub(super) fn again(self, solution: &AnySolution) -> Option<Score> {
        self.score_of(&self.problem.evaluate_again(solution, &|| self.is_cancelled()))
    }

    /// Whether it is worth gathering solutions for [`together`](Self::together).
    pub(super) fn takes_batches(self) -> bool {
        self.control.scores_elsewhere() || self.problem.takes_batches()
    }

    /// The scores of `solutions` from one call; `None` if the problem has no such call.
    pub(super) fn together(self, solutions: &[&AnySolution]) -> Option<Vec<Option<Score>>> {
        let all_failed = || Some(vec![Some(self.failed()); solutions.len()]);
        if self.control.audit && !solutions.iter().all(|solution| self.is_well_formed(solution)) {
            return all_failed();
        }
        let elsewhere = self.control.score_elsewhere(solutions);
        let evaluations = elsewhere
            .or_else(|| self.problem.evaluate_batch(solutions, &|| self.is_cancelled()))?;
        if evaluations.len() != solutions.len() {
            let (given, asked) = (evaluations.len(), solutions.len());
            self.control.fail(Error::failure(format!(
                "the problem answered for {given} of a batch of {asked}"
            )));
            return all_failed();
        }
        Some(evaluations.iter().map(|evaluation| self.score_of(evaluation)).collect())
    }

    fn is_well_formed(self, solution: &AnySolution) -> bool {
        let ill_formed = |error: &Error| {
            let message = format!("an operator made an ill-formed solution: {}", error.message());
            self.control.fail(Error::failure(message));
        };
        self.problem.check(solution).inspect_err(ill_formed).is_ok()
    }

    #[inline(always)]
    fn score_of(self, evaluation: &Evaluation) -> Option<Score> {
        match self.problem.to_score(evaluation) {
            Ok(Some(score)) => return Some(score),
            Ok(None) if matches!(evaluation.failure, Some(Failure::Interrupted)) => {
                self.control.cut();
                return None;
            }
            Ok(None) if self.is_cancelled() => return None,
            Ok(None) => drop(self.control.failures.fetch_add(1, Relaxed)),
            Err(error) => self.control.fail(error),
        }
        Some(self.failed())
    }

    fn failed(self) -> Score {
        Score::failed(self.problem.objectives().len())
    }
}
