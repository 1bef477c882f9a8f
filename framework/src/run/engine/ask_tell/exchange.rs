//! The caller's side of the exchange with the run: each thing that passes is noted as an event.

use std::sync::OnceLock;
use std::time::Instant;

use serde_json::value::RawValue;

use super::caller::{Handover, Keeping, Reply, RunThread};
use super::events::{Event, SavedEvents, ToldAnswer};
use super::{AskTell, Waiting};
use crate::base::{Error, Result};
use crate::model::Evaluation;
use crate::run::engine::settings::SolverSettings;
use crate::run::engine::{Checkpoint, Outcome};
use crate::runtime::{AnySolution, Individual};

impl AskTell {
    pub(super) fn launch(settings: SolverSettings, keeping: Keeping) -> Result<Self> {
        let (successor, started) = (settings.successor(), settings.started);
        let mut run = RunThread::spawn(settings, keeping)?;
        let Some(Handover::Keeps(snapshot, seconds)) = run.next() else {
            let cause = run.join().and_then(Outcome::completed).err();
            return Err(cause.unwrap_or_else(|| Error::failure("the search did not start")));
        };
        let mut search = Self {
            settings: successor,
            run,
            asked: Vec::new(),
            waiting: Vec::new(),
            untold: 0,
            snapshot,
            events: Vec::new(),
            tickets: 0,
            clock: (seconds, started.unwrap_or_else(Instant::now)),
            told_at: seconds,
            next_stop: None,
            ended: None,
            saving: None,
            written: None,
        };
        search.await_turn().map(|()| search)
    }

    pub(super) fn seconds(&self) -> f64 {
        self.clock.0 + self.clock.1.elapsed().as_secs_f64()
    }

    /// Lets the run go on until it waits for the caller again, or ends.
    fn await_turn(&mut self) -> Result<()> {
        while self.ended.is_none() {
            match self.run.next() {
                Some(Handover::Waits) => return Ok(()),
                Some(Handover::Asks(first, solutions)) => self.hand_out(first, solutions),
                Some(Handover::Keeps(snapshot, _)) => {
                    self.rebase(snapshot);
                    if self.next_stop.is_some() {
                        return self.relaunch();
                    }
                }
                None => self.ended = Some(self.run.join()),
            }
        }
        Ok(())
    }

    pub(super) fn hand_out(&mut self, first: usize, solutions: Vec<AnySolution>) {
        let numbers = (self.tickets..).zip(first..).take(solutions.len());
        self.waiting.extend(numbers.map(|(ticket, submitted)| Waiting {
            ticket,
            submitted,
            hash: OnceLock::new(),
            told: None,
        }));
        (self.tickets, self.untold) =
            (self.tickets + solutions.len(), self.untold + solutions.len());
        self.asked.extend_from_slice(&solutions);
        self.events.push(Event::Asked(solutions));
    }

    /// Begins the events anew at `snapshot`. A run that starts from it asks first for what is under way.
    fn rebase(&mut self, snapshot: Box<RawValue>) {
        self.waiting.iter_mut().enumerate().for_each(|(ticket, it)| it.ticket = ticket);
        let under_way = (!self.asked.is_empty()).then(|| Event::Asked(self.asked.clone()));
        (self.snapshot, self.events) = (snapshot, Vec::from_iter(under_way));
        (self.tickets, self.written) = (self.asked.len(), None);
    }

    /// Goes on from the snapshot with a new run, under the next rules.
    pub(super) fn relaunch(&mut self) -> Result<()> {
        let _ = self.run.join();
        let mut settings = self.settings.successor();
        settings.stop = self.next_stop.take().unwrap_or(settings.stop);
        let saved = SavedEvents::new(&self.events, self.seconds());
        settings.resume = Some(Checkpoint::of(self.snapshot.clone(), saved));
        let next = Self::take_up(settings, None)?;
        *self = Self { saving: self.saving.take(), written: None, ..next };
        Ok(())
    }

    pub(super) fn want(&mut self, count: usize, seconds: f64) -> Result<()> {
        if self.is_done() || count == 0 {
            return Ok(());
        }
        self.events.push(Event::Wanted(count, seconds));
        self.told_at = seconds;
        self.run.reply(Reply { answers: Vec::new(), seconds, wanted: count });
        self.await_turn()
    }

    /// Takes `answers` by their places. The run hears of a batch once it is whole.
    pub(super) fn take(&mut self, answers: Vec<(usize, Evaluation)>, seconds: f64) -> Result<()> {
        if answers.is_empty() {
            return Ok(());
        }
        let told =
            answers.iter().map(|(place, it)| (self.waiting[*place].ticket, ToldAnswer::from(it)));
        self.events.push(Event::Told(told.collect(), seconds));
        for (place, evaluation) in answers {
            self.untold -= usize::from(self.waiting[place].told.replace(evaluation).is_none());
        }
        self.told_at = seconds;
        if self.is_done() || (self.untold > 0 && !self.settings.asynchronous) {
            return Ok(());
        }
        let mut is_told = self.waiting.iter().map(|it| it.told.is_some());
        self.asked.retain(|_| is_told.next() != Some(true));
        let told = self.waiting.extract_if(.., |it| it.told.is_some());
        let answers = told.filter_map(|it| Some((it.submitted, it.told?))).collect();
        self.run.reply(Reply { answers, seconds, wanted: 0 });
        self.await_turn()
    }

    pub(super) fn admit(&mut self, newcomers: Vec<Individual>) -> Result<()> {
        self.run.add(&newcomers);
        self.events.push(Event::Added(newcomers));
        if self.is_done() || !self.settings.asynchronous {
            return Ok(());
        }
        self.run.reply(Reply::default());
        self.await_turn()
    }
}
