//! What a run may keep of every evaluation: its trials, a log, and the leaders under a noisy objective.
//!
//! Each task keeps what it has seen, and the search takes that in in task order, so threads never
//! show.

use std::sync::Arc;

use super::log::Rows;
use super::{Leaders, Log, Trial, TrialKeeper};
use crate::base::Result;
use crate::model::Score;
use crate::runtime::control::Control;
use crate::runtime::{AnySolution, BoundProblem, Individual};

pub(crate) struct Recorder {
    trials: Arc<TrialKeeper>,
    pub(crate) log: Option<Arc<Log>>,
    pub(crate) leaders: Option<Leaders>,
    /// In a branch: its tasks, each with the evaluations before it, which wait for their turn.
    held: Option<Vec<(TaskRecord, u64)>>,
}

/// The evaluations of one task.
#[derive(Default)]
pub(crate) struct TaskRecord {
    trials: Vec<Trial>,
    rows: Rows,
    leaders: Leaders,
}

impl Recorder {
    pub(crate) fn new(
        trials: Arc<TrialKeeper>,
        log: Option<Arc<Log>>,
        leaders: Option<Leaders>,
    ) -> Self {
        Self { trials, log, leaders, held: None }
    }

    /// Whether it has nothing more to keep.
    pub(crate) fn is_idle(&self) -> bool {
        !self.trials.is_open()
            && self.log.is_none()
            && self.leaders.is_none()
            && self.held.is_none()
    }

    /// The recorder of a branch of the search.
    pub(crate) fn fork(&self) -> Self {
        let leaders = self.leaders.as_ref().map(|_| Leaders::default());
        Self {
            trials: Arc::clone(&self.trials),
            log: self.log.clone(),
            leaders,
            held: Some(Vec::new()),
        }
    }

    /// Takes in what a `branch` has held, whose evaluations are numbered `offset` higher here.
    pub(crate) fn join(&mut self, branch: Self, offset: u64, control: &Control) {
        for (seen, before) in branch.held.into_iter().flatten() {
            self.take_in(seen, offset + before, control);
        }
    }

    /// Adds the evaluation that is the task's `number`th to what it has `seen`.
    #[cold]
    pub(crate) fn note(
        &self,
        seen: &mut TaskRecord,
        number: u64,
        (solution, score): (&AnySolution, &Score),
        problem: &BoundProblem,
    ) -> Result<()> {
        seen.trials.extend(self.trials.admit(number, solution, score));
        if self.leaders.is_some() {
            seen.leaders.add(Individual::new(solution.clone(), score.clone()));
        }
        self.log
            .as_ref()
            .map_or(Ok(()), |log| log.add(&mut seen.rows, number, solution, score, problem))
    }

    /// Takes in a task that began after `before` evaluations.
    pub(crate) fn take_in(&mut self, seen: TaskRecord, before: u64, control: &Control) {
        if let Some(held) = &mut self.held {
            return held.push((seen, before));
        }
        self.trials.take_in(seen.trials, before);
        if let Some(leaders) = &mut self.leaders {
            seen.leaders.into_members().into_iter().for_each(|member| leaders.add(member));
        }
        if let Some(Err(error)) = self.log.as_ref().map(|log| log.take_in(seen.rows, before)) {
            control.fail(error);
        }
    }

    /// Takes in a whole batch of evaluations that follow `before` others.
    pub(crate) fn record<'a>(
        &mut self,
        evaluated: impl Iterator<Item = (&'a AnySolution, &'a Score)>,
        before: u64,
        problem: &BoundProblem,
        control: &Control,
    ) {
        let mut seen = TaskRecord::default();
        let noted = evaluated
            .zip(1..)
            .try_for_each(|(it, number)| self.note(&mut seen, number, it, problem));
        noted.unwrap_or_else(|error| control.fail(error));
        self.take_in(seen, before, control);
        self.end_batch(control);
    }

    pub(crate) fn end_batch(&mut self, control: &Control) {
        if self.held.is_some() {
            return;
        }
        self.trials.end_batch();
        if let Some(Err(error)) = self.log.as_deref().map(Log::flush) {
            control.fail(error);
        }
    }
}
