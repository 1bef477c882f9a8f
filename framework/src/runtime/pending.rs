//! The evaluations that an asynchronous search has under way.
//!
//! Such a search is a function of its seed and of the turns of its answers: which solution each
//! answers, and how many had been sent by then. The journal keeps those, and a replay follows them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};

use super::control::Deadline;
use super::evaluation::{Answer, Scorer, Turn};
use super::{AnySolution, Draft, Individual, Search};
use crate::model::learning::Notes;

/// The number of a solution among those that were sent, from 0.
pub(crate) type Ticket = u64;

/// What a checkpoint holds.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Sent {
    /// The next ticket.
    count: Ticket,
    unanswered: BTreeMap<Ticket, AnySolution>,
    /// What goes out before anything that the algorithm proposes.
    queued: VecDeque<AnySolution>,
}

pub(crate) struct Pending {
    pub(crate) sent: Sent,
    /// How many are to be under way, unless the executor says.
    pub(crate) workers: usize,
    /// Those that the executor has, by its own tickets.
    submitted: BTreeMap<usize, Ticket>,
    /// All unanswered ones below this ticket have been submitted.
    unsubmitted: Ticket,
    /// The trials of learners, which hear of a child when it is answered.
    notes: BTreeMap<Ticket, (u64, Notes)>,
    /// Whether the search has met a stop rule.
    is_ending: bool,
}

pub(crate) struct Arrival {
    pub(crate) ticket: Ticket,
    pub(crate) answer: Individual,
    /// False where a replay has another solution under this ticket than the search has proposed now.
    pub(crate) is_as_sent: bool,
}

impl Pending {
    pub(crate) fn new(workers: usize) -> Self {
        let (sent, submitted, notes) = Default::default();
        Self { sent, workers, submitted, unsubmitted: 0, notes, is_ending: false }
    }
}

impl Search {
    /// Whether solutions go out one by one, whenever a worker is free. An algorithm then runs in its
    /// [`Asynchronous`](crate::Asynchronous) form.
    pub fn is_asynchronous(&self) -> bool {
        self.pending.is_some()
    }

    /// In an asynchronous search, how many evaluations are to be under way at once.
    pub fn workers(&self) -> Option<usize> {
        self.pending.as_ref().map(|pending| pending.workers)
    }

    fn pending(&mut self) -> &mut Pending {
        self.pending.as_mut().expect("the search is asynchronous")
    }

    fn scorer(&self) -> Scorer<'_> {
        let Self { problem, control, evaluator, .. } = self;
        Scorer { problem, control, evaluator, deadline: Deadline::at(self.window.seconds.limit()) }
    }

    pub(crate) fn under_way(&self) -> Vec<(Ticket, AnySolution)> {
        let unanswered = self.pending.iter().flat_map(|pending| &pending.sent.unanswered);
        unanswered.map(|(ticket, solution)| (*ticket, solution.clone())).collect()
    }

    /// Whether the step is to end without an answer.
    fn is_disturbed(&self) -> bool {
        self.scorer().is_cancelled()
            || self.control.is_interrupted()
            || self.evaluator.has_newcomers()
    }

    /// Whether one more solution is to go out now.
    pub(crate) fn has_free_worker(&self) -> bool {
        let Some(Pending { sent, workers, is_ending: false, .. }) = self.pending.as_deref() else {
            return false;
        };
        let is_wanted = match self.evaluator.next_turn() {
            Some(turn) => sent.count < turn.sent,
            None => {
                let wanted = self.evaluator.wanted_under_way().unwrap_or(*workers);
                sent.unanswered.len() < wanted
            }
        };
        is_wanted
            && (sent.unanswered.len() as u64) < self.evaluations_left()
            && !self.is_disturbed()
    }

    /// Whether the search evaluates no solution twice, and has `solution` under way.
    pub(crate) fn would_repeat(&mut self, solution: &AnySolution) -> bool {
        self.scored.is_some() && {
            let hash = solution.hash();
            self.pending().sent.unanswered.values().any(|other| other.hash() == hash)
        }
    }

    /// Gives `draft` the score that the search remembers for it, and tells the learners that wait.
    pub(crate) fn recall(&mut self, draft: &mut Draft) {
        if let Some(scored) = self.scored.as_ref().filter(|_| !draft.is_scored()) {
            scored.recall(0, draft.solution().hash(), draft);
        }
        self.give_feedback(draft, 0);
    }

    pub(crate) fn send(&mut self, draft: Draft) -> Ticket {
        let task = self.awaiting.binary_search_by_key(&Notes::task_of(draft.lineage), Notes::task);
        let notes = task.ok().filter(|_| draft.lineage != 0).map(|task| self.awaiting.remove(task));
        let pending = self.pending();
        let ticket = pending.sent.count;
        pending.sent.count += 1;
        pending.notes.extend(notes.map(|notes| (ticket, (draft.lineage, notes))));
        pending.sent.unanswered.insert(ticket, draft.solution);
        ticket
    }

    /// Has `solutions` go out before any other, but for those that are under way.
    pub(crate) fn queue(&mut self, solutions: &[AnySolution]) {
        let Sent { unanswered, queued, .. } = &mut self.pending().sent;
        let taken = BTreeSet::from_iter(unanswered.values().chain(&*queued).map(AnySolution::hash));
        for solution in solutions.iter().rev().filter(|it| !taken.contains(&it.hash())) {
            queued.push_front(solution.clone());
        }
    }

    /// Sends the first of the solutions that are queued; false if there is none.
    pub(crate) fn send_queued(&mut self) -> bool {
        self.pending().sent.queued.pop_front().map(|it| self.send(it.into())).is_some()
    }

    /// Says whether the search has met a stop rule. It then sends nothing more, and its next step
    /// gives up on what is under way. True if there is any such work.
    pub(crate) fn set_ending(&mut self, is_ending: bool) -> bool {
        if self.is_asynchronous() {
            self.evaluator_mut().take_turns(!is_ending);
        }
        let Some(pending) = &mut self.pending else { return false };
        pending.is_ending = is_ending;
        let is_next = |turn: Turn| turn.sent == pending.sent.count;
        !pending.submitted.is_empty() || self.evaluator.next_turn().is_some_and(is_next)
    }

    /// The answers that come next, counted and recorded. There are none if the step has to end
    /// without any, and `None` says that the executor wants more solutions first.
    pub(crate) fn await_answers(&mut self) -> Option<Vec<Arrival>> {
        let mut arrivals = self.replayed();
        if arrivals.is_empty() && self.evaluator.next_turn().is_none() {
            if self.evaluator.only_replays() {
                self.control.cut();
            }
            arrivals = self.collected()?;
        }
        if let Some(recorder) = self.recorder.as_mut().filter(|_| !arrivals.is_empty()) {
            let answers = arrivals.iter().map(|it| (it.answer.solution(), it.answer.score()));
            recorder.record(answers, self.counters.evaluations, &self.problem, &self.control);
        }
        for Arrival { ticket, answer, is_as_sent } in &arrivals {
            self.counters.evaluations += 1;
            self.gains.note(self.counters.evaluations, answer.score());
            self.scored.iter_mut().for_each(|scored| scored.learn(std::slice::from_ref(answer)));
            if let Some((lineage, mut notes)) = self.pending().notes.remove(ticket)
                && *is_as_sent
            {
                notes.settle(lineage, answer.score(), 1, &*self.archive);
                notes.teach(&mut self.memories);
            }
        }
        Some(arrivals)
    }

    /// The answers that came together next, if there is a journal to follow.
    fn replayed(&mut self) -> Vec<Arrival> {
        let replayed = self.scorer().replay_turns(self.evaluations_left());
        let arrival = |(turn, answer): (Turn, Individual)| {
            let sent = &mut self.pending().sent;
            sent.count = sent.count.max(turn.sent);
            let proposed = sent.unanswered.remove(&turn.ticket);
            let is_as_sent = proposed.is_some_and(|it| it.hash() == answer.solution().hash());
            Arrival { ticket: turn.ticket, answer, is_as_sent }
        };
        replayed.into_iter().map(arrival).collect()
    }

    fn collected(&mut self) -> Option<Vec<Arrival>> {
        let (is_ending, mut arrivals) = (self.pending().is_ending, Vec::new());
        if !is_ending && !self.is_disturbed() {
            arrivals = self.submit();
        }
        while !is_ending && arrivals.is_empty() && !self.is_disturbed() {
            let answers = self.evaluator.collect();
            arrivals = self.take_answers(answers);
            if arrivals.is_empty()
                && self.has_free_worker()
                && self.evaluator.wanted_under_way().is_some()
            {
                return None;
            }
        }
        if is_ending || self.control.is_cut() {
            let answers = self.evaluator.cancel();
            arrivals.extend(self.take_answers(answers));
            let pending = self.pending();
            (pending.submitted, pending.unsubmitted) = (BTreeMap::new(), 0);
        }
        Some(arrivals)
    }

    /// Hands the executor what it does not have, but for the solutions that the cache answers.
    fn submit(&mut self) -> Vec<Arrival> {
        let left = usize::try_from(self.evaluations_left()).unwrap_or(usize::MAX);
        let Pending { sent, submitted, unsubmitted, .. } = self.pending();
        let new = sent.unanswered.range(*unsubmitted..).take(left.saturating_sub(submitted.len()));
        let mut new = Vec::from_iter(new.map(|(ticket, solution)| (*ticket, solution.clone())));
        *unsubmitted = new.last().map_or(*unsubmitted, |last| last.0 + 1);
        let mut arrivals = Vec::new();
        new.retain(|(ticket, solution)| {
            let cached = self.scorer().cached(solution);
            cached.map(|it| arrivals.extend(self.arrive(*ticket, &it, None))).is_none()
        });
        let first = self.scorer().send(&Vec::from_iter(new.iter().map(|it| &it.1)));
        self.pending().submitted.extend((first..).zip(new.into_iter().map(|it| it.0)));
        arrivals
    }

    fn take_answers(&mut self, answers: Vec<Answer>) -> Vec<Arrival> {
        let take = |Answer { ticket, evaluation, took }| {
            let ticket = self.pending().submitted.remove(&ticket)?;
            self.arrive(ticket, &evaluation, Some(took.as_secs_f64()))
        };
        answers.into_iter().filter_map(take).collect()
    }

    /// Takes in an `evaluation` that `took` so many seconds, or is from the cache. `None` if it was
    /// given up, which leaves the solution to a resumed run.
    fn arrive(
        &mut self,
        ticket: Ticket,
        evaluation: &crate::model::Evaluation,
        took: Option<f64>,
    ) -> Option<Arrival> {
        let (evaluations, sent) = (self.counters.evaluations, &self.pending().sent);
        let (solution, turn) =
            (sent.unanswered.get(&ticket)?.clone(), Turn { ticket, sent: sent.count });
        self.evaluator_mut().begin_turn(evaluations, turn);
        let answer = self.scorer().take_turn(solution, evaluation, took)?;
        self.pending().sent.unanswered.remove(&ticket);
        Some(Arrival { ticket, answer, is_as_sent: true })
    }
}
