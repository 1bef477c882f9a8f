//! What one task has tried and heard, until the search learns it.

use std::any::Any;
use std::sync::Arc;

use super::memories::Tally;
use super::{Baseline, Feedback, Learner, Learning, Memories};
use crate::model::{Archive, Score};

/// The most feedback that a task keeps for the search to learn. Beyond it, the task's own memory
/// takes the place of the search's.
const MOST_HEARD: usize = 1 << 18;

pub(crate) struct Notes {
    books: Vec<Box<dyn AnyBook>>,
    awaited: Vec<Awaited>,
    /// The last number given to a draft. Its upper half is the task's number in the iteration.
    lineage: u64,
}

/// A trial whose child has no score yet.
struct Awaited {
    lineage: u64,
    book: usize,
    ticket: usize,
    baseline: Baseline,
    evaluations: u64,
}

impl Notes {
    pub(crate) fn new(task: usize) -> Self {
        Self { books: Vec::new(), awaited: Vec::new(), lineage: (task as u64) << 32 }
    }

    pub(crate) fn task(&self) -> usize {
        Self::task_of(self.lineage)
    }

    pub(crate) fn task_of(lineage: u64) -> usize {
        (lineage >> 32) as usize
    }

    pub(super) fn book<L: Learner>(
        &mut self,
        learning: &Arc<Learning<L>>,
    ) -> (usize, &mut Book<L>) {
        let is_its = |book: &dyn Any| {
            book.downcast_ref::<Book<L>>().is_some_and(|book| Arc::ptr_eq(&book.learning, learning))
        };
        let index = self.books.iter().position(|book| is_its(&**book)).unwrap_or_else(|| {
            self.books.push(Box::new(Book::new(learning)));
            self.books.len() - 1
        });
        let book = (&mut *self.books[index] as &mut dyn Any).downcast_mut();
        (index, book.expect("the book was found by its type"))
    }

    /// Keeps `trial` until the draft with `lineage` is scored; a draft with none gets one.
    pub(super) fn await_child<L: Learner>(
        &mut self,
        learning: &Arc<Learning<L>>,
        trial: L::Trial,
        baseline: Baseline,
        evaluations: u64,
        lineage: &mut u64,
    ) {
        if *lineage == 0 {
            let count = (self.lineage as u32).wrapping_add(1).max(1);
            self.lineage = self.lineage >> 32 << 32 | u64::from(count);
            *lineage = self.lineage;
        }
        let (book, Book { tried, .. }) = self.book(learning);
        let ticket = tried.len();
        tried.push(Some(trial));
        self.awaited.push(Awaited { lineage: *lineage, book, ticket, baseline, evaluations });
    }

    /// Charges the trials of `lineage` for a later operator's `evaluations`, and adds to them those
    /// that it has left under `later`.
    pub(crate) fn extend(&mut self, lineage: u64, later: u64, evaluations: u64) {
        for awaited in &mut self.awaited {
            if awaited.lineage == lineage {
                awaited.evaluations += evaluations;
            } else if awaited.lineage == later {
                awaited.lineage = lineage;
            }
        }
    }

    /// Gives the trials of `lineage` their feedback. Scoring the child took `evaluations`.
    pub(crate) fn settle(
        &mut self,
        lineage: u64,
        child: &Score,
        evaluations: u64,
        archive: &dyn Archive,
    ) {
        for awaited in self.awaited.extract_if(.., |awaited| awaited.lineage == lineage) {
            let gain = awaited.baseline.gain(child, archive);
            self.books[awaited.book]
                .redeem(awaited.ticket, Feedback::new(gain, awaited.evaluations + evaluations));
        }
    }

    pub(crate) fn awaits_children(&self) -> bool {
        !self.awaited.is_empty()
    }

    /// Lets the search learn what has been heard.
    pub(crate) fn teach(&mut self, memories: &mut Memories) {
        self.books.iter_mut().for_each(|book| book.teach(memories));
    }
}

trait AnyBook: Any + Send {
    fn redeem(&mut self, ticket: usize, feedback: Feedback);
    fn teach(&mut self, memories: &mut Memories);
}

/// The notes of one learner.
pub(super) struct Book<L: Learner> {
    learning: Arc<Learning<L>>,
    /// The awaited trials, by ticket.
    tried: Vec<Option<L::Trial>>,
    heard: Vec<(L::Trial, Feedback)>,
    /// The task's own memory, which has learnt so much of what was heard.
    own: Option<L::Memory>,
    learnt: usize,
    /// The count of what was heard and then dropped, by option. Only `own` has learnt it.
    dropped: Option<Vec<Tally>>,
}

impl<L: Learner> Book<L> {
    fn new(learning: &Arc<Learning<L>>) -> Self {
        let (tried, heard) = (Vec::new(), Vec::new());
        Self { learning: Arc::clone(learning), tried, heard, own: None, learnt: 0, dropped: None }
    }

    pub(super) fn hear(&mut self, trial: L::Trial, feedback: Feedback) {
        self.heard.push((trial, feedback));
    }

    /// The search's memory, with all that this task has heard. A task that `is_alone` in its batch
    /// has nobody's feedback to merge with, and need not keep its own.
    pub(super) fn memory<'a>(&'a mut self, shared: &'a L::Memory, is_alone: bool) -> &'a L::Memory {
        if self.own.is_none() && self.heard.is_empty() {
            return shared;
        }
        let (own, learner) =
            (self.own.get_or_insert_with(|| shared.clone()), &self.learning.learner);
        self.heard[self.learnt..]
            .iter()
            .for_each(|(trial, feedback)| learner.learn(own, trial, *feedback));
        if is_alone || self.heard.len() >= MOST_HEARD {
            let blank = || learner.options().iter().map(|_| Tally::default()).collect();
            count(learner, &self.heard, self.dropped.get_or_insert_with(blank));
            self.heard.clear();
        }
        self.learnt = self.heard.len();
        own
    }
}

fn count<L: Learner>(learner: &L, heard: &[(L::Trial, Feedback)], tallies: &mut [Tally]) {
    for (trial, feedback) in heard {
        if let Some(tally) = tallies.get_mut(learner.option_of(trial)) {
            tally.count(*feedback);
        }
    }
}

impl<L: Learner> AnyBook for Book<L> {
    fn redeem(&mut self, ticket: usize, feedback: Feedback) {
        self.heard.extend(self.tried[ticket].take().map(|trial| (trial, feedback)));
        while self.tried.pop_if(|trial| trial.is_none()).is_some() {}
    }

    fn teach(&mut self, memories: &mut Memories) {
        let (learner, (tallies, memory)) =
            (&self.learning.learner, memories.get_mut(&self.learning));
        let Some(memory) = memory else { return };
        count(learner, &self.heard, tallies);
        let mut unlearnt = &self.heard[..];
        if let (Some(own), Some(mut dropped)) = (self.own.take(), self.dropped.take()) {
            (*memory, unlearnt) = (own, &self.heard[self.learnt..]);
            tallies.iter_mut().zip(&mut dropped).for_each(|(tally, it)| tally.take_from(it));
        }
        unlearnt.iter().for_each(|(trial, feedback)| learner.learn(memory, trial, *feedback));
        self.heard.clear();
        self.learnt = 0;
    }
}
