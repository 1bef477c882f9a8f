//! From a solution to its score: what is known already, the call, the checks, and what is kept.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::executor::collect_all;
use super::record::{AnswerRecord, Key, key_of};
use super::{Answer, Cache, Evaluator, lock};
use crate::base::{Error, Result};
use crate::model::{Evaluation, Failure, Score};
use crate::runtime::control::{Control, Deadline};
use crate::runtime::{AnySolution, BoundProblem, Draft};

/// Evaluates in full, and counts nothing against the budget. A score of `None` means that the
/// evaluation was cancelled.
#[derive(Clone, Copy)]
pub(crate) struct Scorer<'a> {
    pub(crate) problem: &'a BoundProblem,
    pub(crate) control: &'a Control,
    pub(crate) evaluator: &'a Evaluator,
    pub(crate) deadline: Deadline,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Draw {
    First,
    /// One more for a noisy run, which no cache may answer.
    Again,
}

impl<'a> Scorer<'a> {
    #[inline(always)]
    pub(crate) fn is_cancelled(self) -> bool {
        self.control.is_past(self.deadline)
    }

    #[inline(always)]
    pub(crate) fn one(self, solution: &AnySolution) -> Option<Score> {
        if self.evaluator.is_careful.load(Relaxed) {
            let mut draft = Draft::from(solution.clone());
            self.score_carefully(&mut draft, Draw::First);
            return draft.last_score().filter(|_| draft.is_scored()).cloned();
        }
        if self.control.audit && !self.is_well_formed(solution) {
            return Some(self.failed());
        }
        let began = self.control.now();
        let evaluation = self.problem.evaluate_until(solution, &|| self.is_cancelled());
        self.keep_if_slow(solution, &evaluation, began);
        self.score_of(&evaluation)
    }

    /// [`one`](Self::one), into `draft`. Handing a score up from call to call would take a cheap
    /// problem as long as its evaluation.
    #[inline(always)]
    pub(crate) fn score(self, draft: &mut Draft, draw: Draw) {
        if self.evaluator.is_careful.load(Relaxed) || draw == Draw::Again {
            return self.score_carefully(draft, draw);
        }
        if self.control.audit && !self.is_well_formed(draft.solution()) {
            return draft.set_score(Some(self.failed()));
        }
        let began = self.control.now();
        let evaluation = self.problem.evaluate_until(draft.solution(), &|| self.is_cancelled());
        self.keep_if_slow(draft.solution(), &evaluation, began);
        self.settle(draft, &evaluation);
    }

    /// Reading the system's clock would slow a cheap problem down. The coarse one shows when an
    /// evaluation has been slow after all, and then those that follow are timed.
    #[inline(always)]
    fn keep_if_slow(self, solution: &AnySolution, evaluation: &Evaluation, began: Deadline) {
        let now = self.control.now();
        if now != began {
            self.keep_after_tick(solution, evaluation, now.seconds_since(began));
        }
    }

    #[cold]
    fn keep_after_tick(self, solution: &AnySolution, evaluation: &Evaluation, seconds: f64) {
        self.evaluator.expect(seconds, self.control);
        // Even the cheapest evaluation may have one tick fall within it.
        self.keep(solution, evaluation, seconds - Control::TICK_AT_MOST, Draw::First);
    }

    #[inline(never)]
    fn score_carefully(self, draft: &mut Draft, draw: Draw) {
        if self.evaluator.executor.is_some() {
            self.together(&mut [draft], draw);
            return;
        }
        if self.control.audit && !self.is_well_formed(draft.solution()) {
            return draft.set_score(Some(self.failed()));
        }
        let cached = self.cache_key(draft.solution(), draw);
        let mut score = || {
            if self.recall(draft, cached) {
                return;
            }
            let (began, cancelled) = (Instant::now(), &|| self.is_cancelled());
            let evaluation = match draw {
                Draw::First => self.problem.evaluate_until(draft.solution(), cancelled),
                Draw::Again => self.problem.evaluate_again(draft.solution(), cancelled),
            };
            self.take(draft, &evaluation, began.elapsed().as_secs_f64(), draw);
        };
        match cached {
            Some((cache, key)) => cache.in_turn(key, score),
            None => score(),
        }
    }

    /// Whether it is worth gathering solutions for [`together`](Self::together).
    pub(crate) fn takes_batches(self) -> bool {
        self.evaluator.executor.is_some() || self.problem.takes_batches()
    }

    /// Submits `drafts` and collects their answers, or has the problem score them by one call.
    /// False if it has no such call; those whose answers were known have their scores even so.
    pub(crate) fn together(self, drafts: &mut [&mut Draft], draw: Draw) -> bool {
        if self.evaluator.takes_turns {
            let error =
                Error::input("an operator evaluates solutions itself, and has to wait for each");
            self.control
                .fail(error.help("leave out `asynchronous`, or the `local_search` and its like"));
            return true;
        }
        if self.control.audit && !drafts.iter().all(|it| self.is_well_formed(it.solution())) {
            drafts.iter_mut().for_each(|draft| draft.set_score(Some(self.failed())));
            return true;
        }
        if !self.evaluator.recalls() {
            return self.submit(drafts, draw);
        }
        let mut unknown = Vec::from_iter(drafts.iter_mut().map(|draft| &mut **draft));
        unknown.retain_mut(|draft| {
            let cached = self.cache_key(draft.solution(), draw);
            !self.recall(draft, cached)
        });
        unknown.is_empty() || self.submit(&mut unknown, draw)
    }

    fn submit(self, drafts: &mut [&mut Draft], draw: Draw) -> bool {
        let solutions = Vec::from_iter(drafts.iter().map(|draft| draft.solution()));
        let (asked, cancelled) = (drafts.len(), || self.is_cancelled());
        if let Some(executor) = &self.evaluator.executor {
            if !self.control.is_cut() {
                let (executor, submitted) = &mut *lock(executor);
                let first = std::mem::replace(submitted, *submitted + asked);
                executor.submit(first, &solutions);
                collect_all(&mut **executor, asked, cancelled, |answer| {
                    let Answer { ticket, evaluation, took } = answer;
                    match drafts.get_mut(ticket.wrapping_sub(first)) {
                        Some(draft) => self.take(draft, &evaluation, took.as_secs_f64(), draw),
                        None => self.fail(format!("no solution has the ticket {ticket}")),
                    }
                });
            }
            return true;
        }
        let began = Instant::now();
        let Some(evaluations) = self.problem.evaluate_batch(&solutions, &cancelled) else {
            return false;
        };
        let (given, each) = (evaluations.len(), began.elapsed().as_secs_f64() / asked as f64);
        if given == asked {
            solutions.iter().for_each(|solution| self.evaluator.trials.time(solution, each));
            if self.notice(each, draw) {
                drafts
                    .iter()
                    .zip(&evaluations)
                    .for_each(|(to, it)| self.keep(to.solution(), it, each, draw));
            }
            drafts.iter_mut().zip(&evaluations).for_each(|(draft, it)| self.settle(draft, it));
        } else {
            self.fail(format!("the problem answered for {given} of a batch of {asked}"));
            drafts.iter_mut().for_each(|draft| draft.set_score(Some(self.failed())));
        }
        true
    }

    fn cache(self, draw: Draw) -> Option<&'a Cache> {
        self.evaluator.cache.as_deref().filter(|_| draw == Draw::First)
    }

    /// What `solution` is looked up by in the cache, if that is to be asked.
    pub(super) fn cache_key(self, solution: &AnySolution, draw: Draw) -> Option<(&'a Cache, Key)> {
        self.cache(draw).map(|cache| (cache, key_of(&self.problem.encode(solution))))
    }

    /// Gives `draft` the answer that the journal or the cache has for it; false if neither has one.
    fn recall(self, draft: &mut Draft, cached: Option<(&Cache, Key)>) -> bool {
        let journal = self.evaluator.journal.as_ref().filter(|journal| journal.is_replaying());
        let replayed = journal.and_then(|it| it.recall(self.problem.fingerprint(draft.solution())));
        let evaluation = match replayed {
            Some(record) => Some(self.replay(draft.solution(), &record)),
            None => cached.and_then(|(cache, key)| cache.recall(key)),
        };
        evaluation.inspect(|evaluation| self.settle(draft, evaluation)).is_some()
    }

    /// The answer of `record`, with all that its coming did at the time.
    pub(super) fn replay(self, solution: &AnySolution, record: &AnswerRecord) -> Evaluation {
        let evaluation = record.evaluation();
        self.evaluator.trials.time(solution, record.at.map_or(0.0, |at| at.took.into()));
        let seconds = record.solution.as_ref().and(record.at).map(|at| at.seconds);
        self.pace(seconds);
        if let Some(seconds) = seconds {
            self.control.catch_up(seconds);
            self.log_ahead(solution, &evaluation).unwrap_or_else(|it| self.control.fail(it));
        }
        evaluation
    }

    /// Takes in a new answer for `draft`, which took `seconds`.
    #[inline]
    pub(super) fn take(self, draft: &mut Draft, evaluation: &Evaluation, seconds: f64, draw: Draw) {
        self.evaluator.trials.time(draft.solution(), seconds);
        if self.notice(seconds, draw) {
            self.keep(draft.solution(), evaluation, seconds, draw);
        }
        self.settle(draft, evaluation);
    }

    /// Notes that answers take `seconds`; false if that is too little to write any down.
    #[inline(always)]
    fn notice(self, seconds: f64, draw: Draw) -> bool {
        self.evaluator.expect(seconds, self.control);
        let may_keep = seconds >= self.evaluator.cheap || self.cache(draw).is_some();
        if !may_keep {
            self.pace(None);
        }
        may_keep
    }

    /// Writes down a new answer that took `seconds`, wherever that is worth it.
    fn keep(self, solution: &AnySolution, evaluation: &Evaluation, seconds: f64, draw: Draw) {
        let journal = self.evaluator.journal_for(seconds, self.control);
        let is_whole = journal.is_some() && seconds >= self.evaluator.middling;
        let now = is_whole.then(|| self.control.wall_seconds());
        self.pace(now);
        let (cache, is_costly) = (self.cache(draw), seconds >= self.evaluator.costly);
        if !(journal.is_some() || cache.is_some() || is_costly) || !self.stands(evaluation) {
            return;
        }
        let record = |is_whole: bool| {
            AnswerRecord::new(is_whole.then(|| self.problem.encode(solution)), evaluation)
        };
        let journalled = journal.map_or(Ok(()), |journal| {
            let key = self.problem.fingerprint(solution);
            journal.append(record(is_whole), key, seconds, now.unwrap_or(0.0))
        });
        let cached = cache.map_or(Ok(()), |cache| cache.add(&record(true), seconds, self.problem));
        let logged = if is_costly { self.log_ahead(solution, evaluation) } else { Ok(()) };
        journalled.and(cached).and(logged).unwrap_or_else(|error| self.control.fail(error));
    }

    /// What has ended the run, or was given up at its end, is to be tried again.
    fn stands(self, evaluation: &Evaluation) -> bool {
        match evaluation.failure {
            None => self.problem.to_score(evaluation).is_ok(),
            Some(Failure::Skipped) => !self.control.is_cut(),
            Some(Failure::Interrupted | Failure::Fatal(_)) => false,
        }
    }

    fn log_ahead(self, solution: &AnySolution, evaluation: &Evaluation) -> Result<()> {
        let Some(log) = &self.evaluator.log else { return Ok(()) };
        let failed = || (!self.is_cancelled()).then(|| self.failed());
        let score = self.problem.to_score(evaluation)?.or_else(failed);
        score.map_or(Ok(()), |score| log.write_ahead(solution, &score, self.problem))
    }

    #[inline]
    fn pace(self, seconds: Option<f64>) {
        self.evaluator.pace(seconds, self.problem, self.control);
    }

    #[inline(always)]
    pub(super) fn settle(self, draft: &mut Draft, evaluation: &Evaluation) {
        let is_plain = self.problem.constraints().is_empty();
        if !(is_plain && draft.set_plain_score(evaluation, self.problem.signs())) {
            draft.set_score(self.score_of(evaluation));
        }
    }

    pub(super) fn is_well_formed(self, solution: &AnySolution) -> bool {
        let ill_formed = |error: &Error| {
            self.fail(format!("an operator made an ill-formed solution: {}", error.message()));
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
            Ok(None) => drop(self.evaluator.failures.fetch_add(1, Relaxed)),
            Err(error) => {
                let failed = self.failed().because(Some(error.message()));
                self.control.fail(error);
                return Some(failed);
            }
        }
        Some(self.failed().because(evaluation.cause()))
    }

    fn failed(self) -> Score {
        Score::failed(self.problem.objectives().len())
    }

    fn fail(self, message: String) {
        self.control.fail(Error::failure(message));
    }
}
