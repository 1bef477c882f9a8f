//! A worker: one task's random stream, its share of the budget and its view of the search.

mod learning;
mod scoring;

use std::mem::swap;
use std::sync::{Arc, OnceLock};

use super::control::Control;
use super::evaluation::{Recorder, Scorer, TaskRecord};
use super::focus::Focus;
use super::gains::{Gain, Gains};
use super::offers::Offers;
use super::scored::Scored;
use super::stop::Window;
use super::{BoundProblem, Draft, Individual};
use crate::base::{Error, Rng, Values, normalised, values};
use crate::maths::directions::random_shares;
use crate::model::learning::{Memories, Notes};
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
    /// Whether those are still shares. Few operators ask for weights, so they are scaled on demand.
    has_shares: bool,
    peers: Option<Arc<[usize]>>,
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
            has_shares: false,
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
        swap(&mut self.has_shares, &mut other.has_shares);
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
        if std::mem::take(&mut self.has_shares) {
            self.weights = self.weights_for(&self.weights);
        }
        &self.weights
    }

    /// Sets the weights on the raw costs.
    pub fn set_weights(&mut self, weights: &[f64]) {
        (self.weights, self.has_shares) = (normalised(weights.iter().copied()), false);
    }

    /// Sets the weights from the share of attention that each objective gets, whatever its units.
    #[inline]
    pub fn set_shares(&mut self, shares: &[f64]) {
        (self.weights, self.has_shares) = (values(shares.iter().copied()), true);
    }

    fn weights_for(&self, shares: &[f64]) -> Values {
        let scores = self.batch.archive.members().iter().map(Individual::score);
        self.batch.extent.get_or_init(|| Extent::of(scores, shares.len())).weights(shares)
    }

    /// Narrows the peers to these members of the batch's population.
    pub fn set_peers(&mut self, peers: Vec<usize>) {
        self.share_peers(peers.into());
    }

    /// As [`set_peers`](Self::set_peers), without a copy of the list.
    #[inline]
    pub(crate) fn share_peers(&mut self, peers: Arc<[usize]>) {
        self.peers = Some(peers);
    }

    /// How many peers the task has: the population of an evolution, or archive members nearby.
    pub fn peer_count(&self) -> usize {
        self.peers.as_ref().map_or(self.batch.population.len(), |peers| peers.len())
    }

    /// The peer numbered `index`, from 0.
    pub fn peer(&self, index: usize) -> Option<&'a Individual> {
        let index = self.peers.as_ref().map_or(Some(index), |peers| peers.get(index).copied())?;
        let population = self.batch.population;
        self.focus.map_or(population.get(index), |focus| focus.peer(population, index))
    }
}
