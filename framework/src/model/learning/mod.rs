//! Operators that learn: they hear how their children fared, and keep a memory.
//!
//! The memories belong to the search, which saves them in its checkpoints. A task starts from them
//! as they stood when its batch began and learns for itself as it goes; when the batch ends, what
//! each task has heard is learnt in task order. So threads never show in the result.

mod feedback;
mod memories;
mod notes;

use std::sync::Arc;

pub use feedback::Feedback;
pub(crate) use feedback::{Baseline, Parents};
pub(crate) use memories::Memories;
pub(crate) use notes::Notes;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::Rng;
use crate::runtime::{BoundProblem, Draft, Worker};

/// The part of an operator or a crossover that learns: it chooses what to try, such as a step size,
/// and hears what came of it. [`BoundOperator::learning`](super::BoundOperator::learning) puts it
/// to work.
pub trait Learner: Send + Sync + 'static {
    /// What it has learnt. Checkpoints hold it as JSON, so its numbers must be finite.
    type Memory: Clone + Serialize + DeserializeOwned + Send + Sync + 'static;
    /// What it tries on one solution.
    type Trial: Clone + Send + 'static;

    /// The memory at the start of a run.
    fn first_memory(&self) -> Self::Memory;

    /// What to try next.
    fn choose(&self, memory: &Self::Memory, rng: &mut Rng) -> Self::Trial;

    /// Hears how the child of `trial` fared, once the loop has finished with it and scored it.
    fn learn(&self, memory: &mut Self::Memory, trial: &Self::Trial, feedback: Feedback);

    /// If it chooses among a few options, their names. Their uses and successes are then recorded
    /// in the result and drawn in the report.
    fn options(&self) -> Vec<String> {
        Vec::new()
    }

    /// The index of `trial` among the [`options`](Self::options).
    fn option_of(&self, _trial: &Self::Trial) -> usize {
        0
    }
}

/// A learner, with the place in the recipe under which a search keeps its memory.
pub(crate) struct Learning<L: Learner> {
    learner: L,
    first_memory: L::Memory,
    place: String,
}

impl<L: Learner> Learning<L> {
    pub(crate) fn new(learner: L, problem: &BoundProblem) -> Arc<Self> {
        Arc::new(Self { first_memory: learner.first_memory(), learner, place: problem.new_place() })
    }

    pub(crate) fn choose(self: &Arc<Self>, worker: &mut Worker) -> L::Trial {
        self.consult(worker, |memory, rng| self.learner.choose(memory, rng))
    }

    /// Shows `read` the memory as this task has it.
    pub(crate) fn consult<T>(
        self: &Arc<Self>,
        worker: &mut Worker,
        read: impl FnOnce(&L::Memory, &mut Rng) -> T,
    ) -> T {
        let shared = worker.memories().get(self, worker.problem()).unwrap_or_else(|error| {
            worker.fail(error);
            &self.first_memory
        });
        let is_alone = worker.is_alone();
        let (notes, rng) = worker.notes_and_rng();
        read(notes.book(self).1.memory(shared, is_alone), rng)
    }

    /// Passes on feedback that the caller has found for itself.
    pub(crate) fn hear(self: &Arc<Self>, trial: L::Trial, feedback: Feedback, worker: &mut Worker) {
        worker.notes_and_rng().0.book(self).1.hear(trial, feedback);
    }

    /// Lets `vary` apply a trial to `drafts`. Its feedback follows when each of them is evaluated.
    pub(crate) fn try_on<const N: usize>(
        self: &Arc<Self>,
        drafts: [&mut Draft; N],
        worker: &mut Worker,
        vary: impl FnOnce(&L::Trial, [&mut Draft; N], &mut Worker),
    ) {
        self.watch(drafts, worker, |drafts, worker| {
            let trial = self.choose(worker);
            vary(&trial, drafts, worker);
            trial
        });
    }

    /// Lets `vary` change `drafts` and say which trial that was, whose feedback then follows.
    pub(crate) fn watch<const N: usize>(
        self: &Arc<Self>,
        mut drafts: [&mut Draft; N],
        worker: &mut Worker,
        vary: impl FnOnce([&mut Draft; N], &mut Worker) -> L::Trial,
    ) {
        let parents = drafts.iter().filter_map(|draft| draft.last_score()).cloned().collect();
        let before = worker.spent();
        let trial = vary(drafts.each_mut().map(|draft| &mut **draft), worker);
        let (baseline, spent) = (worker.baseline(parents), (worker.spent() - before) / N as u64);
        let notes = worker.notes_and_rng().0;
        let last = drafts.into_iter().zip(std::iter::repeat_n((trial, baseline), N));
        for (draft, (trial, baseline)) in last {
            notes.await_child(self, trial, baseline, spent, &mut draft.lineage);
        }
    }
}
