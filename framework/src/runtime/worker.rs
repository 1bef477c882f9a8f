//! A worker: one task's random stream, its share of the budget and its view of the search.

use std::mem::swap;
use std::sync::OnceLock;

use super::control::Control;
use super::evaluation::{Draw, Recorder, Scorer, TaskRecord};
use super::focus::Focus;
use super::gains::{Gain, Gains};
use super::offers::Offers;
use super::scored::Scored;
use super::stop::Window;
use super::{AnySolution, BoundProblem, Draft, Individual};
use crate::base::{Error, Rng, Values, normalised};
use crate::maths::directions::random_shares;
use crate::model::learning::{Baseline, Memories, Notes, Parents};
use crate::model::{Archive, BoundOperator, Extent, Score};

/// What the tasks of one batch have in common. None of it changes while they run, which is why
/// their results do not depend on the threads.
pub(super) struct Batch<'a> {
    pub(super) scorer: Scorer<'a>,
    pub(super) archive: &'a dyn Archive,
    pub(super) population: &'a [Individual],
    pub(super) memories: &'a Memories,
    pub(super) gains: &'a Gains,
    pub(super) recorder: Option<&'a Recorder>,
    pub(super) scored: Option<&'a Scored>,
    pub(super) window: Window,
    pub(super) evaluations_before: u64,
    pub(super) share_of_iterations: Option<f64>,
    /// The tasks of the iteration before this batch, and those of the batch.
    pub(super) tasks_before: usize,
    pub(super) tasks: usize,
    pub(super) extent: OnceLock<Extent>,
}

/// What a task leaves for the search to take in.
pub(super) struct TaskReport {
    pub(super) spent: u64,
    pub(super) gains: Vec<Gain>,
    pub(super) offers: Option<Box<Offers>>,
    pub(super) notes: Option<Box<Notes>>,
    pub(super) seen: Option<Box<TaskRecord>>,
}

/// What an operator or a task works with: a random stream, evaluations, weights and the archive.
pub struct Worker<'a> {
    batch: &'a Batch<'a>,
    scorer: Scorer<'a>,
    task: usize,
    rng: Rng,
    spent: u64,
    quota: u64,
    gains: Gains,
    weights: Values,
    peers: Option<Vec<usize>>,
    /// The members of the population that the task's drafts are children of.
    parents: Option<[usize; 2]>,
    /// Set while an operator works on a part of the solution.
    focus: Option<&'a Focus<'a>>,
    offers: Option<Box<Offers>>,
    notes: Option<Box<Notes>>,
    seen: Option<Box<TaskRecord>>,
}

impl<'a> Worker<'a> {
    #[inline]
    pub(super) fn new(batch: &'a Batch<'a>, task: usize, rng: Rng, quota: u64) -> Self {
        Self {
            batch,
            scorer: batch.scorer,
            task,
            rng,
            spent: 0,
            quota,
            gains: batch.gains.further(),
            weights: Values::new(),
            peers: None,
            parents: None,
            focus: None,
            offers: None,
            notes: None,
            seen: None,
        }
    }

    /// `None` if the task has only varied its drafts.
    #[inline(always)]
    pub(super) fn take_report(&mut self) -> Option<Box<TaskReport>> {
        let is_blank = self.spent == 0
            && self.gains.is_empty()
            && self.offers.is_none()
            && self.notes.is_none()
            && self.seen.is_none();
        (!is_blank).then(|| {
            Box::new(TaskReport {
                spent: self.spent,
                gains: self.gains.take_found(),
                offers: self.offers.take(),
                notes: self.notes.take(),
                seen: self.seen.take(),
            })
        })
    }

    /// Runs `work` with `rng` in place of the task's stream.
    #[inline]
    pub(crate) fn with_stream<T>(&mut self, rng: Rng, work: impl FnOnce(&mut Self) -> T) -> T {
        let own = std::mem::replace(&mut self.rng, rng);
        let value = work(self);
        self.rng = own;
        value
    }

    /// Runs `work`, which may spend no more than `evaluations`.
    pub(crate) fn limited<T>(&mut self, evaluations: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let withheld = self.quota.saturating_sub(self.spent.saturating_add(evaluations));
        self.quota -= withheld;
        let value = work(self);
        self.quota += withheld;
        value
    }

    /// Runs `work` as this task, which sees one part of every solution meanwhile.
    pub(super) fn focused(&mut self, focus: &Focus, work: impl FnOnce(&mut Worker)) {
        let mut inner = Worker::new(self.batch, self.task, self.rng.clone(), self.quota);
        (inner.focus, inner.parents) = (Some(focus), self.parents);
        self.trade(&mut inner);
        work(&mut inner);
        self.trade(&mut inner);
    }

    /// Exchanges all that a task changes as it goes.
    fn trade(&mut self, other: &mut Worker) {
        swap(&mut self.rng, &mut other.rng);
        swap(&mut self.spent, &mut other.spent);
        swap(&mut self.weights, &mut other.weights);
        swap(&mut self.peers, &mut other.peers);
        swap(&mut self.offers, &mut other.offers);
        swap(&mut self.notes, &mut other.notes);
        swap(&mut self.seen, &mut other.seen);
    }

    /// The evaluations that the task has spent.
    #[inline]
    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    /// Tells the history that the task has reached a solution with `score`.
    #[inline(always)]
    pub(crate) fn reached(&mut self, score: &Score) {
        self.gains.note(self.spent, score);
    }

    /// The task's random stream.
    #[inline]
    pub fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }

    /// The problem.
    #[inline]
    pub fn problem(&self) -> &'a BoundProblem {
        self.focus.map_or(self.scorer.problem, |focus| &focus.part.problem)
    }

    /// The archive as it stood when the batch began.
    #[inline]
    pub fn archive(&self) -> &'a dyn Archive {
        self.focus.map_or(self.batch.archive, |focus| focus.archive(self.batch.archive))
    }

    #[inline]
    pub(crate) fn control(&self) -> &'a Control {
        self.scorer.control
    }

    /// Whether the task's evaluations or the run's time are used up. Long loops have to ask.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.spent >= self.quota || self.scorer.is_cancelled()
    }

    /// Whether the run's time is up, or it is ending. It is for long work that counts no evaluations.
    pub fn is_cancelled(&self) -> bool {
        self.scorer.is_cancelled()
    }

    /// Counts one evaluation that is done by other means, such as a delta. False, with nothing
    /// counted, if the worker is exhausted.
    #[inline]
    pub fn spend(&mut self) -> bool {
        let allowed = !self.is_exhausted();
        self.spent += u64::from(allowed);
        allowed
    }

    /// As [`spend`](Self::spend), for up to so many `evaluations` at once; it gives those counted.
    #[inline]
    pub fn spend_up_to(&mut self, evaluations: u64) -> u64 {
        let allowed =
            if self.is_exhausted() { 0 } else { evaluations.min(self.quota - self.spent) };
        self.spent += allowed;
        allowed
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

    /// The share of the evaluations or time of this run or phase that is spent; `None` if it has a
    /// limit on neither.
    pub fn progress(&self) -> Option<f64> {
        let evaluations =
            self.batch.evaluations_before as f64 + self.spent as f64 * self.batch.tasks as f64;
        self.batch.window.progress(evaluations, self.control().coarse_seconds())
    }

    /// The [`progress`](Self::progress) or else, under a limit on iterations, the share of those.
    pub(crate) fn progress_or_iterations(&self) -> Option<f64> {
        self.progress().or(self.batch.share_of_iterations)
    }

    /// Ends the run with `error`. What it has found is kept.
    pub fn fail(&self, error: Error) {
        self.control().fail(error);
    }

    /// A random solution.
    pub fn random(&mut self) -> Draft {
        self.problem().random(&mut self.rng).into()
    }

    /// A random solution, put through `initialise` if there is one, and scored.
    pub fn fresh(&mut self, initialise: Option<&BoundOperator>) -> Option<Individual> {
        let draft = self.fresh_draft(initialise);
        self.evaluate(draft)
    }

    pub(crate) fn fresh_draft(&mut self, initialise: Option<&BoundOperator>) -> Draft {
        let mut draft = self.random();
        if let Some(initialise) = initialise {
            initialise.apply(&mut draft, self);
        }
        draft
    }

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

    /// Whether a solution with `score` would enter the archive, as far as this task can tell.
    #[inline]
    pub fn wants(&self, score: &Score) -> bool {
        !score.is_failed()
            && self.batch.archive.accepts(score)
            && self.offers.as_ref().is_none_or(|offers| offers.accepts(score))
    }

    /// Offers `individual` to the archive. Offers arrive when the batch ends, in task order.
    pub fn offer(&mut self, individual: &Individual) {
        if self.wants(individual.score()) && !individual.has_borrowed_score() {
            self.reached(individual.score());
            let whole = self.focus.map_or_else(
                || individual.clone(),
                |focus| {
                    Individual::new(
                        focus.whole_with(individual.solution()),
                        individual.score().clone(),
                    )
                },
            );
            self.offers.get_or_insert_with(|| Box::new(Offers::to(self.batch.archive))).add(whole);
        }
    }

    /// The weights that turn costs into one number for this task; they sum to 1. Unless the loop
    /// has set them, they are drawn at random and scaled to the archive's extent.
    pub fn weights(&mut self) -> &[f64] {
        if self.weights.is_empty() {
            match self.scorer.problem.objectives().len() {
                1 => self.weights.push(1.0),
                objectives => {
                    let shares = random_shares(objectives, &mut self.rng);
                    self.set_shares(&shares);
                }
            }
        }
        &self.weights
    }

    /// Sets the weights on the raw costs.
    pub fn set_weights(&mut self, weights: &[f64]) {
        self.weights = normalised(weights.iter().copied());
    }

    /// Sets the weights from the share of attention that each objective gets, whatever its units.
    pub fn set_shares(&mut self, shares: &[f64]) {
        self.weights = self.weights_for(shares);
    }

    fn weights_for(&self, shares: &[f64]) -> Values {
        let scores = self.batch.archive.members().iter().map(Individual::score);
        self.batch.extent.get_or_init(|| Extent::of(scores, shares.len())).weights(shares)
    }

    /// Narrows the peers to these members of the batch's population.
    pub fn set_peers(&mut self, peers: Vec<usize>) {
        self.peers = Some(peers);
    }

    /// How many peers the task has: the population of an evolution, or archive members nearby.
    pub fn peer_count(&self) -> usize {
        self.peers.as_ref().map_or(self.batch.population.len(), Vec::len)
    }

    /// The peer numbered `index`, from 0.
    pub fn peer(&self, index: usize) -> Option<&'a Individual> {
        let index = self.peers.as_ref().map_or(Some(index), |peers| peers.get(index).copied())?;
        let population = self.batch.population;
        self.focus.map_or(population.get(index), |focus| focus.peer(population, index))
    }
}

/// The task's side of learning.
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
