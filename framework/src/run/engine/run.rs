//! The loop that every run goes through: start, step until a rule is met, save, conclude.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::checkpoint::{Borrowed, Snapshot};
use super::history::History;
use super::opening::open;
use super::operators::{self, OperatorRow};
use super::race::{self, Race};
use super::saving::{SAVING_SHARE, Saving};
use super::solver::{Observer, Settings};
use crate::base::text::Survives;
use crate::base::{Error, Result};
use crate::model::archive::Front;
use crate::model::evaluation::Journal;
use crate::model::gains::Gains;
use crate::model::stop::{Budget, Mark, Window};
use crate::model::{AnyState, Individual, Search, Step, Stop, StoppedBy};
use crate::run::engine::{Outcome, Progress, Solver};

/// An algorithm that evaluates nothing for this many steps is taken to have finished; it would
/// never use up a budget of evaluations.
const MOST_IDLE_STEPS: u64 = 1000;
/// Ask and tell holds every answer since its last snapshot, so that is not put off beyond so many.
const MOST_UNKEPT: u64 = 5000;

struct Run<'a> {
    settings: Settings,
    observer: Option<Observer<'a>>,
    history: History,
    operators: Vec<OperatorRow>,
    state: Option<AnyState>,
    finished: bool,
    /// Under a noisy objective, what follows the search.
    race: Option<Race>,
    /// The time, or the evaluations, at which ask and tell is next given a snapshot.
    next_keep: (Instant, u64),
}

pub(super) fn run(Solver { mut settings, observer }: Solver<'_>) -> Result<Outcome> {
    let (mut search, snapshot) = open(&mut settings)?;
    let mut run = Run {
        settings,
        observer,
        operators: Vec::new(),
        history: History::default(),
        state: None,
        finished: false,
        race: None,
        next_keep: (Instant::now(), 0),
    };
    let (budget, paced) = match &snapshot {
        Some(snapshot) => (snapshot.budget, snapshot.paced),
        None => (Some(run.settings.stop.budget()), Some(search.mark().seconds)),
    };
    search.evaluator.pace(paced, search.problem(), &search.control);
    match snapshot {
        Some(snapshot) => run.restore(snapshot, &mut search),
        // From here on there is always something to resume from, however the process dies.
        None => run.save(&mut search, Survives::Kill)?,
    }
    run.keep_if_due(&search)?;
    let ended = match run.settings.only_looks && !run.settings.only_chooses {
        true => Ok(StoppedBy::Interrupted),
        false => run.go_on(budget, &mut search),
    };
    Ok(run.conclude(ended, search))
}

fn journal(search: &Search) -> Option<&Journal> {
    search.evaluator.journal.as_ref()
}

fn is_replaying(search: &Search) -> bool {
    journal(search).is_some_and(Journal::is_replaying)
}

/// Whether the run is to halt between two steps, for a signal or at the end of a replay.
fn is_halted(search: &Search) -> bool {
    search.control.is_interrupted()
        || journal(search).is_some_and(|journal| journal.is_replayed_by(search.evaluations()))
}

/// Takes in what a replay has not asked for, as under a limit in seconds it may not. Those answers
/// have been paid for, so they count and are offered to the archive.
fn end_replay(search: &mut Search) -> Result<()> {
    let left = unreplayed(search);
    let found = search.evaluate(left.iter().map(|it| it.solution().clone().into()).collect());
    search.offer(found.iter().flatten());
    search.evaluator.journal.iter_mut().for_each(Journal::end_replay);
    search.control.fault().cloned().map_or(Ok(()), Err)
}

/// The answers of the journal that the search has not asked for again. Their time is spent too.
fn unreplayed(search: &Search) -> Vec<Individual> {
    journal(search).map_or(Vec::new(), |journal| {
        search.control.catch_up(journal.replayed_seconds());
        journal.unreplayed(search.problem())
    })
}

fn panicked() -> Error {
    Error::failure("a plugin panicked")
}

impl Run<'_> {
    /// Goes on from a checkpoint that was saved under `budget`.
    fn go_on(&mut self, budget: Option<Budget>, search: &mut Search) -> Result<StoppedBy> {
        let stop = self.settings.stop.clone();
        let was_replaying = is_replaying(search);
        if was_replaying {
            // The search asks for the same solutions only if its schedules are the same.
            let earlier = budget.map_or_else(|| stop.clone(), |budget| stop.with_budget(budget));
            self.search(&earlier, search)?;
            if search.control.is_interrupted() || search.control.is_cut() {
                return Ok(StoppedBy::Interrupted);
            }
            end_replay(search)?;
        }
        if was_replaying || budget != Some(stop.budget()) {
            self.save(search, Survives::PowerCut)?;
        }
        self.search(&stop, search)
    }

    /// Searches on the schedule of the rules `planned`, until those or the run's own are met.
    fn search(&mut self, planned: &Stop, search: &mut Search) -> Result<StoppedBy> {
        let window = |planned: &Stop, own: &Stop| {
            let [planned, own] =
                [planned, own].map(|it| Window::OPEN.part(Mark::default(), None, it));
            planned.capped_by(own)
        };
        let whole = window(planned, &self.settings.stop);
        if !self.settings.is_noisy() {
            return search.within(whole, |search| self.steps(search));
        }
        let first = window(&race::before_race(planned), &race::before_race(&self.settings.stop));
        let rule = search.within(first, |search| self.steps(search))?;
        search.within(whole, |search| self.race(rule, planned, search))
    }

    fn steps(&mut self, search: &mut Search) -> Result<StoppedBy> {
        loop {
            let began = search.mark();
            if self.state.is_some() {
                let finished = self.finished
                    || (search.counters.idle_steps >= MOST_IDLE_STEPS && !search.is_study);
                let met = self
                    .settings
                    .stop
                    .met(search, Mark::default(), began)
                    .or(finished.then_some(StoppedBy::Finished));
                if let Some(rule) = met.or(is_halted(search).then_some(StoppedBy::Interrupted)) {
                    return Ok(rule);
                }
                // A larger budget has taken the search up again.
                self.race = None;
                self.save_if_due(search)?;
            }
            search.evaluator.begin_step(search.counters.evaluations, &search.control);
            search.gains = Gains::over(search.archive(), search.problem().objectives().len());
            // A fault in a plugin must not cost the user what the run has found.
            catch_unwind(AssertUnwindSafe(|| self.step(search))).map_err(|_| panicked())??;
            if let Some(error) = search.control.fault() {
                return Err(error.clone());
            }
            if search.control.is_cut() {
                return Ok(StoppedBy::Interrupted);
            }
            self.history.record(search, began);
            operators::record(&mut self.operators, search);
            self.show(search);
        }
    }

    /// Evaluates the leaders again, after a search that has `ended`.
    fn race(&mut self, ended: StoppedBy, stop: &Stop, search: &mut Search) -> Result<StoppedBy> {
        while ended != StoppedBy::Interrupted && !search.control.is_cut() {
            let race = self.race.get_or_insert_with(|| Race::new(ended, search, stop));
            if is_halted(search) {
                break;
            }
            search.evaluator.begin_step(search.counters.evaluations, &search.control);
            if !catch_unwind(AssertUnwindSafe(|| race.step(search, stop)))
                .map_err(|_| panicked())?
            {
                return Ok(race.stopped_by);
            }
            if !search.control.is_cut() {
                self.save_if_due(search)?;
                self.show(search);
            }
        }
        search.control.fault().cloned().map_or(Ok(StoppedBy::Interrupted), Err)
    }

    fn show(&mut self, search: &Search) {
        if let Some(observer) = &mut self.observer {
            let own = self.state.as_ref().and_then(|state| self.settings.algorithm.progress(state));
            observer(&Progress { search, own });
        }
    }

    fn save_if_due(&mut self, search: &mut Search) -> Result<()> {
        self.keep_if_due(search)?;
        let is_due =
            self.settings.saving.as_ref().is_some_and(Saving::is_due) && !is_replaying(search);
        if is_due { self.save(search, Survives::PowerCut) } else { Ok(()) }
    }

    fn step(&mut self, search: &mut Search) -> Result<()> {
        let Settings { algorithm, warm_start, .. } = &self.settings;
        let Some(state) = &mut self.state else {
            if !search.only_chooses {
                super::start::prepare(search, warm_start);
            }
            self.state = Some(algorithm.init(search)?);
            return Ok(());
        };
        let before = search.evaluations();
        search.begin_iteration();
        self.finished = algorithm.step(state, search)? == Step::Finished;
        search.counters.idle_steps =
            if search.evaluations() == before { search.counters.idle_steps + 1 } else { 0 };
        Ok(())
    }

    fn save(&mut self, search: &mut Search, survives: Survives) -> Result<()> {
        let Some(mut saving) = self.settings.saving.take() else { return Ok(()) };
        let log = search.recorder.as_ref().and_then(|recorder| recorder.log.as_ref());
        log.filter(|_| survives == Survives::PowerCut).inspect(|log| log.sync());
        let saved = saving.save(&self.snapshot(search), survives);
        self.settings.saving = Some(saving);
        saved?;
        if let Some(journal) = &mut search.evaluator.journal {
            journal.follow_checkpoint(search.control.wall_seconds(), survives);
        }
        Ok(())
    }

    /// The last save of a run that is whole.
    fn finish_saving(&mut self, stopped_by: StoppedBy, search: &mut Search) -> Result<()> {
        match self.settings.saving.as_ref().filter(|saving| saving.is_temporary) {
            Some(saving) if stopped_by != StoppedBy::Interrupted => {
                journal(search).inspect(|journal| journal.remove());
                let _ = std::fs::remove_file(&saving.path);
                Ok(())
            }
            _ => self.save(search, Survives::PowerCut),
        }
    }

    fn keep_if_due(&mut self, search: &Search) -> Result<()> {
        if let Some(keeper) = &self.settings.keeper
            && let began = Instant::now()
            && (began >= self.next_keep.0 || search.evaluations() >= self.next_keep.1)
        {
            let snapshot = serde_json::value::to_raw_value(&self.snapshot(search))
                .map_err(|cause| Error::failure(format!("cannot save the search: {cause}")))?;
            let due = Instant::now() + began.elapsed().div_f64(SAVING_SHARE);
            self.next_keep = (due, search.evaluations() + MOST_UNKEPT);
            keeper(snapshot, search.control.wall_seconds());
        }
        Ok(())
    }

    fn snapshot<'s>(&'s self, search: &'s Search) -> Borrowed<'s> {
        Snapshot {
            leaders: search.recorder.as_ref().and_then(|recorder| recorder.leaders.clone()),
            race: self.race.clone(),
            seed: Some(search.seed()),
            memories: &search.memories,
            scales: search.problem().constraints().iter().map(|it| it.scale).collect(),
            operators: self.operators.clone(),
            chosen: search.chosen.clone(),
            counters: search.counters,
            seconds: search.control.wall_seconds(),
            paced: search.control.paced(),
            budget: Some(self.settings.stop.budget()),
            sources: search.problem().sources(),
            failures: search.evaluator.failures.load(Relaxed),
            history: self.history.clone(),
            archive: search.archive().members(),
            archive_memory: search.archive().memory(),
            state: self.state.as_ref(),
            finished: self.finished,
            warm_start: if self.state.is_none() {
                self.settings.warm_start.clone()
            } else {
                Vec::new()
            },
        }
    }

    fn restore(&mut self, snapshot: Snapshot, search: &mut Search) {
        (search.counters, search.memories) = (snapshot.counters, snapshot.memories);
        (self.operators, self.race) = (snapshot.operators, snapshot.race);
        search.chosen = snapshot.chosen;
        let mut constraints = search.problem().constraints().to_vec();
        constraints.iter_mut().zip(snapshot.scales).for_each(|(it, scale)| it.scale = scale);
        search.scale(constraints);
        self.settings.warm_start = snapshot.warm_start;
        search.evaluator.failures.store(snapshot.failures, Relaxed);
        search.archive.restore(snapshot.archive, snapshot.archive_memory);
        (self.history, self.state, self.finished) =
            (snapshot.history, snapshot.state, snapshot.finished);
    }

    /// The best of the archive and of what was found `earlier`; or, after a race, its winners.
    fn front(&self, search: &Search, earlier: &[Individual]) -> Vec<Individual> {
        let winners = self.race.as_ref().map(|race| race.front(search.problem()));
        winners.filter(|winners| !winners.is_empty()).unwrap_or_else(|| {
            let mut front = Front::sifted(search.archive(), earlier);
            if self.settings.is_noisy() {
                front.iter_mut().for_each(|member| race::single_draw(member.score_mut()));
            }
            front
        })
    }

    fn conclude(mut self, ended: Result<StoppedBy>, mut search: Search) -> Outcome {
        let stopped_by = *ended.as_ref().unwrap_or(&StoppedBy::Failure);
        // A step that failed or was cut short leaves a state that a run left alone never has.
        let is_whole = ended.is_ok() && !search.control.is_cut() && !is_replaying(&search);
        let mut ahead = unreplayed(&search);
        if !ahead.is_empty() {
            search.count_evaluations(ahead.len() as u64);
            search.offer(&ahead);
        }
        let seconds = search.control.wall_seconds();
        let history = self.history.clone().finish(&search);
        let saved = if is_whole { self.finish_saving(stopped_by, &mut search) } else { Ok(()) };
        let mut evaluations = search.evaluations();
        if let Some(earlier) =
            self.settings.earlier.take().filter(|it| it.evaluations > evaluations)
        {
            evaluations = earlier.evaluations;
            ahead.extend(earlier.front);
        }
        let findings = self
            .state
            .as_mut()
            .map_or(Ok(None), |state| self.settings.algorithm.findings(state, &mut search));
        let error = ended.err().or(findings.as_ref().err().cloned()).or(saved.err());

        let problem = search.problem().clone();
        let mut front = self.front(&search, &ahead);
        front.sort_by(|a, b| {
            let natural = |(index, sign): (usize, &f64)| {
                (a.score().costs()[index] * sign).total_cmp(&(b.score().costs()[index] * sign))
            };
            problem
                .signs()
                .iter()
                .enumerate()
                .map(natural)
                .find(|order| order.is_ne())
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        Outcome {
            problem,
            front,
            seed: search.seed(),
            evaluations,
            failures: search.evaluator.failures.load(Relaxed),
            iterations: search.counters.iterations,
            seconds,
            stopped_by,
            error,
            history,
            chosen: search.chosen.clone(),
            operators: operators::finish(self.operators, &search),
            findings: findings.ok().flatten(),
        }
    }
}
