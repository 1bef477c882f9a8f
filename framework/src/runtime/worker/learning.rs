//! A task's side of learning: what its children have to beat, and its notes for the learners.

use super::Worker;
use crate::base::{Rng, Values};
use crate::model::learning::{Baseline, Memories, Notes, Parents};
use crate::runtime::Draft;

impl<'a> Worker<'a> {
    /// Says which members of the population the task's children have to beat.
    #[inline]
    pub(crate) fn set_parents(&mut self, parents: [usize; 2]) {
        self.parents = Some(parents);
    }

    /// What a child of `parents` has to beat; with none given, a child of the task's.
    pub(crate) fn baseline(&self, mut parents: Parents) -> Baseline {
        if parents.is_empty() {
            let members =
                self.parents.iter().flatten().map(|&parent| &self.batch.population[parent]);
            parents.extend(members.map(|member| member.score().clone()));
        }
        let objectives = self.problem().objectives().len();
        let weights = match objectives {
            _ if self.has_shares => self.weights_for(&self.weights),
            _ if !self.weights.is_empty() => self.weights.clone(),
            1 => Values::from_slice(&[1.0]),
            _ => self.weights_for(&Values::from_elem(1.0, objectives)),
        };
        Baseline { parents, weights, is_scalarised: objectives == 1 || !self.weights.is_empty() }
    }

    pub(crate) fn memories(&self) -> &'a Memories {
        self.batch.memories
    }

    pub(crate) fn is_alone(&self) -> bool {
        self.batch.tasks == 1
    }

    pub(crate) fn notes_and_rng(&mut self) -> (&mut Notes, &mut Rng) {
        (
            self.notes
                .get_or_insert_with(|| Box::new(Notes::new(self.batch.tasks_before + self.task))),
            &mut self.rng,
        )
    }

    /// Lets `vary` work on drafts whose score a learner waits for. It is to hear of the finished
    /// child, so what `vary` evaluates on the way is kept from it, and charged to it.
    pub(crate) fn vary_awaited<const N: usize>(
        &mut self,
        mut drafts: [&mut Draft; N],
        vary: impl FnOnce([&mut Draft; N], &mut Self),
    ) {
        let (lineages, before) =
            (drafts.each_mut().map(|draft| std::mem::take(&mut draft.lineage)), self.spent);
        vary(drafts.each_mut().map(|draft| &mut **draft), self);
        let spent = (self.spent - before) / N as u64;
        for (draft, lineage) in
            drafts.into_iter().zip(lineages).filter(|(_, lineage)| *lineage != 0)
        {
            let later = std::mem::replace(&mut draft.lineage, lineage);
            self.notes_and_rng().0.extend(lineage, later, spent);
        }
    }
}
