//! The running search, as an algorithm sees it: batches of tasks, the archive and the budget.

use std::panic::{AssertUnwindSafe, Location, catch_unwind, resume_unwind};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::control::{Control, Deadline};
use super::stop::{Mark, Window};
use super::threads::Threads;
use super::worker::Batch;
use crate::base::{Error, Rng};
use crate::model::archive::Front;
use crate::model::archive::sample;
use crate::model::{Archive, BoundOperator, BoundProblem, Individual, Worker};

/// With many objectives, taking in a batch's offers can itself overrun the time. Once the run's
/// time is up and they have taken this long, each task brings in only a spread of a few more.
const LONGEST_LATE_INTAKE: Duration = Duration::from_millis(100);
const LATE_OFFERS: usize = 8;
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
    problem: BoundProblem,
    seed: u64,
    pub(crate) archive: Box<dyn Archive>,
    pub(crate) control: Arc<Control>,
    threads: Threads,
    pub(crate) counters: Counters,
    pub(crate) window: Window,
    pub(crate) is_study: bool,
    /// The entries before this batch of offers, if it has added any.
    unsettled: Option<u64>,
}

impl Search {
    pub(crate) fn new(
        problem: BoundProblem,
        seed: u64,
        archive: Box<dyn Archive>,
        control: Arc<Control>,
        threads: Threads,
    ) -> Self {
        Self {
            problem,
            seed,
            archive,
            control,
            threads,
            counters: Counters::default(),
            window: Window::OPEN,
            is_study: false,
            unsettled: None,
        }
    }

    /// The problem.
    pub fn problem(&self) -> &BoundProblem {
        &self.problem
    }

    /// The run's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The archive, whose non-dominated members become the result.
    pub fn archive(&self) -> &dyn Archive {
        &*self.archive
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

    /// Whether the evaluations or the time are used up, or the step has to be cut short.
    pub fn is_exhausted(&self) -> bool {
        self.evaluations_left() == 0 || self.control.is_past(Deadline::at(self.window.seconds.end))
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

    /// Runs `task` for each index below `tasks`, on several threads where that pays, and gives the
    /// results in order. The workers' peers are the archive's members.
    ///
    /// The evaluations left are shared out evenly, and a task that would get none, or that starts
    /// after the time is up, is left out.
    #[track_caller]
    pub fn parallel<T: Send>(
        &mut self,
        tasks: usize,
        task: impl Fn(usize, &mut Worker) -> T + Sync,
    ) -> Vec<T> {
        self.batch(None, tasks, task)
    }

    /// As [`parallel`](Self::parallel), with `population` as the workers' peers.
    #[track_caller]
    pub fn parallel_among<T: Send>(
        &mut self,
        population: &[Individual],
        tasks: usize,
        task: impl Fn(usize, &mut Worker) -> T + Sync,
    ) -> Vec<T> {
        self.batch(Some(population), tasks, task)
    }

    /// Runs one task on this thread, with all the evaluations left.
    pub fn single<T>(&mut self, task: impl FnOnce(&mut Worker) -> T) -> T {
        let (rng, quota) = (self.stream(), self.evaluations_left());
        let batch = Batch::new(
            &self.problem,
            &self.control,
            &*self.archive,
            None,
            self.window,
            self.counters,
            1,
        );
        let mut worker = Worker::new(&batch, rng, quota);
        let value = catch_unwind(AssertUnwindSafe(|| task(&mut worker)));
        let (spent, offers) = (worker.spent, worker.offers);
        self.absorb(spent, offers, &mut None);
        self.settle();
        value.unwrap_or_else(|panic| resume_unwind(panic))
    }

    #[track_caller]
    fn batch<T: Send>(
        &mut self,
        population: Option<&[Individual]>,
        tasks: usize,
        task: impl Fn(usize, &mut Worker) -> T + Sync,
    ) -> Vec<T> {
        let (key, left) = (self.stream().bits(), self.evaluations_left());
        let tasks = tasks.min(usize::try_from(left).unwrap_or(usize::MAX));
        let batch = Batch::new(
            &self.problem,
            &self.control,
            &*self.archive,
            population,
            self.window,
            self.counters,
            tasks,
        );
        let (each, extra) = (left / tasks.max(1) as u64, left % tasks.max(1) as u64);
        let reports = self.threads.map(Location::caller(), tasks, |index| {
            let rng = Rng::new(key.wrapping_add(crate::base::random::mix(index as u64)));
            let mut worker = Worker::new(&batch, rng, each + u64::from((index as u64) < extra));
            // The first task runs however late it is, so that a run always has a solution to show.
            let value = (index == 0 || !worker.is_exhausted()).then(|| {
                // A panic ends the run, but must not take the other tasks' finds with it.
                catch_unwind(AssertUnwindSafe(|| task(index, &mut worker)))
                    .inspect_err(|_| worker.fail(Error::failure("a plugin panicked")))
            });
            (value.and_then(Result::ok), worker.spent, worker.offers)
        });
        let (mut values, mut late_since) = (Vec::with_capacity(reports.len()), None);
        for (value, spent, offers) in reports {
            self.absorb(spent, offers, &mut late_since);
            values.extend(value);
        }
        self.settle();
        values
    }

    #[inline]
    fn absorb(&mut self, spent: u64, offers: Option<Box<Front>>, late_since: &mut Option<Instant>) {
        self.counters.evaluations += spent;
        let Some(offers) = offers else { return };
        let offers = offers.members();
        for (taken, offer) in offers.iter().enumerate() {
            // A run that is interrupted or has failed has no time to keep, and loses nothing.
            if self.control.is_out_of_time()
                && late_since.get_or_insert_with(Instant::now).elapsed() > LONGEST_LATE_INTAKE
            {
                return crate::model::archive::spread(offers.len() - taken, LATE_OFFERS)
                    .for_each(|index| self.insert(&offers[taken + index]));
            }
            self.insert(offer);
        }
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
            sample(&scores, LATE_SAMPLE).into_iter().for_each(|index| self.insert(rest[index]));
        }
        self.settle();
    }

    /// Hands the population, with the indices of its front, to an archive that mirrors it.
    pub(crate) fn mirror(&mut self, population: &[Individual], leaders: &[usize]) {
        self.counters.entries += 1;
        if self.archive.mirror(population, leaders, self.counters.entries) {
            self.counters.improved_at = self.counters.iterations;
        }
    }

    fn insert(&mut self, individual: &Individual) {
        let wanted = !individual.score().is_failed() && self.archive.accepts(individual.score());
        if wanted && self.archive.insert(individual.entered(self.counters.entries + 1)) {
            self.unsettled.get_or_insert(self.counters.entries);
            self.counters.entries += 1;
        }
    }

    /// Ends a batch of offers. An entry that a bounded archive drops at once is no progress.
    fn settle(&mut self) {
        self.archive.settle_unless(&self.overtime());
        if let Some(before) = self.unsettled.take()
            && self.archive.members().iter().any(|member| member.serial > before)
        {
            self.counters.improved_at = self.counters.iterations;
        }
    }

    /// `count` solutions to start from, offered to the archive: a spread of its members first,
    /// then fresh ones. There are fewer if the budget runs out.
    pub fn starts(&mut self, count: usize, initialise: Option<&BoundOperator>) -> Vec<Individual> {
        let members = self.archive.members();
        let mut starts: Vec<_> = crate::model::archive::spread(members.len(), count)
            .map(|index| members[index].clone())
            .collect();
        let fresh = self.parallel(count - starts.len(), |_, worker| worker.fresh(initialise));
        starts.extend(fresh.into_iter().flatten());
        self.offer(&starts);
        starts
    }

    /// The archive's best member under `weights`.
    pub fn best(&self, weights: &[f64]) -> Option<&Individual> {
        crate::model::archive::best(self.archive.members(), weights)
    }

    /// Runs `work` with the budget narrowed to `window`.
    pub(crate) fn within<T>(&mut self, window: Window, work: impl FnOnce(&mut Self) -> T) -> T {
        if window.seconds.end.is_finite() {
            self.control.keep_time();
        }
        let outer = std::mem::replace(&mut self.window, window);
        let value = work(self);
        self.window = outer;
        value
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark {
            evaluations: self.counters.evaluations,
            iterations: self.counters.iterations,
            seconds: self.control.seconds(),
        }
    }

    fn evaluations_left(&self) -> u64 {
        (self.window.evaluations.end as u64).saturating_sub(self.counters.evaluations)
    }
}

impl<'a> Batch<'a> {
    fn new(
        problem: &'a BoundProblem,
        control: &'a Arc<Control>,
        archive: &'a dyn Archive,
        population: Option<&'a [Individual]>,
        window: Window,
        counters: Counters,
        tasks: usize,
    ) -> Self {
        let population = population.unwrap_or_else(|| archive.members());
        Self {
            problem,
            control,
            archive,
            population,
            window,
            evaluations_before: counters.evaluations,
            tasks,
            extent: OnceLock::new(),
        }
    }
}
