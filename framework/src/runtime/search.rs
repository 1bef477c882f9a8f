//! The running search, as an algorithm sees it: the archive, the budget and the random streams.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::control::{Control, Deadline};
use super::evaluation::{Evaluator, Recorder};
use super::gains::Gains;
use super::pending::Pending;
use super::scored::Scored;
use super::stop::{Mark, Window};
use super::threads::Threads;
use super::{BoundProblem, Chosen, Individual};
use crate::base::Rng;
use crate::model::learning::{Memories, Notes};
use crate::model::{Archive, BoundOperator, Constraint, archive};

/// How many more of an algorithm's own offers are taken in overtime.
const LATE_SAMPLE: usize = 128;

/// The counts that a checkpoint carries over.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Counters {
    pub(crate) evaluations: u64,
    pub(crate) iterations: u64,
    /// The random streams handed out; with the seed, this is all the random state there is.
    streams: u64,
    /// The entries into the archive.
    pub(crate) entries: u64,
    /// The iteration of the last of them.
    pub(crate) improved_at: u64,
    /// The steps in a row that evaluated nothing.
    pub(crate) idle_steps: u64,
}

/// The engine's side of a run, which an [`Algorithm`](crate::Algorithm) does its work through.
pub struct Search {
    pub(super) problem: BoundProblem,
    pub(super) seed: u64,
    pub(crate) archive: Box<dyn Archive>,
    pub(crate) control: Arc<Control>,
    /// Shared with the search's branches while they run.
    pub(crate) evaluator: Arc<Evaluator>,
    pub(super) threads: Threads,
    pub(crate) counters: Counters,
    /// The moment before the iteration under way, which the counters include.
    pub(crate) iteration_start: Mark,
    pub(crate) memories: Memories,
    pub(crate) chosen: Vec<Chosen>,
    /// What was evaluated just before the algorithm's `init`: by the engine, and for a forecast.
    pub(crate) prepared: Vec<Individual>,
    /// How many of those are the warm start, which comes first.
    pub(crate) given: usize,
    pub(super) pilot: Vec<Individual>,
    /// See [`inherited`](Self::inherited).
    pub(super) inherited: Vec<Individual>,
    /// Set while an algorithm runs that is to evaluate no solution twice.
    pub(super) scored: Option<Scored>,
    /// Set in an asynchronous search.
    pub(crate) pending: Option<Box<Pending>>,
    /// The tasks of this iteration so far.
    pub(super) tasks: usize,
    /// The notes of those whose drafts are yet to be evaluated, in task order.
    pub(super) awaiting: Vec<Notes>,
    /// Those of the step under way.
    pub(crate) gains: Gains,
    pub(crate) recorder: Option<Box<Recorder>>,
    pub(crate) window: Window,
    /// In a branch, from the [turns](Window::turns) that are over to those that have begun.
    pub(super) turns: std::ops::Range<u64>,
    pub(crate) is_study: bool,
    /// Whether the search is to end as soon as an algorithm has been chosen for it.
    pub(crate) only_chooses: bool,
    /// See [`starts_as_saved`](Self::starts_as_saved).
    pub(crate) starts_as_saved: bool,
    /// See [`has_warm_start`](Self::has_warm_start).
    pub(crate) has_warm_start: bool,
    /// The entries before this batch of offers, if it has added any.
    unsettled: Option<u64>,
}

impl Search {
    pub(crate) fn new(
        problem: BoundProblem,
        seed: u64,
        archive: Box<dyn Archive>,
        control: Arc<Control>,
        evaluator: Arc<Evaluator>,
        threads: Threads,
    ) -> Self {
        Self {
            gains: Gains::over(&*archive, problem.objectives().len()),
            problem,
            seed,
            archive,
            control,
            evaluator,
            threads,
            counters: Counters::default(),
            iteration_start: Mark::default(),
            memories: Memories::default(),
            chosen: Vec::new(),
            prepared: Vec::new(),
            given: 0,
            pilot: Vec::new(),
            inherited: Vec::new(),
            scored: None,
            pending: None,
            tasks: 0,
            awaiting: Vec::new(),
            recorder: None,
            window: Window::OPEN,
            turns: 0..0,
            is_study: false,
            only_chooses: false,
            starts_as_saved: false,
            has_warm_start: false,
            unsettled: None,
        }
    }

    /// The problem.
    pub fn problem(&self) -> &BoundProblem {
        &self.problem
    }

    /// The evaluator, between two steps.
    pub(crate) fn evaluator_mut(&mut self) -> &mut Evaluator {
        Arc::get_mut(&mut self.evaluator).expect("no branch outlasts its step")
    }

    /// Gives the problem's constraints the scales of this run.
    pub(crate) fn scale(&mut self, constraints: Vec<Constraint>) {
        self.problem = self.problem.scaled_as(constraints);
    }

    /// The run's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The archive, whose non-dominated members become the result.
    pub fn archive(&self) -> &dyn Archive {
        &*self.archive
    }

    /// The solutions that the run was given to start from, until its first iteration begins.
    pub fn warm_start(&self) -> &[Individual] {
        &self.prepared[..self.given.min(self.prepared.len())]
    }

    /// The random solutions that were evaluated beside those, to scale constraints or to time the model.
    pub fn opening_sample(&self) -> &[Individual] {
        &self.prepared[self.warm_start().len()..]
    }

    /// The evaluations so far.
    pub fn evaluations(&self) -> u64 {
        self.counters.evaluations
    }

    /// Counts evaluations that were done elsewhere, as by the searches inside a study.
    pub fn count_evaluations(&mut self, evaluations: u64) {
        self.counters.evaluations += evaluations;
    }

    /// The share of the evaluations or time of this run or phase that is spent; `None` if it has a
    /// limit on neither.
    pub fn progress(&self) -> Option<f64> {
        self.window.progress(self.counters.evaluations as f64, self.control.seconds())
    }

    /// The share of the iterations of this run or phase that is done, if it has a limit on them.
    pub(crate) fn share_of_iterations(&self) -> Option<f64> {
        let own = self.window.iterations.fraction(self.counters.iterations as f64);
        own.or(self.window.turns.fraction(self.turns.end as f64))
    }

    /// The evaluations that are left to this run or phase, if it has a limit on them.
    pub fn budget(&self) -> Option<u64> {
        let end = self.window.evaluations.end;
        end.is_finite().then(|| (end as u64).saturating_sub(self.counters.evaluations))
    }

    /// Whether this is the start of a search that release 0.1.1 saved between ask and tell. It holds
    /// answers without their solutions, so it has to ask for what that release asked for.
    pub fn starts_as_saved(&self) -> bool {
        self.starts_as_saved
    }

    /// Whether this is the start of a search that has been given solutions to start from.
    pub fn has_warm_start(&self) -> bool {
        self.has_warm_start
    }

    /// The algorithms that `auto` and its like have chosen so far.
    pub fn chosen(&self) -> &[Chosen] {
        &self.chosen
    }

    /// Whether the evaluations or the time are used up, or the step has to be cut short.
    pub fn is_exhausted(&self) -> bool {
        self.evaluations_left() == 0
            || self.control.is_past(Deadline::at(self.window.seconds.limit()))
    }

    /// A test for one long piece of work between batches, such as sorting a huge population, to ask
    /// now and then. It turns true for good a moment after it first finds the run out of time or
    /// cut short, so work that is nearly done is finished.
    pub fn overtime(&self) -> impl Fn() -> bool + Send + Sync + use<> {
        Arc::clone(&self.control).overtime()
    }

    /// A new random stream, for the algorithm's own decisions.
    pub fn stream(&mut self) -> Rng {
        self.counters.streams += 1;
        Rng::at(self.seed, &[self.counters.streams])
    }

    /// Offers `individuals` to the archive. If that runs into [`overtime`](Self::overtime), only a
    /// sample of the rest is offered, which holds the best in each objective.
    pub fn offer<'a>(&mut self, individuals: impl IntoIterator<Item = &'a Individual>) {
        let (mut individuals, overtime) = (individuals.into_iter().fuse(), self.overtime());
        while !overtime()
            && let Some(individual) = individuals.next()
        {
            self.insert(individual);
        }
        let rest: Vec<_> = individuals.collect();
        if !rest.is_empty() {
            let scores: Vec<_> = rest.iter().map(|individual| individual.score()).collect();
            archive::sample(&scores, LATE_SAMPLE)
                .into_iter()
                .for_each(|index| self.insert(rest[index]));
        }
        self.settle();
    }

    /// Hands the `front` of a new population to an archive that follows it.
    pub(crate) fn follow<'a>(&mut self, front: impl Iterator<Item = &'a Individual>) {
        self.counters.entries += 1;
        let front = front.map(|member| member.entered(self.counters.entries));
        let mut front: Vec<_> = front.collect();
        // The members of a front have one violation.
        if front.first().is_some_and(|member| member.score().is_failed()) {
            front.clear();
        }
        if self.archive.follow(front) {
            self.counters.improved_at = self.counters.iterations;
        }
    }

    pub(super) fn insert(&mut self, individual: &Individual) {
        let wanted = !individual.score().is_failed() && self.archive.accepts(individual.score());
        if !wanted {
            return;
        }
        if let Err(error) = self.archive.check(individual.score()) {
            self.control.fail(error);
        }
        if self.archive.insert_copy(individual, self.counters.entries + 1) {
            self.unsettled.get_or_insert(self.counters.entries);
            self.counters.entries += 1;
        }
    }

    /// Ends a batch of offers. An entry that a bounded archive drops at once is no progress.
    pub(super) fn settle(&mut self) {
        self.archive.settle_unless(&self.overtime());
        if let Some(before) = self.unsettled.take()
            && (self.archive.keeps_dominated()
                || self.archive.members().iter().rev().any(|member| member.serial > before))
        {
            self.counters.improved_at = self.counters.iterations;
        }
    }

    /// `count` solutions to start from, offered to the archive: a spread of its members first,
    /// then the best that are [inherited](Self::inherited), then fresh ones. There are fewer if the
    /// budget runs out.
    pub fn starts(&mut self, count: usize, initialise: Option<&BoundOperator>) -> Vec<Individual> {
        let mut starts = self.held(count);
        if initialise.is_none() {
            starts.extend(self.pilot().take(count - starts.len()).cloned());
        }
        starts.extend(self.fresh(count - starts.len(), initialise));
        self.offer(&starts);
        starts
    }

    /// Up to `count` of the [`starts`](Self::starts) that need no evaluation.
    pub(crate) fn held(&self, count: usize) -> Vec<Individual> {
        let members = self.archive.members();
        let spread = archive::spread(members.len(), count).map(|index| &members[index]);
        spread.chain(&self.inherited).take(count).cloned().collect()
    }

    /// Up to `count` fresh solutions, evaluated together.
    pub(crate) fn fresh(
        &mut self,
        count: usize,
        initialise: Option<&BoundOperator>,
    ) -> Vec<Individual> {
        let drafts = self.parallel(count, |_, worker| {
            Some(worker.fresh_draft(initialise)).filter(|draft| worker.reserve(draft))
        });
        self.evaluate(drafts.into_iter().flatten().collect()).into_iter().flatten().collect()
    }

    /// The archive's best member under `weights`.
    pub fn best(&self, weights: &[f64]) -> Option<&Individual> {
        archive::best(self.archive.members(), weights)
    }

    /// Runs `work` with the budget narrowed to `window`.
    pub(crate) fn within<T>(&mut self, window: Window, work: impl FnOnce(&mut Self) -> T) -> T {
        if window.seconds.limit().is_finite() {
            self.control.keep_time();
        }
        let outer = std::mem::replace(&mut self.window, window);
        let value = work(self);
        self.window = outer;
        value
    }

    /// Runs `work` as if the budget had begun at `mark`. Its shares and schedules are then those of
    /// what was left, as an algorithm needs that starts again.
    pub fn since<T>(&mut self, mark: Mark, work: impl FnOnce(&mut Self) -> T) -> T {
        self.within(self.window.since(mark), work)
    }

    /// Tells the journal that a step of the engine begins.
    pub(crate) fn begin_step(&mut self) {
        self.recorder.take_if(|recorder| recorder.is_idle());
        if self.evaluator.journal.is_some() {
            let (evaluations, control) = (self.counters.evaluations, Arc::clone(&self.control));
            self.evaluator_mut().begin_step(evaluations, &control);
        }
    }

    pub(crate) fn begin_iteration(&mut self) {
        (self.iteration_start, self.tasks) = (self.mark(), 0);
        self.awaiting.clear();
        self.prepared.clear();
        self.given = 0;
        self.pilot.clear();
        self.counters.iterations += 1;
    }

    /// The present moment.
    pub fn mark(&self) -> Mark {
        Mark {
            evaluations: self.counters.evaluations,
            iterations: self.counters.iterations,
            turns: self.turns.start,
            seconds: self.control.seconds(),
        }
    }

    pub(super) fn evaluations_left(&self) -> u64 {
        (self.window.evaluations.limit() as u64).saturating_sub(self.counters.evaluations)
    }
}
