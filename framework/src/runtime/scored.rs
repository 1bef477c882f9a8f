//! The scores that a search remembers, so that it evaluates no solution twice.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use triomphe::Arc;

use super::{AnySolution, Draft, Individual, Search};
use crate::model::Score;

/// Scores, by the hashes of their solutions.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Scored {
    scores: Arc<BTreeMap<u64, Score>>,
    /// In a branch, those of the searches around it.
    #[serde(skip)]
    outer: Vec<Arc<BTreeMap<u64, Score>>>,
    /// Those of the batch under way, by task. Each task sees only its own, so threads never show.
    #[serde(skip)]
    fresh: Mutex<BTreeMap<(usize, u64), Score>>,
    /// The repeats that have been answered from memory.
    #[serde(skip)]
    repeats: AtomicU64,
}

impl Scored {
    /// Starts from what `search` has evaluated and still holds.
    pub(crate) fn of(search: &Search) -> Self {
        let mut scored = Self::default();
        for held in [search.archive().members(), &search.prepared, &search.pilot, &search.inherited]
        {
            scored.learn(held);
        }
        scored
    }

    /// Remembers the scores of `members`, which were evaluated elsewhere.
    pub(crate) fn learn(&mut self, members: &[Individual]) {
        self.own().extend(members.iter().map(|it| (it.solution().hash(), it.score().clone())));
    }

    fn own(&mut self) -> &mut BTreeMap<u64, Score> {
        Arc::make_mut(&mut self.scores)
    }

    /// The score under `hash` from before the batch under way.
    fn settled(&self, hash: u64) -> Option<&Score> {
        std::iter::once(&self.scores).chain(self.outer.iter().rev()).find_map(|it| it.get(&hash))
    }

    /// The memory of a branch of the search, which sees this one and adds to its own.
    pub(super) fn fork(&self) -> Self {
        let outer = self.outer.iter().chain([&self.scores]).cloned().collect();
        Self { outer, ..Self::default() }
    }

    /// Ends a branch's turn. Once all have, the scores that they saw can be added to without a copy.
    pub(super) fn end_turn(&mut self) {
        self.outer.clear();
    }

    /// Takes in what a branch has added.
    pub(super) fn join(&mut self, mut branch: Self) {
        *self.repeats.get_mut() += branch.take_repeats();
        self.own().extend(std::mem::take(branch.own()));
    }

    /// The repeats since this was last asked.
    pub(crate) fn take_repeats(&mut self) -> u64 {
        std::mem::take(self.repeats.get_mut())
    }

    pub(super) fn get(&self, task: usize, hash: u64) -> Option<Score> {
        self.settled(hash).cloned().or_else(|| self.fresh().get(&(task, hash)).cloned())
    }

    /// Gives `draft` the score that is remembered under `hash`, if there is one.
    pub(super) fn recall(&self, task: usize, hash: u64, draft: &mut Draft) {
        if let Some(score) = self.get(task, hash) {
            self.repeats.fetch_add(1, Relaxed);
            draft.set_score(Some(score));
        }
    }

    pub(super) fn note(&self, task: usize, hash: u64, draft: &Draft) {
        let score = draft.last_score().filter(|_| draft.is_scored());
        self.fresh().extend(score.map(|score| ((task, hash), score.clone())));
    }

    /// Shows all tasks what each has evaluated.
    pub(super) fn end_batch(&mut self) {
        let fresh = std::mem::take(&mut *self.fresh());
        self.own().extend(fresh.into_iter().map(|((_, hash), score)| (hash, score)));
    }

    fn fresh(&self) -> MutexGuard<'_, BTreeMap<(usize, u64), Score>> {
        self.fresh.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Search {
    /// Runs `work`, in which a solution that is in `scored` costs no evaluation and others join it.
    pub(crate) fn remembering<T>(
        &mut self,
        scored: &mut Scored,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if self.scored.is_some() {
            return work(self);
        }
        self.scored = Some(std::mem::take(scored));
        let value = work(self);
        *scored = self.scored.take().unwrap_or_default();
        value
    }

    /// Scores `drafts`, of which it evaluates those that are in neither `scored` nor an earlier draft.
    #[track_caller]
    pub(super) fn score_once(&mut self, drafts: Vec<&mut Draft>, mut scored: Scored) {
        let mut asked = BTreeSet::new();
        let hashed = drafts.into_iter().map(|draft| (draft.solution().hash(), draft));
        let (mut firsts, mut repeats): (Vec<_>, Vec<_>) = hashed.partition(|(hash, draft)| {
            draft.is_scored() || (scored.settled(*hash).is_none() && asked.insert(*hash))
        });
        self.score(firsts.iter_mut().map(|(_, draft)| &mut **draft).collect());
        firsts.iter().for_each(|(hash, draft)| scored.note(0, *hash, draft));
        scored.end_batch();
        repeats.iter_mut().for_each(|(hash, draft)| scored.recall(0, *hash, draft));
        // This only tells the learners that wait for them.
        self.score(repeats.into_iter().map(|it| it.1).filter(|draft| draft.is_scored()).collect());
        self.scored = Some(scored);
    }

    /// Those of a random `sample` that differ from each other and from the solutions `taken`.
    pub(crate) fn distinct<'a>(
        mut sample: Vec<Draft>,
        taken: impl Iterator<Item = &'a AnySolution>,
    ) -> Vec<Draft> {
        if !sample.is_empty() {
            let mut hashes = BTreeSet::from_iter(taken.map(AnySolution::hash));
            sample.retain(|draft| hashes.insert(draft.solution().hash()));
        }
        sample
    }
}
