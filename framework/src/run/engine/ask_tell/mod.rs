//! Ask and tell: the caller owns the loop, and the search is the plain run's, step for step.

mod caller;
mod events;
mod exchange;
mod saved;

use std::sync::OnceLock;
use std::time::Instant;

pub(super) use caller::{Caller, Keeper, Keeping};
use caller::{Reply, RunThread};
use events::Event;
pub(super) use events::SavedEvents;
use serde_json::value::RawValue;

use super::settings::SolverSettings;
use super::{Checkpoint, Outcome, Saving, Solver};
use crate::base::text::counted;
use crate::base::{Error, Result};
use crate::model::{Evaluation, Failure, Representation, Score};
use crate::runtime::{AnySolution, BoundProblem, Individual, Stop};

/// A search that hands out its solutions, and waits to be told their scores.
///
/// An evolution or a colony asks for a generation at a time, and a local search for one solution. An
/// [asynchronous](Solver::asynchronous) search hands out as many as are [wanted](Self::ask_more).
/// A limit in `seconds` counts the caller's time too.
pub struct AskTell {
    /// What a second run needs to repeat this one.
    settings: SolverSettings,
    run: RunThread,
    asked: Vec<AnySolution>,
    /// One for each of them.
    waiting: Vec<Waiting>,
    untold: usize,
    snapshot: Box<RawValue>,
    events: Vec<Event>,
    /// The solutions in those events.
    tickets: usize,
    /// The run's time at some instant, and at the last event.
    clock: (f64, Instant),
    told_at: f64,
    /// The rules that hold from the end of this step.
    next_stop: Option<Stop>,
    ended: Option<Result<Outcome>>,
    saving: Option<Saving>,
    /// The events in its file, unless that has an earlier snapshot.
    written: Option<usize>,
}

struct Waiting {
    /// Its number among the events, and the run's number for it.
    ticket: usize,
    submitted: usize,
    hash: OnceLock<u64>,
    told: Option<Evaluation>,
}

impl Solver<'_> {
    /// Starts the search, and leaves the evaluations to the caller. Told what the problem would
    /// say, it ends as [`run`](Self::run) does. The deltas of a problem's own neighbourhood are
    /// still the problem's.
    ///
    /// With a [`checkpoint`](Self::checkpoint) file, all that is asked and told is on disk by the
    /// time that each call returns.
    pub fn ask_tell(mut self) -> Result<AskTell> {
        self.check()?;
        if self.observer.is_some() {
            return Err(Error::input(
                "ask and tell takes no observer, since the loop is the caller's",
            ));
        }
        if self.settings.resume.as_ref().is_some_and(|it| it.has_journal() && !it.has_events()) {
            let error =
                Error::input("this run was not under ask and tell, and has answers in its journal");
            return Err(error.help("go on with `resume`"));
        }
        if self.settings.asynchronous && self.settings.is_noisy() {
            let error = Error::parameter("noisy", "its repeats come in batches, and not on demand");
            return Err(
                error.help("under ask and tell, leave out either `noisy` or `asynchronous`")
            );
        }
        // The events hold all that a folder's result has beyond the snapshot.
        self.settings
            .earlier
            .take_if(|_| self.settings.resume.as_ref().is_some_and(Checkpoint::has_events));
        let saving = self.settings.saving.take();
        let mut search = AskTell::start(self.settings)?;
        (search.saving, search.written) = (saving, None);
        search.write().map(|()| search)
    }
}

impl AskTell {
    /// The problem.
    pub fn problem(&self) -> &BoundProblem {
        &self.settings.problem
    }

    /// Whether the search has ended, and asks for nothing more. An asynchronous one still takes answers
    /// for what was under way.
    pub fn is_done(&self) -> bool {
        self.ended.is_some()
    }

    /// The solutions to score. A batch stays the same until all are told. In an asynchronous search
    /// they are those under way, and each leaves once it is told.
    pub fn ask<S: Representation>(&self) -> Result<Vec<&S>> {
        self.problem().space::<S>()?;
        Ok(self.asked.iter().filter_map(AnySolution::get).collect())
    }

    /// As [`ask`](Self::ask), whatever the representation.
    pub fn ask_any(&self) -> &[AnySolution] {
        &self.asked
    }

    /// Has an asynchronous search hand out `count` more solutions, and gives their places among those
    /// [asked](Self::ask). There are fewer where the budget or the space has no more.
    pub fn ask_more(&mut self, count: usize) -> Result<std::ops::Range<usize>> {
        if !self.settings.asynchronous {
            return Err(Error::input("only an asynchronous search hands out solutions on demand"));
        }
        let before = self.asked.len();
        self.want(count, self.seconds())?;
        self.write().map(|()| before..self.asked.len())
    }

    /// The places, among the solutions asked, of those that [`tell_some`](Self::tell_some) has not
    /// answered yet.
    pub fn untold(&self) -> impl Iterator<Item = usize> {
        (0..self.waiting.len()).filter(|&place| self.waiting[place].told.is_none())
    }

    /// A hash of the solution at `place` among those asked, which equal solutions share.
    pub fn hash_at(&self, place: usize) -> u64 {
        *self.waiting[place].hash.get_or_init(|| self.asked[place].hash())
    }

    /// The places of `solution` among those that are [untold](Self::untold).
    pub fn places_of(&self, solution: &AnySolution) -> impl Iterator<Item = usize> {
        let hash = solution.hash();
        self.untold().filter(move |&place| self.hash_at(place) == hash)
    }

    /// Takes an evaluation for each solution asked, in their order, and searches on to the next
    /// ones. A wrong number of them, or a value that is not finite, is an error that changes
    /// nothing; for a solution that has no score, tell [`Evaluation::skipped`].
    pub fn tell(
        &mut self,
        evaluations: impl IntoIterator<Item = impl Into<Evaluation>>,
    ) -> Result<()> {
        let evaluations: Vec<Evaluation> = evaluations.into_iter().map(Into::into).collect();
        if evaluations.len() != self.asked.len() {
            let (told, asked) =
                (counted(evaluations.len(), "evaluation"), counted(self.asked.len(), "solution"));
            return Err(Error::input(format!("the search asked for {asked}, and was told {told}")));
        }
        self.tell_some(evaluations.into_iter().enumerate())
    }

    /// As [`tell`](Self::tell), for any of the solutions asked, each by its place from 0. Unless the
    /// search is asynchronous, it goes on once all are told, and their order makes no difference to it.
    pub fn tell_some(
        &mut self,
        evaluations: impl IntoIterator<Item = (usize, Evaluation)>,
    ) -> Result<()> {
        let evaluations = Vec::from_iter(evaluations);
        for (index, evaluation) in &evaluations {
            if *index >= self.asked.len() {
                let asked = counted(self.asked.len(), "solution");
                let message =
                    format!("the search asked for {asked}, so none has the place {index}");
                return Err(Error::input(message));
            }
            if !matches!(evaluation.failure, Some(Failure::Fatal(_))) {
                self.problem().to_score(evaluation)?;
            }
        }
        self.take(evaluations, self.seconds())?;
        self.write()
    }

    /// Adds `results` that the search has not asked for. As [known](Solver::known) ones, they are not
    /// counted. An asynchronous search takes them in at once, and any other after its iteration.
    pub fn add(&mut self, results: Vec<(AnySolution, Evaluation)>) -> Result<()> {
        self.admit(Individual::all_known(results, self.problem())?)?;
        self.write()
    }

    /// Goes on under other rules, which count from the start, also if it was done. An iteration that
    /// is under way ends as it was planned.
    pub fn extend(&mut self, stop: Stop) -> Result<()> {
        SolverSettings { stop: stop.clone(), ..self.settings.twin() }.check()?;
        self.next_stop = Some(stop);
        self.run.keep(Keeping::AtOnce);
        match (self.is_done(), self.settings.asynchronous) {
            (true, _) => self.relaunch()?,
            (false, true) => {
                self.admit(Vec::new())?;
                // Before its algorithm has started, a search has no step to end.
                self.next_stop.is_some().then(|| self.relaunch()).transpose()?;
            }
            (false, false) => {}
        }
        self.write()
    }

    /// What [`finish`](Self::finish) would give, while the search goes on. It is that of a copy,
    /// taken up from the [`checkpoint`](Self::checkpoint).
    pub fn outcome(&self) -> Result<Outcome> {
        match &self.ended {
            Some(ended) => self.with_latecomers(ended.clone()?),
            None => {
                Self::start(SolverSettings { resume: Some(self.saved()), ..self.settings.twin() })?
                    .finish()
            }
        }
    }

    /// The outcome. A search that is not done is interrupted, and gives what it has found.
    pub fn finish(mut self) -> Result<Outcome> {
        if !self.is_done() {
            let waiting = std::mem::take(&mut self.waiting).into_iter();
            let answer =
                |it: Waiting| (it.submitted, it.told.unwrap_or_else(Evaluation::interrupted));
            let (answers, seconds) = (waiting.map(answer).collect(), self.seconds());
            self.run.reply(Reply { answers, seconds, wanted: 0 });
            self.ended = Some(self.run.join());
        }
        self.outcome()
    }

    /// `outcome`, with what has been told or added since the run ended.
    fn with_latecomers(&self, mut outcome: Outcome) -> Result<Outcome> {
        let mut late = self.run.unread_newcomers();
        for (solution, waiting) in self.asked.iter().zip(&self.waiting) {
            let Some(told) = &waiting.told else { continue };
            let score = outcome.problem.to_score(told)?;
            outcome.evaluations += 1;
            let failed = || Score::failed(outcome.problem.objectives().len()).because(told.cause());
            outcome.trials.add_late(
                outcome.evaluations,
                solution,
                &score.clone().unwrap_or_else(failed),
            );
            outcome.failures += u64::from(score.is_none());
            late.extend(score.map(|score| Individual::new(solution.clone(), score)));
        }
        outcome.take_in(late);
        Ok(outcome)
    }
}
