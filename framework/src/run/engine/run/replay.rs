//! How a resumed run gets from its checkpoint to where its journal ends.

use super::ActiveRun;
use crate::base::Result;
use crate::base::text::Survives;
use crate::runtime::evaluation::Journal;
use crate::runtime::stop::Budget;
use crate::runtime::{Individual, Search, StoppedBy};

impl ActiveRun<'_> {
    /// Goes on from a checkpoint that was saved under `budget`.
    pub(super) fn go_on(
        &mut self,
        budget: Option<Budget>,
        search: &mut Search,
    ) -> Result<StoppedBy> {
        let stop = self.settings.stop.clone();
        let was_replaying = is_replaying(search);
        if was_replaying {
            // The search asks for the same solutions only if its schedules are the same.
            let earlier = budget.map_or_else(|| stop.clone(), |budget| stop.with_budget(budget));
            self.search(&earlier, search)?;
            if search.control.is_interrupted() || search.control.is_cut() {
                return Ok(StoppedBy::Interrupted);
            }
            end_replay(search)?;
        }
        if was_replaying || budget != Some(stop.budget()) {
            self.save(search, Survives::PowerCut)?;
        }
        self.search(&stop, search)
    }
}

fn journal(search: &Search) -> Option<&Journal> {
    search.evaluator.journal.as_ref()
}

pub(super) fn is_replaying(search: &Search) -> bool {
    journal(search).is_some_and(Journal::is_replaying)
}

/// Whether the run is to halt between two steps, for a signal or at the end of a replay.
pub(super) fn is_halted(search: &Search) -> bool {
    search.control.is_interrupted()
        || journal(search).is_some_and(|journal| journal.is_replayed_by(search.evaluations()))
}

/// Takes in what a replay has not asked for, as under a limit in seconds it may not. Those answers
/// have been paid for, so they count and are offered to the archive.
fn end_replay(search: &mut Search) -> Result<()> {
    let is_own = |_: &Individual| !search.evaluator.only_replays();
    let left = Vec::from_iter(unreplayed(search).into_iter().filter(is_own));
    let found = search.evaluate(left.iter().map(|it| it.solution().clone().into()).collect());
    search.offer(found.iter().flatten());
    search.evaluator_mut().journal.iter_mut().for_each(Journal::end_replay);
    search.control.fault().cloned().map_or(Ok(()), Err)
}

/// The answers of the journal that the search has not asked for again. Their time is spent too.
pub(super) fn unreplayed(search: &Search) -> Vec<Individual> {
    journal(search).map_or(Vec::new(), |journal| {
        search.control.catch_up(journal.replayed_seconds());
        journal.unreplayed(search.problem())
    })
}
