//! How a search under ask and tell is saved and taken up.
//!
//! A thread cannot be saved, so the run hands over a snapshot between steps, now and then. The last
//! of them and the events since lead a new run to the same point. A run that asks for other
//! solutions, as one of a later release may, first takes over those that were saved.

use std::collections::{BTreeMap, VecDeque};
use std::time::Instant;

use super::AskTell;
use super::caller::Keeping;
use super::events::{Event, SavedEvents, ToldAnswer};
use crate::base::{Error, Result};
use crate::run::engine::Checkpoint;
use crate::run::engine::settings::SolverSettings;
use crate::runtime::AnySolution;
use crate::runtime::stop::Budget;

impl AskTell {
    pub(super) fn start(settings: SolverSettings) -> Result<Self> {
        match &settings.resume {
            Some(resume) => {
                let planned = resume.budget().filter(|budget| *budget != settings.stop.budget());
                Self::take_up(settings, planned)
            }
            None => {
                let search = Self::launch(settings, Keeping::WhenDue)?;
                // A search that fails before it has asked for anything has not started.
                search.ended.clone().map(|ended| ended?.completed()).transpose().map(|_| search)
            }
        }
    }

    /// Goes on from a checkpoint. If its events were `planned` for another budget, they are played
    /// under that, since the search asks for the same solutions only if its schedules are the same.
    pub(super) fn take_up(mut settings: SolverSettings, planned: Option<Budget>) -> Result<Self> {
        let saved = settings.resume.as_mut().and_then(Checkpoint::take_events).unwrap_or_default();
        let (seconds, events) = (saved.seconds, saved.read(&settings.problem)?);
        let next_stop = planned.filter(|_| !events.is_empty()).map(|budget| {
            let planned = settings.stop.with_budget(budget);
            std::mem::replace(&mut settings.stop, planned)
        });
        let again = SolverSettings { resume: settings.resume.clone(), ..settings.successor() };
        let mut search = Self::launch(settings, Keeping::Never)?;
        if !search.replay(&events)? {
            let _ = search.run.join();
            let asked = events.iter().map(|event| match event {
                Event::Asked(solutions) => &solutions[..],
                _ => &[],
            });
            let inherited = Vec::from_iter(asked.flatten().cloned());
            let settings = SolverSettings { inherited: inherited.clone(), ..again };
            search = Self::launch(settings, Keeping::Never)?;
            search.inherit(&inherited, &events)?;
        }
        search.run.keep(Keeping::AtOnce);
        search.clock = (seconds.max(search.told_at), Instant::now());
        next_stop.map_or(Ok(()), |stop| search.extend(stop)).map(|()| search)
    }

    /// Plays the `events` again. False if the search asks for other solutions than theirs.
    fn replay(&mut self, events: &[Event]) -> Result<bool> {
        // The new run numbers its solutions as the events do.
        let mut tickets = 0;
        for event in events {
            match event {
                // A search that is done hands out nothing, and may still be told what was under way.
                Event::Asked(solutions) if self.is_done() && self.settings.asynchronous => {
                    self.hand_out(tickets, solutions.clone());
                }
                Event::Asked(solutions) => {
                    let first = self.waiting.partition_point(|it| it.submitted < tickets);
                    let asked = self.asked[first..].iter().map(AnySolution::hash);
                    if !asked.eq(solutions.iter().map(AnySolution::hash)) {
                        return Ok(false);
                    }
                }
                Event::Counted(count) if *count != self.asked.len() => return Ok(false),
                Event::Counted(_) => {}
                Event::Wanted(count, seconds) => self.want(*count, *seconds)?,
                Event::Told(answers, seconds) => {
                    let place = |(ticket, answer): &(usize, ToldAnswer)| {
                        let place =
                            self.waiting.binary_search_by_key(ticket, |it| it.submitted).ok()?;
                        Some((place, answer.clone().into()))
                    };
                    let Some(answers) = answers.iter().map(place).collect() else {
                        return Ok(false);
                    };
                    self.take(answers, *seconds)?;
                }
                Event::Added(newcomers) => self.admit(newcomers.clone())?,
            }
            tickets += match event {
                Event::Asked(solutions) => solutions.len(),
                Event::Counted(count) => *count,
                _ => 0,
            };
        }
        Ok(true)
    }

    /// Gives the answers among `events` to a search that begins by asking for their `solutions`.
    fn inherit(&mut self, solutions: &[AnySolution], events: &[Event]) -> Result<()> {
        let astray = || {
            Error::input("the search does not ask for what it asked for when it was saved").help(
                "it needs the same problem, algorithm and stop rules, and operators that draw only from the generator that they are given",
            )
        };
        if self.settings.asynchronous {
            self.want(solutions.len().saturating_sub(self.asked.len()), 0.0)?;
        }
        let mut places = BTreeMap::<u64, VecDeque<usize>>::new();
        for (place, solution) in self.asked.iter().enumerate() {
            places.entry(solution.hash()).or_default().push_back(place);
        }
        let (mut answers, mut told_at) = (Vec::new(), 0.0);
        for event in events {
            match event {
                Event::Counted(_) => return Err(astray()),
                Event::Added(newcomers) => self.admit(newcomers.clone())?,
                Event::Told(told, seconds) => {
                    for (ticket, answer) in told {
                        let alike =
                            solutions.get(*ticket).and_then(|it| places.get_mut(&it.hash()));
                        let place = alike.and_then(VecDeque::pop_front).ok_or_else(astray)?;
                        answers.push((place, answer.clone().into()));
                    }
                    told_at = *seconds;
                }
                Event::Asked(_) | Event::Wanted(..) => {}
            }
        }
        self.run.keep(Keeping::AtOnce);
        self.take(answers, told_at)
    }

    /// The search as it stands, with all that it has been told, as the text of a checkpoint file.
    /// [`Solver::resume`](crate::Solver::resume) or [`resume_from`](crate::Solver::resume_from), and
    /// then [`ask_tell`](crate::Solver::ask_tell), take it up.
    ///
    /// If that search would ask for other solutions, it takes in the saved ones, and still takes
    /// answers for those that were waiting.
    pub fn checkpoint(&self) -> String {
        self.saved().to_text()
    }

    pub(super) fn saved(&self) -> Checkpoint {
        // Whoever saves once may do so at every step, and is then spared a long replay.
        self.run.keep(Keeping::AtOnce);
        Checkpoint::of(self.snapshot.clone(), SavedEvents::new(&self.events, self.seconds()))
    }

    /// Brings the search's file up to date, if it has one. Events are added to its end.
    pub(super) fn write(&mut self) -> Result<()> {
        let seconds = self.seconds();
        let Some(saving) = &mut self.saving else { return Ok(()) };
        // After a failure the file is written whole.
        match self.written.take() {
            Some(written) => saving.append(&self.events[written..])?,
            None => {
                let events = SavedEvents::new(&self.events, seconds);
                saving.save_search(Checkpoint::of(self.snapshot.clone(), events))?;
            }
        }
        self.written = Some(self.events.len());
        Ok(())
    }
}
