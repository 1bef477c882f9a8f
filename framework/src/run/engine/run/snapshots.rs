//! A run's state between two steps: taken for a checkpoint or for ask and tell, and put back.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::ActiveRun;
use super::replay::is_replaying;
use crate::base::text::Survives;
use crate::base::{Error, Result};
use crate::run::engine::ask_tell::{Keeper, Keeping};
use crate::run::engine::checkpoint::{self, Borrowed, Snapshot};
use crate::run::engine::saving::{SAVING_SHARE, Saving};
use crate::runtime::{Search, StoppedBy};

/// Ask and tell holds every solution since its last snapshot, so that is not put off beyond so many,
/// or so many bytes.
const MOST_UNKEPT: f64 = 5000.0;
const MOST_UNKEPT_BYTES: f64 = 16e6;

impl ActiveRun<'_> {
    pub(super) fn save_if_due(&mut self, search: &mut Search) -> Result<()> {
        self.keep_if_due(search)?;
        let is_due =
            self.settings.saving.as_ref().is_some_and(Saving::is_due) && !is_replaying(search);
        if is_due { self.save(search, Survives::PowerCut) } else { Ok(()) }
    }

    /// Most temporary runs end before they have anything worth going on from, and write no file.
    pub(super) fn save_first(&mut self, search: &mut Search) -> Result<()> {
        let Some(saving) = self.settings.saving.as_ref().filter(|saving| saving.is_temporary)
        else {
            return self.save(search, Survives::Kill);
        };
        let checkpoint = checkpoint::to_bytes(&self.snapshot(search));
        if let Some(journal) = &mut search.evaluator_mut().journal {
            journal.defer(saving.path.clone(), checkpoint);
        }
        Ok(())
    }

    pub(super) fn save(&mut self, search: &mut Search, survives: Survives) -> Result<()> {
        let Some(mut saving) = self.settings.saving.take() else { return Ok(()) };
        let log = search.recorder.as_ref().and_then(|recorder| recorder.log.as_ref());
        log.filter(|_| survives == Survives::PowerCut).inspect(|log| log.sync());
        let saved = saving.save(&self.snapshot(search), survives);
        self.settings.saving = Some(saving);
        saved?;
        let seconds = search.control.wall_seconds();
        if let Some(journal) = &mut search.evaluator_mut().journal {
            journal.follow_checkpoint(seconds, survives);
        }
        Ok(())
    }

    /// The last save of a run that is whole.
    pub(super) fn finish_saving(
        &mut self,
        stopped_by: StoppedBy,
        search: &mut Search,
    ) -> Result<()> {
        self.keep(search)?;
        let is_temporary = self.settings.saving.as_ref().is_some_and(|saving| saving.is_temporary);
        // The journal holds all that is costly, for the moment until the outcome is stored.
        if is_temporary && stopped_by != StoppedBy::Interrupted {
            return Ok(());
        }
        self.save(search, Survives::PowerCut)
    }

    fn keep_if_due(&mut self, search: &Search) -> Result<()> {
        let (due, evaluations) = self.next_keep;
        let is_due = match self.settings.keeper.as_ref().map(Keeper::keeping) {
            Some(Keeping::AtOnce) => true,
            Some(Keeping::WhenDue) => Instant::now() >= due || search.evaluations() >= evaluations,
            Some(Keeping::Never) | None => false,
        };
        if is_due { self.keep(search) } else { Ok(()) }
    }

    /// Hands ask and tell a snapshot.
    pub(super) fn keep(&mut self, search: &Search) -> Result<()> {
        if let Some(keeper) = &self.settings.keeper {
            let began = Instant::now();
            let snapshot = serde_json::value::to_raw_value(&self.snapshot(search))
                .map_err(|cause| Error::failure(format!("cannot save the search: {cause}")))?;
            let due = Instant::now() + began.elapsed().div_f64(SAVING_SHARE);
            let unkept = MOST_UNKEPT.min(MOST_UNKEPT_BYTES / search.problem().solution_bytes());
            self.next_keep = (due, search.evaluations() + unkept as u64);
            keeper.keep(snapshot, search.control.wall_seconds());
        }
        Ok(())
    }

    fn snapshot<'s>(&'s self, search: &'s Search) -> Borrowed<'s> {
        Snapshot {
            leaders: search.recorder.as_ref().and_then(|recorder| recorder.leaders.clone()),
            race: self.race.clone(),
            seed: Some(search.seed()),
            memories: &search.memories,
            scales: search.problem().constraints().iter().map(|it| it.scale).collect(),
            operators: self.operators.clone(),
            chosen: search.chosen.clone(),
            trials: search.evaluator.trials.kept(search.evaluations()),
            counters: search.counters,
            seconds: search.control.wall_seconds(),
            paced: search.control.paced(),
            budget: (!search.starts_as_saved).then(|| self.settings.stop.budget()),
            sources: search.problem().sources(),
            failures: search.evaluator.failures.load(Relaxed),
            history: self.history.clone(),
            archive: search.archive().members(),
            archive_memory: search.archive().memory(),
            state: self.state.as_ref(),
            finished: self.finished,
            sent: search.pending.as_ref().map(|pending| pending.sent.clone()),
            known: self.settings.known.clone(),
            warm_start: if self.state.is_none() {
                self.settings.warm_start.clone()
            } else {
                Vec::new()
            },
        }
    }

    pub(super) fn restore(&mut self, snapshot: Snapshot, search: &mut Search) {
        (search.counters, search.memories) = (snapshot.counters, snapshot.memories);
        (self.operators, self.race) = (snapshot.operators, snapshot.race);
        search.chosen = snapshot.chosen;
        search.starts_as_saved =
            self.settings.keeper.is_some() && snapshot.state.is_none() && snapshot.budget.is_none();
        let mut constraints = search.problem().constraints().to_vec();
        constraints.iter_mut().zip(snapshot.scales).for_each(|(it, scale)| it.scale = scale);
        search.scale(constraints);
        (self.settings.warm_start, self.settings.known) = (snapshot.warm_start, snapshot.known);
        search.pending.iter_mut().zip(snapshot.sent).for_each(|(it, sent)| it.sent = sent);
        search.evaluator.failures.store(snapshot.failures, Relaxed);
        search.archive.restore(snapshot.archive, snapshot.archive_memory);
        (self.history, self.state, self.finished) =
            (snapshot.history, snapshot.state, snapshot.finished);
    }
}
