//! The door as an asynchronous search uses it: solutions go out singly, and each answer has its turn.

use serde::{Deserialize, Serialize};

use super::{Answer, Draw, Evaluator, Executor, Journal, Scorer, lock};
use crate::base::Error;
use crate::model::Evaluation;
use crate::runtime::{AnySolution, Draft, Individual};

/// When an answer came, as far as that decides the course of an asynchronous search.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Turn {
    /// The number of its solution among those that were sent, from 0.
    pub(crate) ticket: u64,
    /// How many had been sent.
    pub(crate) sent: u64,
}

impl Evaluator {
    fn with_executor<T>(
        &self,
        work: impl FnOnce(&mut dyn Executor<AnySolution>) -> T,
    ) -> Option<T> {
        self.executor.as_ref().map(|executor| work(&mut *lock(executor).0))
    }

    pub(crate) fn collect(&self) -> Vec<Answer> {
        let mut answers = Vec::new();
        self.with_executor(|executor| executor.collect(&mut answers));
        answers
    }

    pub(crate) fn cancel(&self) -> Vec<Answer> {
        let mut answers = Vec::new();
        self.with_executor(|executor| executor.cancel(&mut answers));
        answers
    }

    /// See [`Executor::capacity`].
    pub(crate) fn wanted_under_way(&self) -> Option<usize> {
        self.with_executor(|executor| executor.capacity())?
    }

    /// Whether the run repeats another, and is to evaluate nothing.
    pub(crate) fn only_replays(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| journal.is_followed)
    }

    /// That of the next answer to replay.
    pub(crate) fn next_turn(&self) -> Option<Turn> {
        self.journal.as_ref().and_then(Journal::next_turn)
    }

    /// Says that the next answer has this `turn`, and comes after so many `evaluations`.
    pub(crate) fn begin_turn(&mut self, evaluations: u64, turn: Turn) {
        self.journal.iter_mut().for_each(|journal| journal.begin_step(evaluations, Some(turn)));
    }
}

impl Scorer<'_> {
    /// Submits `solutions`, and gives the executor's ticket for the first.
    pub(crate) fn send(self, solutions: &[&AnySolution]) -> usize {
        let is_sound = !self.control.audit || solutions.iter().all(|it| self.is_well_formed(it));
        let Some(executor) = self.evaluator.executor.as_ref().filter(|_| is_sound) else {
            return 0;
        };
        let (executor, submitted) = &mut *lock(executor);
        let first = std::mem::replace(submitted, *submitted + solutions.len());
        if !solutions.is_empty() {
            executor.submit(first, solutions);
        }
        first
    }

    pub(crate) fn cached(self, solution: &AnySolution) -> Option<Evaluation> {
        self.cache_key(solution, Draw::First).and_then(|(cache, key)| cache.recall(key))
    }

    /// Takes in an `evaluation` that `took` so many seconds, or is from the cache.
    pub(crate) fn take_turn(
        self,
        solution: AnySolution,
        evaluation: &Evaluation,
        took: Option<f64>,
    ) -> Option<Individual> {
        let mut draft = Draft::from(solution);
        // What the cache has answered is not added to it again.
        let draw = if took.is_some() { Draw::First } else { Draw::Again };
        self.take(&mut draft, evaluation, took.unwrap_or(0.0), draw);
        draft.into_individual()
    }

    /// Up to `most` of the journal's answers that came together next.
    pub(crate) fn replay_turns(self, most: u64) -> Vec<(Turn, Individual)> {
        let records = self.evaluator.journal.as_ref().map(|journal| journal.take_turns(most));
        let replay = |(turn, record): (Turn, super::record::AnswerRecord)| {
            let unsuited = |error: Error| {
                let message = format!("the journal does not suit the problem: {}", error.message());
                self.control.fail(Error::input(message));
            };
            let solution = self.problem.decode(record.solution.clone()?).map_err(unsuited).ok()?;
            let evaluation = self.replay(&solution, &record);
            let mut draft = Draft::from(solution);
            self.settle(&mut draft, &evaluation);
            Some((turn, draft.into_individual()?))
        };
        records.into_iter().flatten().filter_map(replay).collect()
    }
}
