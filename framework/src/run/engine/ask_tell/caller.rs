//! The run on its thread, and the caller as that thread sees it.
//!
//! An algorithm evaluates from deep within its steps, so the run waits on a thread of its own
//! wherever a plain run would call the problem. Only one of the two threads is ever at work.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

use serde_json::value::RawValue;

use crate::base::{Error, Result};
use crate::model::Evaluation;
use crate::run::engine::settings::SolverSettings;
use crate::run::engine::{Outcome, Solver};
use crate::runtime::control::Control;
use crate::runtime::evaluation::{Answer, AnyExecutor, Executor, Newcomers, lock};
use crate::runtime::{AnySolution, Individual};

/// From the run to the caller.
pub(super) enum Handover {
    /// Solutions to evaluate, and the run's ticket for the first.
    Asks(usize, Vec<AnySolution>),
    /// The run between two steps, and its time.
    Keeps(Box<RawValue>, f64),
    /// It is the caller's turn.
    Waits,
}

/// From the caller to the run.
#[derive(Default)]
pub(super) struct Reply {
    /// By the run's tickets.
    pub(super) answers: Vec<(usize, Evaluation)>,
    /// The run's time, or 0.
    pub(super) seconds: f64,
    /// How many more solutions an asynchronous search is to hand out.
    pub(super) wanted: usize,
}

/// When the run is to hand over its next snapshot.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::run::engine) enum Keeping {
    Never,
    WhenDue,
    AtOnce,
}

/// Takes snapshots of the run.
pub(in crate::run::engine) struct Keeper {
    handovers: Sender<Handover>,
    keeping: Arc<Mutex<Keeping>>,
}

impl Keeper {
    pub(in crate::run::engine) fn keeping(&self) -> Keeping {
        *lock(&self.keeping)
    }

    pub(in crate::run::engine) fn keep(&self, snapshot: Box<RawValue>, seconds: f64) {
        let mut keeping = lock(&self.keeping);
        *keeping = if *keeping == Keeping::AtOnce { Keeping::WhenDue } else { *keeping };
        let _ = self.handovers.send(Handover::Keeps(snapshot, seconds));
    }
}

pub(in crate::run::engine) struct Caller {
    handovers: Sender<Handover>,
    replies: Receiver<Reply>,
    pub(in crate::run::engine) newcomers: Newcomers,
    /// Whether the clock stands still between answers. The same answers with the same times then
    /// give the same search, even under a limit in seconds.
    pub(in crate::run::engine) sets_clock: bool,
}

impl Caller {
    pub(in crate::run::engine) fn executor(self, control: &Arc<Control>) -> AnyExecutor {
        Box::new(Asking { caller: self, control: Arc::clone(control), untold: 0, capacity: 0 })
    }
}

struct Asking {
    caller: Caller,
    control: Arc<Control>,
    untold: usize,
    capacity: usize,
}

impl Executor<AnySolution> for Asking {
    fn submit(&mut self, first: usize, solutions: &[&AnySolution]) {
        self.untold += solutions.len();
        let solutions = solutions.iter().copied().cloned().collect();
        let _ = self.caller.handovers.send(Handover::Asks(first, solutions));
    }

    fn collect(&mut self, answers: &mut Vec<Answer>) {
        let _ = self.caller.handovers.send(Handover::Waits);
        // A caller who has gone will tell no more.
        let Ok(reply) = self.caller.replies.recv() else { return self.control.cut() };
        self.control.catch_up(reply.seconds);
        self.untold -= reply.answers.len();
        self.capacity = if reply.wanted > 0 { self.untold + reply.wanted } else { 0 };
        let answer = |(ticket, evaluation)| Answer { ticket, evaluation, took: Duration::ZERO };
        answers.extend(reply.answers.into_iter().map(answer));
    }

    fn capacity(&self) -> Option<usize> {
        Some(self.capacity)
    }
}

/// The caller's end.
pub(super) struct RunThread {
    handovers: Receiver<Handover>,
    replies: Option<Sender<Reply>>,
    newcomers: Newcomers,
    keeping: Arc<Mutex<Keeping>>,
    thread: Option<JoinHandle<Result<Outcome>>>,
}

impl RunThread {
    pub(super) fn spawn(mut settings: SolverSettings, keeping: Keeping) -> Result<Self> {
        let ((to_caller, handovers), (replies, from_caller)) = (channel(), channel());
        let (newcomers, keeping) = (Newcomers::default(), Arc::new(Mutex::new(keeping)));
        settings.keeper =
            Some(Keeper { handovers: to_caller.clone(), keeping: Arc::clone(&keeping) });
        settings.caller = Some(Caller {
            handovers: to_caller,
            replies: from_caller,
            newcomers: Arc::clone(&newcomers),
            // A search by deltas may never ask, and has to keep its own time.
            sets_clock: !settings.problem.has_neighbourhood(),
        });
        // On one thread, the tasks of a batch ask in their order.
        settings.threads = Some(1);
        let thread = Builder::new()
            .name("heurikit-search".into())
            .stack_size(8 << 20)
            .spawn(move || Solver { settings, observer: None }.run())
            .map_err(|cause| Error::failure(format!("cannot start a thread: {cause}")))?;
        Ok(Self { handovers, replies: Some(replies), newcomers, keeping, thread: Some(thread) })
    }

    /// `None` once the run has ended.
    pub(super) fn next(&self) -> Option<Handover> {
        self.handovers.recv().ok()
    }

    pub(super) fn reply(&self, reply: Reply) {
        let _ = self.replies.as_ref().map(|replies| replies.send(reply));
    }

    /// Leaves `newcomers` for the end of the step. An asynchronous search ends its step for that, even
    /// if there are none.
    pub(super) fn add(&self, newcomers: &[Individual]) {
        lock(&self.newcomers).get_or_insert_default().extend_from_slice(newcomers);
    }

    /// Those that the run has not taken in.
    pub(super) fn unread_newcomers(&self) -> Vec<Individual> {
        lock(&self.newcomers).clone().unwrap_or_default()
    }

    pub(super) fn keep(&self, keeping: Keeping) {
        *lock(&self.keeping) = keeping;
    }

    /// Interrupts the run unless it has ended, and gives its outcome.
    pub(super) fn join(&mut self) -> Result<Outcome> {
        self.replies = None;
        let joined = self.thread.take().and_then(|thread| thread.join().ok());
        joined.unwrap_or_else(|| Err(Error::failure("a plugin panicked")))
    }
}
