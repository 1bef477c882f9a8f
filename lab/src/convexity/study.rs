//! The steps of the study: draw the population, load it, analyse it.

use std::ops::Range;

use heurikit_framework::prelude::*;
use heurikit_framework::{Findings, Study};
use serde::{Deserialize, Serialize};

use super::analysis::{Analysis, each};
use super::correlation::DistanceFindings;
use super::findings::{self, Analysed};
use super::landscape::{Landscape, PopulationSource};
use super::pairs::PairSums;
use super::population::{AnalysedPopulation, MemberBatch};

/// The solutions that a step draws.
const DRAWS: usize = 32;
/// The tasks of a step that loads solutions, and the solutions of each.
const TASKS: usize = 16;
const LOADED_PER_TASK: usize = 4_096;
/// How many samples of an unfinished study are analysed where that takes all their pairs.
const MOST_PAIRED_IF_STOPPED: usize = 500;

/// A checkpoint holds what is slow to make again: samples and pairwise sums. The columns of the
/// analysis, which may have millions of rows, are made again by repeating its steps.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct ConvexityState {
    /// The solutions drawn, with any that could not be evaluated.
    drawn: usize,
    /// Empty for an exhaustive population, whose members are known by number.
    members: Vec<Individual>,
    steps: u64,
    pairs: PairSums,
    is_finished: bool,
    #[serde(skip)]
    analysis: Analysis,
    /// How many of `steps` the analysis in memory has taken.
    #[serde(skip)]
    taken: u64,
}

impl Algorithm for Landscape {
    type State = ConvexityState;

    fn init(&self, _: &mut Search) -> Result<ConvexityState> {
        let drawn =
            if matches!(self.source, PopulationSource::Exhaustive(_)) { self.size } else { 0 };
        Ok(ConvexityState { drawn, ..ConvexityState::default() })
    }

    fn step(&self, state: &mut ConvexityState, search: &mut Search) -> Result<Step> {
        if state.drawn < self.size {
            self.draw(state, search);
            return Ok(Step::Continue);
        }
        while state.taken < state.steps {
            if search.is_exhausted() {
                return Ok(Step::Continue);
            }
            self.advance(&mut state.analysis, &state.members, false, search)?;
            state.taken += 1;
        }
        if state.analysis.is_done() {
            self.take_pairs(&mut state.pairs, &state.analysis, &state.members, search)?;
        } else if self.advance(&mut state.analysis, &state.members, true, search)? {
            state.steps += 1;
            state.taken += 1;
        }
        state.is_finished = self.measured(&state.analysis, &state.pairs).is_complete();
        Ok(if state.is_finished { Step::Finished } else { Step::Continue })
    }

    fn progress(&self, state: &ConvexityState) -> Option<f64> {
        let gathered = match self.source {
            PopulationSource::Exhaustive(_) => state.analysis.population.size,
            _ => state.drawn,
        };
        let analysed = match self.features {
            Some(_) => state.analysis.progress(),
            None => state.pairs.progress(self.size),
        };
        let is_quick =
            self.features.is_some() && !matches!(self.source, PopulationSource::Exhaustive(_));
        let share = if is_quick { 0.95 } else { 0.4 };
        Some(share * gathered as f64 / self.size.max(1) as f64 + (1.0 - share) * analysed)
    }
}

impl Study for Landscape {
    fn findings(&self, state: &ConvexityState, search: &mut Search) -> Result<Findings> {
        let report =
            |analysis: &Analysis, pairs: &PairSums, members: &[Individual], search: &Search| {
                findings::of(&Analysed {
                    landscape: self,
                    problem: search.problem(),
                    seed: search.seed(),
                    population: &analysis.population,
                    measured: self.measured(analysis, pairs),
                    members,
                    is_complete: state.is_finished,
                })
            };
        if state.is_finished && state.analysis.is_done() {
            return Ok(report(&state.analysis, &state.pairs, &state.members, search));
        }
        if !state.is_finished && state.members.is_empty() {
            return Ok(findings::none(self));
        }
        // Either a finished study was resumed, or one was stopped early and shows its samples so far.
        let (mut pairs, mut members) = (state.pairs.clone(), &state.members[..]);
        if !state.is_finished && self.features.is_none() {
            (pairs, members) =
                (PairSums::default(), &members[..members.len().min(MOST_PAIRED_IF_STOPPED)]);
        }
        let mut analysis = Analysis::default();
        while !analysis.is_done() {
            self.advance(&mut analysis, members, false, search)?;
        }
        while !self.measured(&analysis, &pairs).is_complete() {
            self.take_pairs(&mut pairs, &analysis, members, search)?;
        }
        Ok(report(&analysis, &pairs, members, search))
    }
}

impl Landscape {
    fn measured<'a>(&self, analysis: &'a Analysis, pairs: &'a PairSums) -> &'a DistanceFindings {
        if self.features.is_some() { &analysis.measured } else { &pairs.measured }
    }

    fn take_pairs(
        &self,
        pairs: &mut PairSums,
        analysis: &Analysis,
        members: &[Individual],
        search: &mut Search,
    ) -> Result<()> {
        let solution = |index| self.solution(members, index);
        pairs.advance(&analysis.population, solution, &self.distance, search)
    }

    /// Draws a few more members.
    fn draw(&self, state: &mut ConvexityState, search: &mut Search) {
        let first = state.drawn;
        let drawn = search.parallel(DRAWS.min(self.size - first), |task, worker| {
            let member = match &self.source {
                PopulationSource::Sampled { local_search, fixed, random } => {
                    let parts = fixed.iter().zip(worker.weights());
                    let weights: Vec<_> =
                        parts.map(|(fixed, drawn)| fixed + random * drawn).collect();
                    worker.set_weights(&weights);
                    // A search that the budget cut short has not reached its local optimum.
                    worker.fresh(Some(local_search)).filter(|_| !worker.is_exhausted())
                }
                PopulationSource::Given(solutions) => {
                    worker.evaluate(solutions[first + task].clone())
                }
                PopulationSource::Exhaustive(_) => None,
            };
            Some((task, member?))
        });
        let unbroken = drawn.into_iter().enumerate().map_while(|(index, drawn)| {
            drawn.filter(|(task, _)| *task == index).map(|(_, member)| member)
        });
        let before = state.members.len();
        for member in unbroken {
            state.drawn += 1;
            state.members.extend(Some(member).filter(|member| !member.score().is_failed()));
        }
        search.offer(&state.members[before..]);
    }

    /// Takes one step of loading or analysis; false if the budget did not allow it. A step that is
    /// new counts its evaluations and feeds the archive, and one that is repeated does neither.
    fn advance(
        &self,
        analysis: &mut Analysis,
        members: &[Individual],
        is_new: bool,
        search: &mut Search,
    ) -> Result<bool> {
        let is_exhaustive = matches!(self.source, PopulationSource::Exhaustive(_));
        let size = if is_exhaustive { self.size } else { members.len() };
        let start = analysis.population.size;
        if size == 0 {
            return Err(Error::failure("no solution of the population could be evaluated"));
        }
        if start == size {
            analysis.advance(self.features, search);
            return Ok(true);
        }
        let end = size.min(start + TASKS * LOADED_PER_TASK);
        let tasks = (end - start).div_ceil(LOADED_PER_TASK);
        let part = |task: usize| {
            start + task * LOADED_PER_TASK..end.min(start + (task + 1) * LOADED_PER_TASK)
        };
        let problem = search.problem().clone();
        let batches = if is_new && is_exhaustive {
            search.parallel(tasks, |task, worker| self.evaluate(part(task), worker))
        } else {
            each(search, tasks, |task| self.reload(part(task), members, &problem).map(Some))
        };
        let batches: Vec<MemberBatch> =
            batches.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
        if batches.len() < tasks {
            return Ok(false);
        }
        if start == 0 {
            let (objectives, features) = (problem.objectives().len(), self.features.unwrap_or(0));
            analysis.population = AnalysedPopulation::with_capacity(size, objectives, features);
        }
        batches.into_iter().for_each(|batch| analysis.population.extend(batch));
        Ok(true)
    }

    /// `None` if the worker runs out of evaluations.
    fn evaluate(&self, indices: Range<usize>, worker: &mut Worker) -> Result<Option<MemberBatch>> {
        let mut batch = MemberBatch::default();
        for index in indices {
            let Some(member) = worker.evaluate(self.solution(&[], index)) else { return Ok(None) };
            if member.score().is_failed() {
                return Err(Error::failure("an exhaustive study needs every solution evaluated"));
            }
            worker.offer(&member);
            batch.push(member.solution(), member.score(), &self.distance);
        }
        Ok(Some(batch))
    }

    fn reload(
        &self,
        indices: Range<usize>,
        members: &[Individual],
        problem: &BoundProblem,
    ) -> Result<MemberBatch> {
        let mut batch = MemberBatch::default();
        for index in indices {
            let solution = self.solution(members, index);
            match members.get(index) {
                Some(member) => batch.push(&solution, member.score(), &self.distance),
                None => batch.push(&solution, &problem.evaluate(&solution)?, &self.distance),
            }
        }
        Ok(batch)
    }
}
