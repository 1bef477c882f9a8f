//! What a run may keep of every evaluation: a log, and the leaders under a noisy objective.
//!
//! Each task keeps what it has seen, and the search takes that in in task order, so threads never
//! show.

use std::sync::Arc;

use super::log::Rows;
use super::{Leaders, Log};
use crate::base::Result;
use crate::model::Score;
use crate::runtime::control::Control;
use crate::runtime::{AnySolution, BoundProblem, Individual};

pub(crate) struct Recorder {
    pub(crate) log: Option<Arc<Log>>,
    pub(crate) leaders: Option<Leaders>,
}

/// The evaluations of one task.
#[derive(Default)]
pub(crate) struct TaskRecord {
    rows: Rows,
    leaders: Leaders,
}

impl Recorder {
    /// Adds the evaluation that is the task's `number`th to what it has `seen`.
    #[cold]
    pub(crate) fn note(
        &self,
        seen: &mut TaskRecord,
        number: u64,
        (solution, score): (&AnySolution, &Score),
        problem: &BoundProblem,
    ) -> Result<()> {
        if self.leaders.is_some() {
            seen.leaders.add(Individual::new(solution.clone(), score.clone()));
        }
        self.log
            .as_ref()
            .map_or(Ok(()), |log| log.add(&mut seen.rows, number, solution, score, problem))
    }

    /// Takes in a task that began after `before` evaluations.
    pub(crate) fn take_in(&mut self, seen: TaskRecord, before: u64, control: &Control) {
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
        if let Some(Err(error)) = self.log.as_deref().map(Log::flush) {
            control.fail(error);
        }
    }
}
