//! The loop of an asynchronous search: give each free worker a solution, and take in what has come.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::pending::Ticket;
use super::{AnySolution, Individual, Search};
use crate::base::Result;
use crate::model::{Algorithm, Asynchronous, Step, UnderWay};

/// So many proposals in a row that need no evaluation show that there is nothing new to propose.
pub(crate) const MOST_REPEATS: usize = 2000;

/// An asynchronous form as an algorithm. A step lasts until answers have come.
pub(super) struct AsynchronousLoop<A>(pub(super) A);

#[derive(Serialize, Deserialize)]
pub(super) struct State<Inner, Note> {
    inner: Inner,
    notes: BTreeMap<Ticket, Note>,
}

type StateOf<A> = State<<A as Asynchronous>::State, <A as Asynchronous>::Note>;

impl<A: Asynchronous> AsynchronousLoop<A> {
    /// Sends out one solution; false if there is none.
    fn send(&self, State { inner, notes }: &mut StateOf<A>, search: &mut Search) -> Result<bool> {
        if search.send_queued() {
            return Ok(true);
        }
        let pending: Vec<(Ticket, AnySolution)> = search.under_way();
        for _ in 0..MOST_REPEATS {
            let under_way = pending
                .iter()
                .map(|(ticket, solution)| UnderWay { solution, note: notes.get(ticket) });
            let proposal = self.0.propose(inner, &Vec::from_iter(under_way), search)?;
            let Some((mut draft, note)) = proposal.filter(|_| !search.control.is_cut()) else {
                break;
            };
            search.recall(&mut draft);
            if draft.is_scored() {
                let Some(answer) = draft.into_individual() else { continue };
                self.0.receive(inner, answer, Some(note), search)?;
            } else if !search.would_repeat(draft.solution()) {
                notes.insert(search.send(draft), note);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl<A: Asynchronous> Algorithm for AsynchronousLoop<A> {
    type State = StateOf<A>;

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        Ok(State { inner: self.0.init(search)?, notes: BTreeMap::new() })
    }

    fn step(&self, state: &mut Self::State, search: &mut Search) -> Result<Step> {
        loop {
            while search.has_free_worker() {
                if !self.send(state, search)? {
                    if search.under_way().is_empty() {
                        return Ok(Step::Finished);
                    }
                    break;
                }
            }
            let Some(arrivals) = search.await_answers() else { continue };
            search.offer(arrivals.iter().map(|arrival| &arrival.answer));
            for arrival in arrivals {
                let note = state.notes.remove(&arrival.ticket).filter(|_| arrival.is_as_sent);
                self.0.receive(&mut state.inner, arrival.answer, note, search)?;
            }
            return Ok(Step::Continue);
        }
    }

    fn members(&self, state: &mut Self::State, search: &Search) -> Result<Vec<Individual>> {
        self.0.members(&mut state.inner, search)
    }

    fn admit(
        &self,
        state: &mut Self::State,
        new: &[Individual],
        search: &mut Search,
    ) -> Result<()> {
        new.iter().try_for_each(|it| self.0.receive(&mut state.inner, it.clone(), None, search))
    }
}
