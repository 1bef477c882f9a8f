//! A worker: one task's random stream, its share of the budget and its view of the search.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use super::control::{Control, Deadline};
use super::stop::Window;
use crate::base::{Error, Rng, Values, normalised};
use crate::maths::directions::random_shares;
use crate::model::archive::Front;
use crate::model::{
    AnySolution, Archive, BoundOperator, BoundProblem, Draft, Extent, Individual, Representation,
    Score,
};

/// What the tasks of one batch have in common. None of it changes while they run, which is why
/// their results do not depend on the threads.
pub(crate) struct Batch<'a> {
    pub(crate) problem: &'a BoundProblem,
    pub(crate) control: &'a Arc<Control>,
    pub(crate) archive: &'a dyn Archive,
    pub(crate) population: &'a [Individual],
    pub(crate) window: Window,
    pub(crate) evaluations_before: u64,
    pub(crate) tasks: usize,
    pub(crate) extent: OnceLock<Extent>,
}

/// What an operator or a task works with: a random stream, evaluations, weights and the archive.
pub struct Worker<'a> {
    batch: &'a Batch<'a>,
    control: &'a Control,
    rng: Rng,
    pub(crate) spent: u64,
    quota: u64,
    deadline: Deadline,
    weights: Values,
    peers: Option<Vec<usize>>,
    pub(crate) offers: Option<Box<Front>>,
}

impl<'a> Worker<'a> {
    #[inline]
    pub(crate) fn new(batch: &'a Batch<'a>, rng: Rng, quota: u64) -> Self {
        let deadline = Deadline::at(batch.window.seconds.end);
        Self {
            batch,
            control: batch.control,
            rng,
            spent: 0,
            quota,
            deadline,
            weights: Values::new(),
            peers: None,
            offers: None,
        }
    }

    /// Runs `work` with `rng` in place of the task's stream.
    #[inline]
    pub(crate) fn with_stream<T>(&mut self, rng: Rng, work: impl FnOnce(&mut Self) -> T) -> T {
        let own = std::mem::replace(&mut self.rng, rng);
        let value = work(self);
        self.rng = own;
        value
    }

    /// The evaluations that the task has spent.
    #[inline]
    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    /// The task's random stream.
    #[inline]
    pub fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }

    /// The problem.
    #[inline]
    pub fn problem(&self) -> &'a BoundProblem {
        self.batch.problem
    }

    /// The archive as it stood when the batch began.
    #[inline]
    pub fn archive(&self) -> &'a dyn Archive {
        self.batch.archive
    }

    #[inline]
    pub(crate) fn control(&self) -> &'a Arc<Control> {
        self.batch.control
    }

    /// Whether the task's evaluations or the run's time are used up. Long loops have to ask.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.spent >= self.quota || self.is_out_of_time()
    }

    #[inline]
    pub(crate) fn is_out_of_time(&self) -> bool {
        self.control.is_past(self.deadline)
    }

    /// Counts one evaluation that is done by other means, such as a delta. False, with nothing
    /// counted, if the worker is exhausted.
    #[inline]
    pub fn spend(&mut self) -> bool {
        let allowed = !self.is_exhausted();
        self.spent += u64::from(allowed);
        allowed
    }

    /// The share of the evaluations or time of this run or phase that is spent; `None` if it has a
    /// limit on neither.
    pub fn progress(&self) -> Option<f64> {
        let evaluations =
            self.batch.evaluations_before as f64 + self.spent as f64 * self.batch.tasks as f64;
        self.batch.window.progress(evaluations, self.control.coarse_seconds())
    }

    /// Ends the run with `error`. What it has found is kept.
    pub fn fail(&self, error: Error) {
        self.control.fail(error);
    }

    /// A random solution.
    pub fn random(&mut self) -> Draft {
        self.batch.problem.random(&mut self.rng).into()
    }

    /// A random solution, put through `initialise` if there is one, and scored.
    pub fn fresh(&mut self, initialise: Option<&BoundOperator>) -> Option<Individual> {
        let mut draft = self.random();
        if let Some(initialise) = initialise {
            initialise.apply(&mut draft, self);
        }
        self.evaluate(draft)
    }

    /// Scores `draft`, unless it has its score. `None` if the task has no evaluations left, or the
    /// problem gave the evaluation up when it was cancelled.
    #[inline]
    pub fn evaluate(&mut self, draft: impl Into<Draft>) -> Option<Individual> {
        let Draft { solution, score } = draft.into();
        let score = match score {
            Some(score) => score,
            None if self.spent >= self.quota => return None,
            None => {
                let score = self.rescore(&solution)?;
                self.spent += 1;
                score
            }
        };
        Some(Individual::new(solution, score))
    }

    /// A full evaluation that is not counted; `None` if it was cancelled.
    #[inline(always)]
    pub(crate) fn rescore(&self, solution: &AnySolution) -> Option<Score> {
        let (problem, cancelled) = (self.batch.problem, || self.control.is_past(self.deadline));
        let ill_formed = |error: Error| {
            Error::failure(format!("an operator made an ill-formed solution: {}", error.message()))
        };
        let checked =
            if self.control.audit { problem.check(solution).map_err(ill_formed) } else { Ok(()) };
        match checked.and_then(|()| problem.score(solution, &cancelled)) {
            Ok(Some(score)) => return Some(score),
            Ok(None) if cancelled() => return None,
            Ok(None) => drop(self.control.failures.fetch_add(1, Relaxed)),
            Err(error) => self.fail(error),
        }
        Some(Score::failed(problem.objectives().len()))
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
        if self.wants(individual.score()) {
            self.offers.get_or_insert_default().insert(individual.clone());
        }
    }

    /// The weights that turn costs into one number for this task; they sum to 1. Unless the loop
    /// has set them, they are drawn at random and scaled to the archive's extent.
    pub fn weights(&mut self) -> &[f64] {
        if self.weights.is_empty() {
            match self.batch.problem.objectives().len() {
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
        let scores = self.batch.archive.members().iter().map(Individual::score);
        self.weights =
            self.batch.extent.get_or_init(|| Extent::of(scores, shares.len())).weights(shares);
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
        self.batch
            .population
            .get(self.peers.as_ref().map_or(Some(index), |peers| peers.get(index).copied())?)
    }

    /// The solution of a peer drawn at random.
    pub fn random_peer<S: Representation>(&mut self) -> Option<&'a S> {
        let index = self.rng.below(self.peer_count());
        self.peer(index)?.solution().get()
    }
}
