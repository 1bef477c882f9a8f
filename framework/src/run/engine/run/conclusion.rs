//! The outcome of a run, however it has ended.

use std::sync::atomic::Ordering::Relaxed;

use super::ActiveRun;
use super::replay::{is_replaying, unreplayed};
use crate::base::Result;
use crate::model::archive::Front;
use crate::run::engine::outcome::sorted;
use crate::run::engine::{Elite, Outcome, operators, race};
use crate::runtime::{Individual, Search, StoppedBy};

impl ActiveRun<'_> {
    /// The best of the archive and of what was found `earlier`; or, after a race, its winners.
    fn front(&self, search: &Search, earlier: &[Individual]) -> Vec<Individual> {
        let winners = self.race.as_ref().map(|race| race.front(search.problem()));
        winners.filter(|winners| !winners.is_empty()).unwrap_or_else(|| {
            let mut front = Front::sifted(search.archive(), earlier);
            if self.settings.is_noisy() {
                front.iter_mut().for_each(|member| race::single_draw(member.score_mut()));
            }
            front
        })
    }

    pub(super) fn conclude(mut self, ended: Result<StoppedBy>, mut search: Search) -> Outcome {
        let stopped_by = *ended.as_ref().unwrap_or(&StoppedBy::Failure);
        // A step that failed or was cut short leaves a state that a run left alone never has.
        let is_whole = ended.is_ok() && !search.control.is_cut() && !is_replaying(&search);
        let mut ahead = unreplayed(&search);
        let mut trials = search.evaluator.trials.kept(search.evaluations());
        for (number, late) in (search.evaluations() + 1..).zip(&ahead) {
            trials.add_late(number, late.solution(), late.score());
        }
        if !ahead.is_empty() {
            search.count_evaluations(ahead.len() as u64);
            search.offer(&ahead);
        }
        let seconds = search.control.wall_seconds();
        let history = self.history.clone().finish(&search);
        let saved = if is_whole { self.finish_saving(stopped_by, &mut search) } else { Ok(()) };
        let mut evaluations = search.evaluations();
        if let Some(earlier) =
            self.settings.earlier.take().filter(|it| it.evaluations > evaluations)
        {
            evaluations = earlier.evaluations;
            ahead.extend(earlier.front);
        }
        let findings = self
            .state
            .as_mut()
            .map_or(Ok(None), |state| self.settings.algorithm.findings(state, &mut search));
        let error = ended.err().or(findings.as_ref().err().cloned()).or(saved.err());

        let problem = search.problem().clone();
        let front = sorted(self.front(&search, &ahead), &problem);
        let mut cells = Elite::all_of(search.archive());
        if self.settings.is_noisy() {
            cells.iter_mut().for_each(|elite| race::single_draw(elite.member.score_mut()));
        }
        Outcome {
            problem,
            front,
            cells,
            grid: search.archive().grid(),
            seed: search.seed(),
            evaluations,
            failures: search.evaluator.failures.load(Relaxed),
            iterations: search.counters.iterations,
            seconds,
            stopped_by,
            error,
            history,
            trials,
            chosen: search.chosen.clone(),
            operators: operators::finish(self.operators, &search),
            findings: findings.ok().flatten(),
        }
    }
}
