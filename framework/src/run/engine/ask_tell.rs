//! Ask and tell: the caller owns the loop.
//!
//! An algorithm evaluates from deep within its steps, so the run goes on a thread of its own, and
//! waits there wherever a plain run would call the problem. Only one of the two threads is ever at
//! work, and the search is the plain run's, step for step.
//!
//! A thread cannot be saved, so the run hands over a snapshot between steps, now and then. The last
//! of them and the answers since lead a new run to the same point. A run that asks for other
//! solutions, as one of a later release may, first takes over those that were saved.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use serde_json::value::RawValue;

use super::answers::{ToldAnswer, ToldAnswers, written};
use super::solver::{Keeper, SolverSettings};
use super::{Checkpoint, Outcome, Solver};
use crate::base::text::counted;
use crate::base::{Error, Result};
use crate::model::{Evaluation, Failure, Representation};
use crate::runtime::control::Control;
use crate::runtime::evaluation::{Answer, AnyExecutor, Executor};
use crate::runtime::{AnySolution, BoundProblem};

/// A search that hands out its solutions, and waits to be told their scores.
///
/// An evolution or a colony asks for a generation at a time, and a local search for one solution.
/// A limit in `seconds` counts the caller's time too.
pub struct AskTell {
    /// What a second run needs to repeat this one.
    settings: SolverSettings,
    asked: Vec<AnySolution>,
    /// What has been told of each of them.
    pending: Vec<Option<Evaluation>>,
    snapshot: Box<RawValue>,
    told_since: Vec<(Vec<ToldAnswer>, f64)>,
    /// The solutions of those answers.
    asked_since: Vec<AnySolution>,
    /// The run's time at some instant.
    clock: (f64, Instant),
    events: Receiver<Handover>,
    answers: Sender<(Vec<Evaluation>, f64)>,
    run: Option<JoinHandle<Result<Outcome>>>,
    ended: Option<Result<Outcome>>,
}

enum Handover {
    Asks(Vec<AnySolution>),
    Keeps(Box<RawValue>, f64),
}

/// The caller, as the run's thread sees it.
pub(super) struct Caller {
    tell: Sender<Handover>,
    /// The evaluations of a batch, and the run's time when they came.
    told: Receiver<(Vec<Evaluation>, f64)>,
    /// Whether the clock stands still between answers. The same answers with the same times then
    /// give the same search, even under a limit in seconds.
    pub(super) sets_clock: bool,
}

impl Caller {
    pub(super) fn executor(self, control: &Arc<Control>) -> AnyExecutor {
        Box::new(Asking { caller: self, control: Arc::clone(control), first: 0 })
    }
}

struct Asking {
    caller: Caller,
    control: Arc<Control>,
    /// The first ticket of the batch.
    first: usize,
}

impl Executor<AnySolution> for Asking {
    fn submit(&mut self, first: usize, solutions: &[&AnySolution]) {
        self.first = first;
        let _ = self.caller.tell.send(Handover::Asks(solutions.iter().copied().cloned().collect()));
    }

    fn collect(&mut self, answers: &mut Vec<Answer>) {
        // A caller who has gone will tell no more.
        let Ok((evaluations, seconds)) = self.caller.told.recv() else { return self.control.cut() };
        self.control.catch_up(seconds);
        let answer = |(ticket, evaluation)| Answer { ticket, evaluation, took: Duration::ZERO };
        answers.extend((self.first..).zip(evaluations).map(answer));
    }
}

impl Solver<'_> {
    /// Starts the search, and leaves the evaluations to the caller. Told what the problem would
    /// say, it ends as [`run`](Self::run) does. The deltas of a problem's own neighbourhood are
    /// still the problem's.
    pub fn ask_tell(self) -> Result<AskTell> {
        self.check()?;
        if self.observer.is_some() {
            return Err(Error::input(
                "ask and tell takes no observer, since the loop is the caller's",
            ));
        }
        AskTell::start(self.settings)
    }
}

impl AskTell {
    fn start(mut settings: SolverSettings) -> Result<Self> {
        let Some(saved) = settings.resume.as_mut().and_then(Checkpoint::take_answers) else {
            return Self::launch(settings);
        };
        let (resume, twin) = (settings.resume.clone(), settings.twin());
        let mut search = Self::launch(settings)?;
        if !search.replay(&saved) {
            drop(search);
            let inherited = saved.read_solutions(&twin.problem)?;
            search = Self::launch(SolverSettings { resume, inherited, ..twin })?;
            search.inherit(&saved)?;
        }
        search.clock = (saved.seconds, Instant::now());
        Ok(search)
    }

    fn launch(mut settings: SolverSettings) -> Result<Self> {
        let ((tell, events), (answers, told)) = (channel(), channel());
        let (keep, twin) = (tell.clone(), settings.twin());
        // A search by deltas may never ask, and has to keep its own time.
        let caller = Caller { tell, told, sets_clock: !settings.problem.has_neighbourhood() };
        let keeper: Keeper =
            Box::new(move |snapshot, seconds| drop(keep.send(Handover::Keeps(snapshot, seconds))));
        let started = settings.started.unwrap_or_else(Instant::now);
        // On one thread, the tasks of a batch ask in their order.
        (settings.caller, settings.keeper, settings.threads) =
            (Some(caller), Some(keeper), Some(1));
        let run = Builder::new()
            .name("heurikit-search".into())
            .stack_size(8 << 20)
            .spawn(move || Solver { settings, observer: None }.run())
            .map_err(|cause| Error::failure(format!("cannot start a thread: {cause}")))?;
        let Ok(Handover::Keeps(snapshot, seconds)) = events.recv() else {
            let cause = join(run).and_then(Outcome::completed).err();
            return Err(cause.unwrap_or_else(|| Error::failure("the search did not start")));
        };
        let mut search = Self {
            settings: twin,
            asked: Vec::new(),
            pending: Vec::new(),
            snapshot,
            told_since: Vec::new(),
            asked_since: Vec::new(),
            clock: (seconds, started),
            events,
            answers,
            run: Some(run),
            ended: None,
        };
        search.await_question();
        Ok(search)
    }

    /// Tells the `saved` answers again. False if the search asks for other solutions than theirs.
    fn replay(&mut self, saved: &ToldAnswers) -> bool {
        let mut solutions = saved.solutions.as_ref().map(|solutions| solutions.iter());
        let mut are_saved = |asked: &[AnySolution], count: usize| {
            let is_next = |it: &AnySolution| match &mut solutions {
                Some(saved) => saved.next().is_some_and(|saved| saved.get() == written(it).get()),
                None => true,
            };
            asked.len() == count && asked.iter().all(is_next)
        };
        for (batch, seconds) in &saved.batches {
            if !are_saved(&self.asked, batch.len()) {
                return false;
            }
            self.send(batch.iter().cloned().map(Into::into).collect(), *seconds);
        }
        // One that was done may go on under a larger budget.
        if !saved.pending.is_empty() {
            if !are_saved(&self.asked, saved.pending.len()) {
                return false;
            }
            self.pending = saved.pending.iter().map(|it| it.clone().map(Into::into)).collect();
        }
        true
    }

    /// Gives the `saved` answers to a search that has begun by asking for their solutions.
    fn inherit(&mut self, saved: &ToldAnswers) -> Result<()> {
        let astray = || {
            Error::input("the search does not ask for what it asked for when it was saved").help(
                "it needs the same problem, algorithm and stop rules, and operators that draw only from the generator that they are given",
            )
        };
        let mut answers = BTreeMap::<&str, VecDeque<&ToldAnswer>>::new();
        for (solution, answer) in saved.pairs().ok_or_else(astray)? {
            answers.entry(solution.get()).or_default().extend(answer);
        }
        let mut take = |solution| answers.get_mut(written(solution).get())?.pop_front().cloned();
        self.pending = self.asked.iter().map(|solution| take(solution).map(Into::into)).collect();
        if answers.values().any(|left| !left.is_empty()) {
            return Err(astray());
        }
        if !self.is_done() && self.untold().next().is_none() {
            self.clock = (saved.seconds, Instant::now());
            self.send_pending();
        }
        Ok(())
    }

    fn seconds(&self) -> f64 {
        self.clock.0 + self.clock.1.elapsed().as_secs_f64()
    }

    fn send(&mut self, evaluations: Vec<Evaluation>, seconds: f64) {
        self.told_since.push((evaluations.iter().map(ToldAnswer::from).collect(), seconds));
        self.asked_since.append(&mut self.asked);
        let _ = self.answers.send((evaluations, seconds));
        self.await_question();
    }

    fn await_question(&mut self) {
        self.asked = loop {
            match self.events.recv() {
                Ok(Handover::Asks(solutions)) => break solutions,
                Ok(Handover::Keeps(snapshot, _)) => {
                    (self.snapshot, self.told_since) = (snapshot, Vec::new());
                    self.asked_since.clear();
                }
                Err(_) => {
                    self.ended = self.run.take().map(join);
                    break Vec::new();
                }
            }
        };
        self.pending = vec![None; self.asked.len()];
    }

    /// The problem.
    pub fn problem(&self) -> &BoundProblem {
        &self.settings.problem
    }

    /// Whether the search has ended, and asks for nothing more.
    pub fn is_done(&self) -> bool {
        self.asked.is_empty()
    }

    /// The solutions to score. They stay the same until all are told.
    pub fn ask<S: Representation>(&self) -> Result<Vec<&S>> {
        self.problem().space::<S>()?;
        Ok(self.asked.iter().filter_map(AnySolution::get).collect())
    }

    /// As [`ask`](Self::ask), whatever the representation.
    pub fn ask_any(&self) -> &[AnySolution] {
        &self.asked
    }

    /// The places, among the solutions asked, of those that [`tell_some`](Self::tell_some) has not
    /// answered yet.
    pub fn untold(&self) -> impl Iterator<Item = usize> {
        (0..self.pending.len()).filter(|&index| self.pending[index].is_none())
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

    /// As [`tell`](Self::tell), for any of the solutions asked, each by its place from 0. The search
    /// goes on once all are told, and their order makes no difference to it.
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
        for (index, evaluation) in evaluations {
            self.pending[index] = Some(evaluation);
        }
        if !self.is_done() && self.untold().next().is_none() {
            self.send_pending();
        }
        Ok(())
    }

    fn send_pending(&mut self) {
        let pending = std::mem::take(&mut self.pending).into_iter();
        let evaluations = pending.map(|told| told.unwrap_or_else(Evaluation::interrupted));
        self.send(evaluations.collect(), self.seconds());
    }

    /// The search as it stands, with all that it has been told, as the text of a checkpoint file.
    /// [`Solver::resume`] or [`Solver::resume_from`], and then [`Solver::ask_tell`], take it up.
    ///
    /// If that search would ask for other solutions, the saved ones are counted and offered to its
    /// archive, and it still takes answers for those that were waiting.
    pub fn checkpoint(&self) -> String {
        self.saved().to_text()
    }

    fn saved(&self) -> Checkpoint {
        let answers = ToldAnswers {
            batches: self.told_since.clone(),
            pending: self.pending.iter().map(|told| told.as_ref().map(ToldAnswer::from)).collect(),
            solutions: Some(self.asked_since.iter().chain(&self.asked).map(written).collect()),
            seconds: self.seconds(),
        };
        Checkpoint::of(self.snapshot.clone(), answers)
    }

    /// What [`finish`](Self::finish) would give, while the search goes on. It is that of a copy,
    /// taken up from the [`checkpoint`](Self::checkpoint).
    pub fn outcome(&self) -> Result<Outcome> {
        self.ended.clone().unwrap_or_else(|| {
            Self::start(SolverSettings { resume: Some(self.saved()), ..self.settings.twin() })?
                .finish()
        })
    }

    /// The outcome. A search that is not done is interrupted, and gives what it has found.
    pub fn finish(mut self) -> Result<Outcome> {
        loop {
            match self.ended.take() {
                Some(outcome) => return outcome,
                None => self.send_pending(),
            }
        }
    }
}

fn join(run: JoinHandle<Result<Outcome>>) -> Result<Outcome> {
    run.join().map_err(|_| Error::failure("a plugin panicked"))?
}
