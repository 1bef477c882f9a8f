//! How a task has its drafts scored, and counts that against its share of the evaluations.

use super::Worker;
use crate::model::Score;
use crate::runtime::evaluation::{Draw, Recorder};
use crate::runtime::scored::Scored;
use crate::runtime::{AnySolution, Draft, Individual};

impl Worker<'_> {
    /// Scores `draft`, unless it has its score. `None` if the task has no evaluations left, or the
    /// problem gave the evaluation up when it was cancelled.
    #[inline]
    pub fn evaluate(&mut self, draft: impl Into<Draft>) -> Option<Individual> {
        let mut draft = draft.into();
        let remembered = self.recall(&mut draft);
        let is_new = !draft.is_scored();
        if is_new {
            (self.spent < self.quota).then_some(())?;
            draft.set_score(Some(self.rescore(draft.solution())?));
        }
        self.account(draft, is_new, remembered)
    }

    /// As [`evaluate`](Self::evaluate) on each of `drafts`, in one call where the problem takes a
    /// batch. Those that get no score are left out.
    pub(crate) fn evaluate_all(&mut self, mut drafts: Vec<Draft>) -> Vec<Individual> {
        let recalled = drafts.iter_mut().map(|draft| (self.recall(draft), !draft.is_scored()));
        let recalled = Vec::from_iter(recalled);
        let left = usize::try_from(self.quota.saturating_sub(self.spent)).unwrap_or(usize::MAX);
        let mut new = Vec::from_iter(drafts.iter_mut().filter(|it| !it.is_scored()).take(left));
        let takes_batch = !new.is_empty() && self.focus.is_none() && self.scorer.takes_batches();
        if !(takes_batch && self.scorer.together(&mut new, Draw::First)) {
            for draft in new.into_iter().filter(|it| !it.is_scored() && !self.scorer.is_cancelled())
            {
                draft.set_score(self.rescore(draft.solution()));
            }
        }
        let scored = drafts.into_iter().zip(recalled).filter(|(draft, _)| draft.is_scored());
        scored.filter_map(|(draft, (hash, is_new))| self.account(draft, is_new, hash)).collect()
    }

    /// Gives `draft` the score that the search remembers for it, and gives what it is remembered by.
    #[inline(always)]
    fn recall(&self, draft: &mut Draft) -> Option<u64> {
        self.batch.scored.filter(|_| !draft.is_scored()).map(|scored| {
            let hash = self.hash_of_whole(draft.solution());
            scored.recall(self.task, hash, draft);
            hash
        })
    }

    /// Counts a scored `draft` if its score `is_new`, and tells all that waits for it.
    #[inline(always)]
    fn account(&mut self, draft: Draft, is_new: bool, hash: Option<u64>) -> Option<Individual> {
        if is_new {
            self.spent += 1;
            self.reached(draft.last_score()?);
            self.batch
                .scored
                .zip(hash)
                .inspect(|(scored, hash)| scored.note(self.task, *hash, &draft));
            if let Some(recorder) = self.batch.recorder {
                self.note(&draft, recorder);
            }
        }
        if draft.lineage != 0
            && let (Some(notes), Some(score)) = (&mut self.notes, draft.last_score())
        {
            notes.settle(draft.lineage, score, u64::from(is_new), self.batch.archive);
        }
        draft.into_individual()
    }

    #[cold]
    fn note(&mut self, draft: &Draft, recorder: &Recorder) {
        let Some(score) = draft.last_score() else { return };
        let whole = self.focus.map(|focus| focus.whole_with(draft.solution()));
        let evaluated = (whole.as_ref().unwrap_or(draft.solution()), score);
        let noted = recorder.note(
            self.seen.get_or_insert_default(),
            self.spent,
            evaluated,
            self.scorer.problem,
        );
        noted.unwrap_or_else(|error| self.fail(error));
    }

    /// Whether the search remembers every score, so that a repeat costs no evaluation.
    #[inline]
    pub(crate) fn remembers(&self) -> bool {
        self.batch.scored.is_some()
    }

    /// Whether the search [`remembers`](Self::remembers) a score for `solution`.
    pub(crate) fn has_scored(&self, solution: &AnySolution) -> bool {
        let score = |scored: &Scored| scored.get(self.task, self.hash_of_whole(solution));
        self.batch.scored.and_then(score).is_some()
    }

    #[cold]
    fn hash_of_whole(&self, solution: &AnySolution) -> u64 {
        self.focus.map_or_else(|| solution.hash(), |focus| focus.whole_with(solution).hash())
    }

    /// Sets aside the evaluation that [`Search::evaluate`](super::Search::evaluate) will spend on
    /// `draft`; false if the task has none left.
    #[inline]
    pub(crate) fn reserve(&mut self, draft: &Draft) -> bool {
        let is_affordable = draft.is_scored() || self.spent < self.quota;
        self.quota -= u64::from(is_affordable && !draft.is_scored());
        is_affordable
    }

    /// A full evaluation that is not counted; `None` if it was cancelled.
    #[inline(always)]
    pub(crate) fn rescore(&self, solution: &AnySolution) -> Option<Score> {
        let whole = self.focus.map(|focus| focus.whole_with(solution));
        self.scorer.one(whole.as_ref().unwrap_or(solution))
    }

    /// Scores a solution that has been reached by deltas, and counts nothing. If the run ends within
    /// that evaluation, one objective is given the `cost` and `violation` that the deltas add up to,
    /// which beats losing the solution.
    pub fn confirm(
        &self,
        draft: impl Into<Draft>,
        cost: f64,
        violation: f64,
    ) -> Option<Individual> {
        let mut draft = draft.into();
        if !draft.is_scored() {
            let is_single = self.problem().objectives().len() == 1;
            let summed = || Score::new([cost], violation).filter(|_| is_single);
            draft.set_score(self.rescore(draft.solution()).or_else(summed));
        }
        draft.into_individual()
    }
}
