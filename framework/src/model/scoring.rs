//! From a solution to its score: the checks, the time limit and the count of failures.

use std::sync::atomic::Ordering::Relaxed;

use super::control::{Control, Deadline};
use super::{AnySolution, BoundProblem, Draft, Evaluation, Failure, Score};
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
            let mut draft = Draft::from(solution.clone());
            self.together(&mut [&mut draft]);
            return draft.last_score().filter(|_| draft.is_scored()).cloned();
        }
        if self.control.audit && !self.is_well_formed(solution) {
            return Some(self.failed());
        }
        self.score_of(&self.problem.evaluate_until(solution, &|| self.is_cancelled()))
    }

    /// [`one`](Self::one), into `draft`, for a run that does its own scoring. Handing a score up from
    /// call to call would take a cheap problem as long as its evaluation.
    #[inline(always)]
    pub(super) fn score(self, draft: &mut Draft) {
        if self.control.audit && !self.is_well_formed(draft.solution()) {
            return draft.set_score(Some(self.failed()));
        }
        let evaluation = self.problem.evaluate_until(draft.solution(), &|| self.is_cancelled());
        self.settle(draft, &evaluation);
    }

    #[inline(always)]
    fn settle(self, draft: &mut Draft, evaluation: &Evaluation) {
        let is_plain = self.problem.constraints().is_empty();
        if !(is_plain && draft.set_plain_score(evaluation, self.problem.signs())) {
            draft.set_score(self.score_of(evaluation));
        }
    }

    /// Another draw for a solution that has been scored before.
    pub(super) fn again(self, solution: &AnySolution) -> Option<Score> {
        self.score_of(&self.problem.evaluate_again(solution, &|| self.is_cancelled()))
    }

    /// Whether it is worth gathering solutions for [`together`](Self::together).
    pub(super) fn takes_batches(self) -> bool {
        self.control.scores_elsewhere() || self.problem.takes_batches()
    }

    /// Scores `drafts` by one call; false if the problem has no such call.
    pub(super) fn together(self, drafts: &mut [&mut Draft]) -> bool {
        let solutions: Vec<_> = drafts.iter().map(|draft| draft.solution()).collect();
        if !self.control.audit || solutions.iter().all(|solution| self.is_well_formed(solution)) {
            let here = || self.problem.evaluate_batch(&solutions, &|| self.is_cancelled());
            let Some(evaluations) = self.control.score_elsewhere(&solutions).or_else(here) else {
                return false;
            };
            let (given, asked) = (evaluations.len(), drafts.len());
            if given == asked {
                drafts.iter_mut().zip(&evaluations).for_each(|(draft, it)| self.settle(draft, it));
                return true;
            }
            self.control.fail(Error::failure(format!(
                "the problem answered for {given} of a batch of {asked}"
            )));
        }
        drafts.iter_mut().for_each(|draft| draft.set_score(Some(self.failed())));
        true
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
