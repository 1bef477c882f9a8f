//! How a search does its work: batches of tasks, and batches of evaluations.

use std::panic::{AssertUnwindSafe, Location, catch_unwind, resume_unwind};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::control::Deadline;
use super::evaluation::{Draw, Scorer};
use super::threads::Threads;
use super::worker::{Batch, TaskReport};
use super::{AnySolution, Draft, Individual, Search, Worker};
use crate::base::Rng;
use crate::base::random::mix;
use crate::model::archive::spread;
use crate::model::learning::Notes;

/// With many objectives, taking in a batch's offers can itself overrun the time. Once the run's
/// time is up and they have taken this long, each task brings in only a spread of a few more.
const LONGEST_LATE_INTAKE: Duration = Duration::from_millis(100);
const LATE_OFFERS: usize = 8;

impl Search {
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
        self.parallel_among(None, tasks, task)
    }

    /// As [`parallel`](Self::parallel), with a `population` for the workers' peers if there is one.
    #[track_caller]
    pub fn parallel_among<T: Send>(
        &mut self,
        population: Option<&[Individual]>,
        tasks: usize,
        task: impl Fn(usize, &mut Worker) -> T + Sync,
    ) -> Vec<T> {
        let mut values: Vec<Option<T>> = (0..self.affordable(tasks)).map(|_| None).collect();
        self.for_each(population, values.iter_mut(), |index, value, worker| {
            **value = Some(task(index, worker))
        });
        values.into_iter().flatten().collect()
    }

    /// Runs `task` as [`parallel`](Self::parallel) does, and counts the tasks before the first that
    /// the budget cut short or left out.
    #[track_caller]
    pub(crate) fn count_finished(
        &mut self,
        tasks: usize,
        task: impl Fn(usize, &mut Worker) + Sync,
    ) -> usize {
        let mut finished = vec![false; tasks];
        self.for_each(None, finished.iter_mut(), |index, is_finished, worker| {
            task(index, worker);
            **is_finished = !worker.is_exhausted();
        });
        finished.into_iter().take_while(|&is_finished| is_finished).count()
    }

    /// Whether every task goes to the pool, as in the runs that the conformance suite compares with
    /// a plain one. Those mutate one by one, so that the comparison also checks `apply_batch`.
    pub(crate) fn is_always_parallel(&self) -> bool {
        self.threads.is_test
    }

    /// Runs one task on this thread, with all the evaluations left.
    pub fn single<T>(&mut self, task: impl FnOnce(&mut Worker) -> T) -> T {
        let (rng, quota) = (self.stream(), self.evaluations_left());
        let (batch, _) = self.batch(None, 1);
        let mut worker = Worker::new(&batch, 0, rng, quota);
        let value = catch_unwind(AssertUnwindSafe(|| task(&mut worker)));
        let report = worker.take_report();
        self.take_in([report]);
        value.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Scores `drafts` together: in one call where the problem takes a batch, or else each as a
    /// task of its own. It answers in their order, with `None` for those that the evaluations or
    /// the time did not reach. Nothing is offered to the archive.
    #[track_caller]
    pub fn evaluate(&mut self, mut drafts: Vec<Draft>) -> Vec<Option<Individual>> {
        self.score(drafts.iter_mut().collect());
        drafts.into_iter().map(Draft::into_individual).collect()
    }

    /// [`evaluate`](Self::evaluate), in place.
    #[track_caller]
    pub(crate) fn score(&mut self, drafts: Vec<&mut Draft>) {
        match self.scored.take() {
            Some(scored) => self.score_once(drafts, scored),
            None => self.score_with(drafts, Draw::First),
        }
    }

    /// As [`evaluate`](Self::evaluate), for solutions that a noisy run wants another draw of.
    pub(crate) fn evaluate_again(
        &mut self,
        solutions: Vec<AnySolution>,
    ) -> Vec<Option<Individual>> {
        let mut drafts = Vec::from_iter(solutions.into_iter().map(Draft::from));
        self.score_with(drafts.iter_mut().collect(), Draw::Again);
        drafts.into_iter().map(Draft::into_individual).collect()
    }

    #[track_caller]
    fn score_with(&mut self, mut drafts: Vec<&mut Draft>, draw: Draw) {
        // Those that operators have scored cost nothing more.
        drafts.retain(|draft| {
            self.give_feedback(draft, 0);
            !draft.is_scored()
        });
        drafts.truncate(self.affordable(drafts.len()));
        let (Batch { scorer, .. }, threads) = self.batch(None, 1);
        score_all(&mut drafts, scorer, threads, draw);
        if let Some(recorder) = &mut self.recorder {
            let scored = drafts.iter().filter(|draft| draft.is_scored());
            let scored = scored.filter_map(|draft| Some((draft.solution(), draft.last_score()?)));
            recorder.record(scored, self.counters.evaluations, &self.problem, &self.control);
        }
        for draft in drafts {
            if let Some(score) = draft.last_score().filter(|_| draft.is_scored()) {
                self.counters.evaluations += 1;
                self.gains.note(self.counters.evaluations, score);
            }
            self.give_feedback(draft, 1);
        }
    }

    /// Tells the learners that wait for `draft` its score, if it has one, which took `evaluations`.
    #[inline(always)]
    pub(super) fn give_feedback(&mut self, draft: &Draft, evaluations: u64) {
        if draft.lineage != 0
            && let Some(score) = draft.last_score().filter(|_| draft.is_scored())
            && let Ok(task) =
                self.awaiting.binary_search_by_key(&Notes::task_of(draft.lineage), Notes::task)
        {
            self.awaiting[task].settle(draft.lineage, score, evaluations, &*self.archive);
            self.awaiting[task].teach(&mut self.memories);
        }
    }

    /// As [`parallel`](Self::parallel), with a task for each of `items`.
    #[track_caller]
    #[inline]
    pub(crate) fn for_each<T: Send>(
        &mut self,
        population: Option<&[Individual]>,
        items: impl ExactSizeIterator<Item = T>,
        task: impl Fn(usize, &mut T, &mut Worker) + Sync,
    ) {
        let (key, left, count) =
            (self.stream().bits(), self.evaluations_left(), self.affordable(items.len()));
        let (each, extra) = (left / count.max(1) as u64, left % count.max(1) as u64);
        let mut tasks: Vec<_> = items.take(count).map(|item| (item, None)).collect();
        let (batch, threads) = self.batch(population, count);
        threads.for_each(Location::caller(), &mut tasks, |index, (item, report)| {
            let rng = Rng::new(key.wrapping_add(mix(index as u64)));
            let mut worker =
                Worker::new(&batch, index, rng, each + u64::from((index as u64) < extra));
            // The first task runs however late it is, so that a run always has a solution to show.
            if index == 0 || !worker.is_exhausted() {
                batch.scorer.control.guard(|| task(index, item, &mut worker));
            }
            *report = worker.take_report();
        });
        self.take_in(tasks.into_iter().map(|(_, report)| report));
    }

    /// How many of `tasks` can have an evaluation.
    fn affordable(&self, tasks: usize) -> usize {
        tasks.min(usize::try_from(self.evaluations_left()).unwrap_or(usize::MAX))
    }

    fn batch<'a>(
        &'a mut self,
        population: Option<&'a [Individual]>,
        tasks: usize,
    ) -> (Batch<'a>, &'a mut Threads) {
        let deadline = Deadline::at(self.window.seconds.limit());
        let batch = Batch {
            scorer: Scorer {
                problem: &self.problem,
                control: &self.control,
                evaluator: &self.evaluator,
                deadline,
            },
            archive: &*self.archive,
            population: population.unwrap_or_else(|| self.archive.members()),
            memories: &self.memories,
            gains: &self.gains,
            recorder: self.recorder.as_deref(),
            scored: self.scored.as_ref(),
            window: self.window,
            evaluations_before: self.counters.evaluations,
            share_of_iterations: self.share_of_iterations(),
            tasks_before: self.tasks,
            tasks,
            extent: OnceLock::new(),
        };
        (batch, &mut self.threads)
    }

    #[inline]
    fn take_in(&mut self, reports: impl IntoIterator<Item = Option<Box<TaskReport>>>) {
        let mut late_since = None;
        for report in reports {
            self.tasks += 1;
            let Some(report) = report else { continue };
            let TaskReport { spent, gains, offers, notes, seen } = *report;
            self.gains.extend(self.counters.evaluations, gains);
            if let (Some(seen), Some(recorder)) = (seen, &mut self.recorder) {
                recorder.take_in(*seen, self.counters.evaluations, &self.control);
            }
            self.counters.evaluations += spent;
            if let Some(offers) = offers {
                self.take_offers(offers.members(), &mut late_since);
            }
            if let Some(mut notes) = notes {
                notes.teach(&mut self.memories);
                self.awaiting.extend(notes.awaits_children().then_some(*notes));
            }
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.end_batch(&self.control);
        }
        if let Some(scored) = &mut self.scored {
            scored.end_batch();
        }
        self.settle();
    }

    fn take_offers(&mut self, offers: &[Individual], late_since: &mut Option<Instant>) {
        for (taken, offer) in offers.iter().enumerate() {
            // A run that is interrupted or has failed has no time to keep, and loses nothing.
            if self.control.is_out_of_time()
                && late_since.get_or_insert_with(Instant::now).elapsed() > LONGEST_LATE_INTAKE
            {
                return spread(offers.len() - taken, LATE_OFFERS)
                    .for_each(|index| self.insert(&offers[taken + index]));
            }
            self.insert(offer);
        }
    }
}

#[track_caller]
fn score_all(drafts: &mut [&mut Draft], scorer: Scorer<'_>, threads: &mut Threads, draw: Draw) {
    if !drafts.is_empty() && scorer.takes_batches() && scorer.together(drafts, draw) {
        return;
    }
    threads.for_each(Location::caller(), drafts, |index, draft| {
        if !draft.is_scored() && (index == 0 || !scorer.is_cancelled()) {
            scorer.control.guard(|| scorer.score(draft, draw));
        }
    });
}
