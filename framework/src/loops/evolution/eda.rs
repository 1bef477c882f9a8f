//! A univariate estimation of distribution algorithm.

use std::sync::Arc;

use heurikit_macros::plugin;
use serde::{Deserialize, Serialize};

use super::{Fitness, Pool, fittest, kind};
use crate::base::{Error, Result, Rng};
use crate::model::{Algorithm, Asynchronous, Axis, BoundOperator, Condition, Step, UnderWay};
use crate::plugin::{Slot, Spec, bind_some};
use crate::runtime::{
    AnySolution, BoundAlgorithm, BoundProblem, Draft, Individual, Search, Worker,
};

/// Draws each bit or label by chances of its own, and moves the chances towards the fittest samples:
/// PBIL (Baluja, 1994), or with a `rate` of 1, UMDA (Mühlenbein and Paaß, 1996).
///
/// Unlike the papers', it takes labels as well as bits, and a margin keeps every chance above 0 in
/// place of PBIL's mutation.
#[plugin(kind::Algorithm, "eda")]
pub struct Eda {
    /// The samples of each generation.
    #[param(default = 100, min = 2, max = 1_000_000, tune = [10, 1000], log)]
    pub population: usize,
    /// The share of them, from the fittest, that it learns from.
    #[param(default = 0.2, above = 0, max = 1, tune = [0.02, 0.6], log)]
    pub selected: f64,
    /// How far the chances move towards those among the selected.
    #[param(default = 0.3, above = 0, max = 1, tune = [0.02, 1], log)]
    pub rate: f64,
    /// In how many variables a sample still differs, on average, once the chances have converged.
    #[param(default = 1, min = 0, max = 1e6, tune = [0.1, 4], log)]
    pub margin: f64,
    /// Rates the samples.
    #[param(default = "weighted_sum")]
    pub fitness: Slot<kind::Fitness>,
    /// Repairs or improves each sample.
    pub local_search: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for Eda {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let options = |axis: &Axis| match *axis {
            Axis::Choice { options } => Some(options.max(1)),
            _ => None,
        };
        let options: Option<Vec<_>> =
            problem.axes().ok().and_then(|it| it.iter().map(options).collect());
        let options = options.filter(|options| options.len() == problem.size_of_parts());
        let estimation = Arc::new(Estimation {
            options: options.ok_or_else(|| Error::misfit("it works on bits and labels alone"))?,
            conditions: problem.conditions(),
            blank: problem.random(&mut Rng::new(0)),
            fitness: self.fitness.bind(problem)?,
            local_search: bind_some(&self.local_search, problem)?,
            spec: self.clone(),
        });
        Ok(BoundAlgorithm::new(Arc::clone(&estimation)).or_asynchronous(estimation))
    }
}

struct Estimation {
    spec: Eda,
    /// How many each variable has.
    options: Vec<usize>,
    conditions: Vec<Condition>,
    /// A solution to write samples into.
    blank: AnySolution,
    fitness: Box<dyn Fitness>,
    local_search: Option<BoundOperator>,
}

#[derive(Serialize, Deserialize)]
struct State {
    /// For each variable, the chance of each option.
    chances: Vec<Vec<f64>>,
    /// The generation that is yet to be learnt from.
    members: Vec<Individual>,
}

impl Estimation {
    /// Even chances, which have yet to learn from `members`.
    fn begin(&self, members: Vec<Individual>) -> State {
        let even = |&count: &usize| vec![1.0 / count as f64; count];
        State { chances: self.options.iter().map(even).collect(), members }
    }

    fn learn(&self, State { chances, members }: &mut State, search: &Search) {
        if members.is_empty() {
            return;
        }
        let fitness = self.fitness.assess(Pool::cancellable(members, &search.overtime()));
        let count = (self.spec.selected * self.spec.population as f64).round() as usize;
        let selected = fittest(&fitness, count.max(1));
        let before = if self.conditions.is_empty() { Vec::new() } else { chances.clone() };
        chances.iter_mut().flatten().for_each(|chance| *chance *= 1.0 - self.spec.rate);
        let share = self.spec.rate / selected.len() as f64;
        for member in selected {
            let numbers = search.problem().numbers(members[member].solution());
            let mut is_inactive = vec![false; before.len()];
            for condition in self.conditions.iter().filter(|it| !it.holds(&numbers)) {
                is_inactive[condition.axes.clone()].fill(true);
            }
            for (axis, (chances, number)) in chances.iter_mut().zip(numbers).enumerate() {
                match is_inactive.get(axis) {
                    // It says nothing, so its share goes to the chances as they were.
                    Some(true) => {
                        chances.iter_mut().zip(&before[axis]).for_each(|it| *it.0 += share * it.1)
                    }
                    _ => chances[number as usize] += share,
                }
            }
        }
    }

    /// For each variable in turn, the running sums of its chances with the margin, but for the last.
    fn borders(&self, chances: &[Vec<f64>]) -> Vec<f64> {
        let mut borders = Vec::new();
        for chances in chances.iter().filter(|chances| chances.len() > 1) {
            let options = chances.len() as f64;
            let least = self.spec.margin / (self.options.len() as f64 * (options - 1.0));
            let (least, mut sum) = (least.min(0.5 / options), 0.0);
            for chance in &chances[..chances.len() - 1] {
                sum += least + chance * (1.0 - options * least);
                borders.push(sum);
            }
        }
        borders
    }

    fn sample(&self, mut borders: &[f64], worker: &mut Worker) -> Draft {
        let draw = |&options: &usize| {
            let (own, drawn) =
                (borders.split_off(..options - 1).unwrap_or_default(), worker.rng().unit());
            own.partition_point(|&border| border <= drawn) as f64
        };
        let numbers = Vec::from_iter(self.options.iter().map(draw));
        let mut draft = Draft::from(worker.problem().with_numbers(&self.blank, &numbers));
        self.local_search.iter().for_each(|improve| improve.apply(&mut draft, worker));
        draft
    }
}

impl Algorithm for Arc<Estimation> {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        Ok(self.begin(search.starts(self.spec.population, self.local_search.as_ref())))
    }

    fn step(&self, state: &mut State, search: &mut Search) -> Result<Step> {
        self.learn(state, search);
        let borders = self.borders(&state.chances);
        let samples =
            search.parallel(self.spec.population, |_, worker| self.sample(&borders, worker));
        state.members = search.evaluate(samples).into_iter().flatten().collect();
        search.offer(&state.members);
        Ok(Step::Continue)
    }

    fn members(&self, state: &mut State, _: &Search) -> Result<Vec<Individual>> {
        Ok(state.members.clone())
    }

    fn admit(&self, state: &mut State, newcomers: &[Individual], _: &mut Search) -> Result<()> {
        state.members.extend_from_slice(newcomers);
        Ok(())
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        let chances: f64 = self.options.iter().map(|&count| count as f64).sum();
        let samples = (2 * self.spec.population as u64).min(evaluations);
        2.0 * chances * size_of::<f64>() as f64 + samples as f64 * problem.solution_bytes()
    }
}

/// It learns whenever a population's worth of answers has come.
impl Asynchronous for Arc<Estimation> {
    type State = State;
    type Note = ();

    fn init(&self, search: &mut Search) -> Result<State> {
        Ok(self.begin(search.held(self.spec.population)))
    }

    fn propose(
        &self,
        state: &mut State,
        _: &[UnderWay<'_, ()>],
        search: &mut Search,
    ) -> Result<Option<(Draft, ())>> {
        if state.members.len() >= self.spec.population {
            self.learn(state, search);
            state.members.clear();
        }
        let borders = self.borders(&state.chances);
        Ok(Some((search.single(|worker| self.sample(&borders, worker)), ())))
    }

    fn receive(
        &self,
        state: &mut State,
        answer: Individual,
        _: Option<()>,
        _: &mut Search,
    ) -> Result<()> {
        state.members.push(answer);
        Ok(())
    }

    fn members(&self, state: &mut State, _: &Search) -> Result<Vec<Individual>> {
        Ok(state.members.clone())
    }
}
