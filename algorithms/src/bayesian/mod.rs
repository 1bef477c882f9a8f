//! Bayesian optimisation, for budgets of tens or hundreds of evaluations.

mod acquisition;
mod asynchronous;
mod batches;
mod descent;
mod domain;
mod front;
mod improvement;
mod kernel;
mod process;
mod region;

use std::collections::BTreeSet;

use descent::Descent;
use domain::Domain;
use front::Front;
use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};

use crate::near_start::within_window;
use crate::numeric::{KnownPoints, Landscape, Sample};

/// The samples that are kept; half go when there are more.
const MOST_SAMPLES: usize = 4000;

/// Bayesian optimisation: a Gaussian process of the evaluations so far screens many candidates about
/// the best point, and only the most promising is evaluated. No point is evaluated twice.
///
/// It is for costly models with up to about 30 variables of any kind, and takes about a millisecond
/// for each evaluation. Constraints are modelled too. With several objectives it searches the front,
/// by expected hypervolume improvement. All results that it is given inform the model.
#[plugin(kind::Algorithm, "bayesian")]
pub struct Bayesian {
    /// The evenly spread points that are evaluated first. If left out, three more than the variables.
    /// Known results take their place.
    #[param(min = 2, max = 2000)]
    pub design: Option<usize>,
    /// The most evaluations that the model is fitted to. Its time grows with their cube. A front
    /// has twice as many.
    #[param(default = 60, min = 10, max = 1000, tune = [20, 120], log)]
    pub memory: usize,
    /// How many candidates are screened for each evaluation. A front has twice as many.
    #[param(default = 150, min = 1, max = 100_000, tune = [40, 600], log)]
    pub candidates: usize,
    /// How many points are evaluated at once, unless the search is asynchronous.
    #[param(default = 1, min = 1, max = 2000)]
    pub batch: usize,
    /// With several objectives, the weight of each in a sum that is searched in place of the front.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
}

impl Spec<kind::Algorithm> for Bayesian {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        if let Some(windowed) = within_window(self, problem) {
            return windowed;
        }
        let modelling = || Modelling::new(self, problem);
        Ok(BoundAlgorithm::new(modelling()?).or_asynchronous(modelling()?))
    }
}

/// What a search in batches and an asynchronous one share.
struct Modelling {
    spec: Bayesian,
    design: usize,
    objectives: usize,
    landscape: Landscape,
}

#[derive(Serialize, Deserialize)]
struct State {
    samples: Vec<Sample>,
    known: KnownPoints,
    #[serde(flatten)]
    descent: Descent,
    /// It takes the place of the descent, if it is a front that is searched.
    #[serde(default)]
    front: Option<Front>,
    /// Whether it keeps off the bounds once an evaluation has failed on one, which a search that
    /// release 0.1.1 saved did not.
    #[serde(default)]
    minds_bounds: bool,
}

impl Modelling {
    fn new(spec: &Bayesian, problem: &BoundProblem) -> Result<Self> {
        let landscape = Landscape::new(problem, &spec.weights)?;
        let design = spec.design.unwrap_or((landscape.cube.dimensions() + 3).min(spec.memory));
        let (design, objectives) =
            (design.next_multiple_of(spec.batch), problem.objectives().len());
        Ok(Self { spec: spec.clone(), design, objectives, landscape })
    }

    /// A state that holds what has been evaluated so far, and how many points the design still needs.
    fn begin(&self, search: &mut Search) -> (State, usize) {
        let is_new = !search.starts_as_saved();
        let seeks_front = is_new && self.objectives > 1 && self.spec.weights.is_none();
        let mut state = State {
            samples: Vec::new(),
            known: KnownPoints::default(),
            descent: Descent::new(self.landscape.cube.dimensions()),
            front: seeks_front.then(Front::default),
            minds_bounds: is_new,
        };
        if !is_new {
            state.samples = self.landscape.starts(self.spec.memory, search, &mut state.known);
            return (state, self.design);
        }
        let given = search.archive().members().iter().chain(search.inherited());
        // Only these hold the evaluations that failed.
        let own = search.warm_start().iter().chain(search.opening_sample()).chain(search.pilot());
        self.take_in(&mut state, given.chain(own), search);
        state.descent.start_among(&self.landscape.cube, &state.samples);
        // One good start does nothing to cover the cube.
        let design = self.design.saturating_sub(state.samples.len().saturating_sub(1));
        (state, design)
    }

    /// Adds the samples of `members`, which were evaluated elsewhere.
    fn take_in<'a>(
        &self,
        state: &mut State,
        members: impl IntoIterator<Item = &'a Individual>,
        search: &Search,
    ) {
        let mut new = self.landscape.take_in(members, usize::MAX, search, &mut state.known);
        let bits = |sample: &Sample| Vec::from_iter(sample.point.iter().map(|it| it.to_bits()));
        let mut taken = BTreeSet::from_iter(state.samples.iter().map(bits));
        new.retain(|sample| taken.insert(bits(sample)));
        if state.front.is_none() {
            new.truncate(MOST_SAMPLES);
        }
        state.descent.given += new.len();
        self.add(state, new);
    }

    fn add(&self, state: &mut State, new: Vec<Sample>) {
        state.samples.extend(new);
        if state.front.is_some() {
            front::thin(&mut state.samples, self.objectives);
        }
    }

    /// `count` points that cover the cube.
    fn design(&self, count: usize, search: &mut Search) -> Vec<Vec<f64>> {
        let points = self.landscape.cube.latin_sample(count, &mut search.stream());
        points.into_iter().map(|point| self.landscape.realised(point)).collect()
    }

    fn domain<'a>(&'a self, state: &'a State, under_way: Vec<Vec<f64>>) -> Domain<'a> {
        Domain::new(&self.landscape, (&state.samples, &state.known), under_way, state.minds_bounds)
    }

    /// Up to `count` promising points besides those `under_way`. The present descent has a sample.
    fn propose(
        &self,
        State { samples, known, descent, front, minds_bounds }: &mut State,
        (count, under_way): (usize, Vec<Vec<f64>>),
        search: &mut Search,
    ) -> Vec<Vec<f64>> {
        let (rng, overtime, before) = (&mut search.stream(), search.overtime(), under_way.len());
        let mut domain = Domain::new(&self.landscape, (samples, known), under_way, *minds_bounds);
        if let Some(front) = front {
            for _ in (0..count).take_while(|_| !overtime()) {
                let point = front.propose((&self.spec, self.objectives), &domain, rng);
                let Some(point) = point.or_else(|| domain.random(rng)) else { break };
                domain.under_way.push(point);
            }
        } else {
            descent.propose((&self.spec, count), &mut domain, overtime, rng);
        }
        domain.under_way.split_off(before)
    }

    /// Takes in the answers to so many `proposals` of the model; none if it found no new point.
    fn learn(&self, state: &mut State, new: Vec<Sample>, proposals: usize) {
        if state.front.is_some() {
            return self.add(state, new);
        }
        state.descent.judge(&state.samples, &new, proposals);
        let is_stuck = new.is_empty();
        self.add(state, new);
        if is_stuck || state.descent.is_spent() {
            state.descent.restart(&mut state.samples);
        }
    }
}
