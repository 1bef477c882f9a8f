//! The loop that every run goes through: start, step until a rule is met, save, conclude.

mod conclusion;
mod replay;
mod snapshots;

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use replay::is_halted;

use super::history::History;
use super::opening::open;
use super::operators::{self, OperatorRow};
use super::race::{self, Race};
use super::settings::SolverSettings;
use super::solver::Observer;
use crate::base::{Error, Result};
use crate::model::Step;
use crate::run::engine::{Outcome, Progress, Solver};
use crate::runtime::gains::Gains;
use crate::runtime::stop::{Mark, Window};
use crate::runtime::{AnySolution, AnyState, Search, Stop, StoppedBy};

/// An algorithm that evaluates nothing for this many steps is taken to have finished; it would
/// never use up a budget of evaluations.
const MOST_IDLE_STEPS: u64 = 1000;

struct ActiveRun<'a> {
    settings: SolverSettings,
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
    let mut run = ActiveRun {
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
        None => run.save_first(&mut search)?,
    }
    run.keep(&search)?;
    let ended = match run.settings.only_looks && !run.settings.only_chooses {
        true => Ok(StoppedBy::Interrupted),
        false => run.go_on(budget, &mut search),
    };
    Ok(run.conclude(ended, search))
}

fn panicked() -> Error {
    Error::failure("a plugin panicked")
}

impl ActiveRun<'_> {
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
        search.set_ending(false);
        let mut ending = None;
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
                match ending.or(met).or(is_halted(search).then_some(StoppedBy::Interrupted)) {
                    // One more step takes in what has been answered of the evaluations under way.
                    Some(rule) if search.set_ending(true) && ending.is_none() => {
                        ending = Some(rule)
                    }
                    Some(rule) => return Ok(rule),
                    None => {
                        // A larger budget has taken the search up again.
                        self.race = None;
                        self.save_if_due(search)?;
                    }
                }
            }
            search.begin_step();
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
            search.begin_step();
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

    fn step(&mut self, search: &mut Search) -> Result<()> {
        let mut inherited = std::mem::take(&mut self.settings.inherited);
        let SolverSettings { algorithm, warm_start, known, .. } = &mut self.settings;
        match &mut self.state {
            None => {
                // Only an asynchronous search may have been saved before it had asked for all.
                if inherited.is_empty() || search.is_asynchronous() {
                    let asked = BTreeSet::from_iter(inherited.iter().map(AnySolution::hash));
                    let is_new =
                        |it: &&AnySolution| asked.is_empty() || !asked.contains(&it.hash());
                    inherited.extend(warm_start.iter().filter(is_new).cloned());
                }
                let members = match search.only_chooses {
                    true => Vec::new(),
                    false => super::start::prepare(search, inherited, known.clone()),
                };
                search.has_warm_start = !warm_start.is_empty();
                self.state = Some(algorithm.init_from(&members, search)?);
                (search.starts_as_saved, search.has_warm_start, *known) = Default::default();
            }
            Some(state) if !inherited.is_empty() && !search.is_asynchronous() => {
                let found = search.evaluate(inherited.drain(..).map(Into::into).collect());
                algorithm.admit(state, &Vec::from_iter(found.into_iter().flatten()), search)?;
            }
            Some(state) => {
                if !inherited.is_empty() {
                    search.queue(&inherited);
                }
                let before = search.evaluations();
                search.begin_iteration();
                self.finished = algorithm.step(state, search)? == Step::Finished;
                // Only answers make an iteration of an asynchronous search.
                search.counters.iterations -=
                    u64::from(search.is_asynchronous() && search.evaluations() == before);
                let is_idle = search.evaluations() == before && !search.evaluator.has_newcomers();
                search.counters.idle_steps =
                    if is_idle { search.counters.idle_steps + 1 } else { 0 };
            }
        }
        // Those that come too late stay where ask and tell finds them.
        if let Some(state) = self.state.as_mut().filter(|_| !search.control.is_cut()) {
            let mut newcomers = search.evaluator.take_newcomers();
            newcomers.iter_mut().for_each(|member| search.problem().rescale(member.score_mut()));
            self.settings.algorithm.admit(state, &newcomers, search)?;
        }
        Ok(())
    }
}
