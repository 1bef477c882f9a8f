//! The loop that every run goes through: start, step until a rule is met, save, conclude.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::checkpoint;
use super::checkpoint::{Borrowed, Snapshot};
use super::history::History;
use super::operators::{self, OperatorRow};
use super::race::{self, Race};
use super::solver::{Observer, Settings};
use crate::base::text::{Survives, sync};
use crate::base::{Error, Result};
use crate::model::archive::Front;
use crate::model::control::Control;
use crate::model::gains::Gains;
use crate::model::journal::{Journal, Log};
use crate::model::stop::{Mark, Window};
use crate::model::threads::Threads;
use crate::model::{AnyState, Individual, Search, Step, StoppedBy};
use crate::run::engine::{Outcome, Progress, Solver};

/// An algorithm that evaluates nothing for this many steps is taken to have finished; it would
/// never use up a budget of evaluations.
const MOST_IDLE_STEPS: u64 = 1000;
/// Checkpoints are put off so that they take at most this share of the time.
const SAVING_SHARE: f64 = 0.03;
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
    next_save: Instant,
    /// The time, or the evaluations, at which ask and tell is next given a snapshot.
    next_keep: (Instant, u64),
}

pub(super) fn run(Solver { mut settings, observer }: Solver<'_>) -> Result<Outcome> {
    let started = settings.started.unwrap_or_else(Instant::now);
    let snapshot = settings
        .resume
        .take()
        .map(|checkpoint| checkpoint.into_snapshot(&settings.problem, settings.seed))
        .transpose()?;
    let earlier = snapshot.as_ref().map_or(0.0, |snapshot| snapshot.seconds);
    let control = Control::new(
        started,
        earlier,
        settings.stop.seconds,
        settings.interrupt.clone(),
        settings.grace,
        settings.elsewhere.take(),
        settings.audit,
    );
    let threads = settings
        .threads
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let threads = Threads::new(threads, settings.always_parallel);
    let mut search =
        Search::new(settings.problem.clone(), settings.seed, settings.archive()?, control, threads);
    search.is_study = settings.algorithm.is_study();
    search.only_chooses = settings.only_chooses;
    search.journal = journal(&settings, snapshot.as_ref())?;

    let next_save =
        Instant::now() + settings.saving.as_ref().map_or(Duration::ZERO, |saving| saving.every);
    let mut run = Run {
        settings,
        observer,
        operators: Vec::new(),
        history: History::default(),
        state: None,
        finished: false,
        race: None,
        next_save,
        next_keep: (Instant::now(), 0),
    };
    match snapshot {
        Some(snapshot) => run.restore(snapshot, &mut search),
        // From here on there is always something to resume from, however the process dies.
        None => run.save(&search, Survives::Kill)?,
    }
    run.keep_if_due(&search)?;
    let window = |stop: &_| Window::OPEN.part(Mark::default(), None, stop);
    let stop = run.settings.stop.clone();
    let ended = if run.settings.is_noisy() {
        let searched = search.within(window(&race::before_race(&stop)), |search| run.steps(search));
        searched.and_then(|rule| search.within(window(&stop), |search| run.race(rule, search)))
    } else {
        search.within(window(&stop), |search| run.steps(search))
    };
    Ok(run.conclude(ended, search))
}

fn journal(settings: &Settings, snapshot: Option<&Snapshot>) -> Result<Option<Box<Journal>>> {
    let done = snapshot.map_or(0, |snapshot| snapshot.counters.evaluations);
    let log =
        settings.log.as_ref().map(|path| Log::open(path, done, &settings.problem)).transpose()?;
    let saved = snapshot.and_then(|snapshot| snapshot.leaders.clone());
    let leaders = settings.is_noisy().then(|| saved.unwrap_or_default());
    Ok((log.is_some() || leaders.is_some()).then(|| Box::new(Journal { log, leaders })))
}

fn panicked() -> Error {
    Error::failure("a plugin panicked")
}

impl Run<'_> {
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
                if let Some(rule) =
                    met.or(search.control.is_interrupted().then_some(StoppedBy::Interrupted))
                {
                    return Ok(rule);
                }
                // A larger budget has taken the search up again.
                self.race = None;
                self.save_if_due(search)?;
            }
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
    fn race(&mut self, ended: StoppedBy, search: &mut Search) -> Result<StoppedBy> {
        while ended != StoppedBy::Interrupted && !search.control.is_cut() {
            let stop = &self.settings.stop;
            let race = self.race.get_or_insert_with(|| Race::new(ended, search, stop));
            if search.control.is_interrupted() {
                break;
            }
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

    fn save_if_due(&mut self, search: &Search) -> Result<()> {
        self.keep_if_due(search)?;
        let is_due = self.settings.saving.is_some() && Instant::now() >= self.next_save;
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

    fn save(&mut self, search: &Search, survives: Survives) -> Result<()> {
        let began = Instant::now();
        let Some(saving) = &mut self.settings.saving else { return Ok(()) };
        saving.unsynced.take_if(|_| survives == Survives::PowerCut).inspect(|path| sync(path));
        let (path, identity, every) = (saving.path.clone(), saving.identity.clone(), saving.every);
        let log = search.journal.as_ref().and_then(|journal| journal.log.as_ref());
        log.filter(|_| survives == Survives::PowerCut).inspect(|log| log.sync());
        checkpoint::write(
            &path,
            survives,
            identity.as_ref(),
            &self.snapshot(search),
            search.problem(),
        )?;
        self.next_save = Instant::now() + every.max(began.elapsed().div_f64(SAVING_SHARE));
        Ok(())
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
            keeper(snapshot, search.control.seconds());
        }
        Ok(())
    }

    fn snapshot<'s>(&'s self, search: &'s Search) -> Borrowed<'s> {
        Snapshot {
            leaders: search.journal.as_ref().and_then(|journal| journal.leaders.clone()),
            race: self.race.clone(),
            seed: Some(search.seed()),
            memories: &search.memories,
            scales: search.problem().constraints().iter().map(|it| it.scale).collect(),
            operators: self.operators.clone(),
            chosen: search.chosen.clone(),
            counters: search.counters,
            seconds: search.control.seconds(),
            failures: search.control.failures.load(Relaxed),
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
        search.control.failures.store(snapshot.failures, Relaxed);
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
        let seconds = search.control.seconds();
        let history = self.history.clone().finish(&search);
        let stopped_by = *ended.as_ref().unwrap_or(&StoppedBy::Failure);
        // A step that failed or was cut short leaves a state that a run left alone never has.
        let whole = ended.is_ok() && !search.control.is_cut();
        let saved = if whole { self.save(&search, Survives::PowerCut) } else { Ok(()) };
        let unsaved = self
            .settings
            .unsaved
            .take()
            .filter(|unsaved| unsaved.evaluations > search.evaluations());
        let findings = self
            .state
            .as_mut()
            .map_or(Ok(None), |state| self.settings.algorithm.findings(state, &mut search));
        let error = ended.err().or(findings.as_ref().err().cloned()).or(saved.err());

        let problem = search.problem().clone();
        let earlier = unsaved.as_ref().map_or(&[][..], |unsaved| &unsaved.front);
        let mut front = self.front(&search, earlier);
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
            evaluations: search.evaluations(),
            failures: search.control.failures.load(Relaxed),
            iterations: search.counters.iterations,
            seconds,
            stopped_by,
            error,
            history,
            chosen: search.chosen.clone(),
            operators: operators::finish(self.operators, &search),
            findings: findings.ok().flatten(),
            unsaved: unsaved
                .map(|unsaved| unsaved.evaluations)
                .or((!whole).then(|| search.evaluations())),
        }
    }
}
