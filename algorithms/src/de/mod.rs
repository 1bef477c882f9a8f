//! Differential evolution: the classic form (Storn and Price, 1997), and L-SHADE (Tanabe and
//! Fukunaga, 2014).

mod asynchronous;
mod setting;

use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};
use setting::Setting;

use crate::near_start::within_window;
use crate::numeric::{KnownPoints, Landscape, OneByOne, Sample, Tolerance};

/// How many pairs of a scale and a crossover rate the history holds.
const HISTORY: usize = 6;
/// The share of the population, from the best, that trials are drawn towards.
const LEADERS: f64 = 0.11;
/// How many replaced members are kept for each living one.
const RETIRED: f64 = 2.6;
const LEAST_POPULATION: usize = 4;

/// How `de` makes its trials.
#[parameters]
#[non_exhaustive]
pub enum DeVariant {
    /// DE/rand/1/bin, with a fixed scale, crossover rate and population.
    Classic,
    /// L-SHADE: steps towards the leaders, with a scale and a crossover rate that follow recent
    /// successes, and a population that shrinks as the evaluations or the time are spent.
    SuccessHistory,
}

/// Differential evolution: each member is challenged by a trial that adds the difference of two
/// others. It suits rugged functions of numbers, given many evaluations.
///
/// Violations are tolerated at first, and less and less so, which lets it follow an equality. The
/// archive's members join the first population, and one that has collapsed is drawn afresh.
#[plugin(kind::Algorithm, "de")]
pub struct De {
    /// How trials are made.
    #[param(default = "success_history", tune)]
    pub variant: DeVariant,
    /// The size of the first population. If left out, 10 for each variable, from 20 to 500.
    #[param(min = 4, max = 1_000_000, tune = [8, 300], log)]
    pub population: Option<usize>,
    /// What a difference is multiplied by (F); with `success_history`, at first.
    #[param(default = 0.5, above = 0, max = 2, tune = [0.1, 1])]
    pub scale: f64,
    /// The chance that a trial changes a variable (CR); with `success_history`, at first. If left
    /// out, 0.9 for `classic` and 0.5 otherwise.
    #[param(min = 0, max = 1, tune = [0, 1])]
    pub crossover_rate: Option<f64>,
    /// How many evaluations can run at once. Populations are rounded up to a multiple of it.
    #[param(default = 1, min = 1, max = 100_000)]
    pub batch: usize,
    /// With several objectives, the weight of each in the sum that is searched. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
}

impl Spec<kind::Algorithm> for De {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        if let Some(windowed) = within_window(self, problem) {
            return windowed;
        }
        let evolution = || DifferentialEvolution::new(self, problem);
        Ok(BoundAlgorithm::new(evolution()?).or_asynchronous(OneByOne(evolution()?)))
    }
}

pub(crate) fn usual_population(variables: usize) -> usize {
    (10 * variables).clamp(20, 500)
}

struct DifferentialEvolution {
    landscape: Landscape,
    population: usize,
    batch: usize,
    adapts: bool,
    first: Setting,
}

#[derive(Default, Serialize, Deserialize)]
struct DePopulation {
    members: Vec<Sample>,
    /// Points that trials have replaced, which lend differences their spread.
    retired: Vec<Vec<f64>>,
    /// The means of recent generations' successes, the oldest first.
    history: Vec<Setting>,
    tolerance: Tolerance,
    known: KnownPoints,
}

impl DePopulation {
    /// Puts the members in order from the best, and keeps `size` of them.
    fn cull(&mut self, size: usize) {
        self.members.sort_by(|a, b| self.tolerance.compare(&a.reading, &b.reading));
        self.members.truncate(size);
    }

    /// Whether the members, which are in order, are too few to breed or all alike but for rounding.
    fn has_collapsed(&self) -> bool {
        let Self { members, tolerance, .. } = self;
        let [best, .., worst] = &members[..] else { return true };
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-14;
        let is_alike = |member: &Sample| member.point.iter().zip(&best.point).all(is_near);
        let is_level = tolerance.is_strict()
            && !worst.reading.is_failed()
            && tolerance.gain(&worst.reading, &best.reading) <= 1e-15 * best.reading.cost.abs();
        members.len() < LEAST_POPULATION || is_level || members.iter().all(is_alike)
    }

    /// Ends a generation of `size`, and learns from the gains and the settings of its `successes`.
    fn learn(&mut self, successes: &[(f64, Setting)], size: usize, rng: &mut Rng, search: &Search) {
        while self.retired.len() as f64 > RETIRED * size as f64 {
            self.retired.swap_remove(rng.below(self.retired.len()));
        }
        if !successes.is_empty() {
            self.history.remove(0);
            self.history.push(Setting::mean(successes));
        }
        self.tolerance.shrink(search.progress());
    }
}

impl DifferentialEvolution {
    fn new(spec: &De, problem: &BoundProblem) -> Result<Self> {
        let landscape = Landscape::new(problem, &spec.weights)?;
        let population = spec.population.unwrap_or(usual_population(landscape.cube.dimensions()));
        let adapts = spec.variant == DeVariant::SuccessHistory;
        let crossover_rate = spec.crossover_rate.unwrap_or(if adapts { 0.5 } else { 0.9 });
        let first = Setting { scale: spec.scale, crossover_rate };
        Ok(Self { landscape, population, batch: spec.batch, adapts, first })
    }

    fn size(&self, search: &Search) -> usize {
        let spent = search.progress().filter(|_| self.adapts).unwrap_or(0.0);
        let lost = (spent * (self.population - LEAST_POPULATION) as f64).round() as usize;
        (self.population - lost).next_multiple_of(self.batch)
    }

    fn begin(&self, members: Vec<Sample>, known: KnownPoints, search: &Search) -> DePopulation {
        let tolerance = Tolerance::new(&members, search.progress());
        let history = vec![self.first; HISTORY];
        DePopulation { members, retired: Vec::new(), history, tolerance, known }
    }

    fn setting(&self, state: &DePopulation, rng: &mut Rng) -> Setting {
        if self.adapts { state.history[rng.below(HISTORY)].vary(rng) } else { self.first }
    }

    /// A challenger for the member `own`, of members that stand from the best to the worst.
    fn trial(&self, own: usize, state: &DePopulation, setting: Setting, rng: &mut Rng) -> Vec<f64> {
        let (DePopulation { members, retired, .. }, cube) = (state, &self.landscape.cube);
        let point = |index: usize| match members.get(index) {
            Some(member) => &member.point,
            None => &retired[index - members.len()],
        };
        let mut other = |count: usize, taken: &[usize]| loop {
            let index = rng.below(count);
            if !taken.contains(&index) {
                break index;
            }
        };
        let plus = other(members.len(), &[own]);
        let minus = other(members.len() + retired.len(), &[own, plus]);
        let (guide, pull) = match self.adapts {
            true => (other(((LEADERS * members.len() as f64) as usize).max(2), &[]), setting.scale),
            false => (other(members.len(), &[own, plus, minus]), 1.0),
        };
        let [own, guide, plus, minus] = [own, guide, plus, minus].map(point);

        let (mut trial, forced) = (own.clone(), rng.below(own.len()));
        for (at, (place, side)) in trial.iter_mut().zip(cube.sides()).enumerate() {
            if at != forced && !rng.chance(setting.crossover_rate) {
                continue;
            }
            let moved = match at < cube.ordered() {
                true => {
                    *place + pull * (guide[at] - *place) + setting.scale * (plus[at] - minus[at])
                }
                // Options differ or do not, with no direction.
                false if plus[at] != minus[at] && rng.chance(setting.scale) => rng.unit(),
                false => {
                    if rng.chance(pull) {
                        guide[at]
                    } else {
                        *place
                    }
                }
            };
            let bound = moved.clamp(0.0, 1.0);
            let is_kept = moved == bound || side.cells.is_some();
            *place = side.snap(if is_kept { moved } else { (*place + bound) / 2.0 });
        }
        trial
    }

    /// Puts `trial` in the place of the member `own` unless it is worse. It gives the gain, if that
    /// is to be learnt from.
    fn contest(&self, own: usize, trial: Sample, state: &mut DePopulation) -> Option<f64> {
        let DePopulation { members, retired, tolerance, .. } = state;
        tolerance.compare(&trial.reading, &members[own].reading).is_le().then_some(())?;
        let gain = tolerance.gain(&members[own].reading, &trial.reading);
        let old = std::mem::replace(&mut members[own], trial);
        (self.adapts && gain > 0.0).then(|| {
            retired.push(old.point);
            gain
        })
    }
}

impl Algorithm for DifferentialEvolution {
    type State = DePopulation;

    fn init(&self, search: &mut Search) -> Result<DePopulation> {
        let mut known = KnownPoints::default();
        let (mut members, points) = self.landscape.founders(self.size(search), search, &mut known);
        members.extend(self.landscape.sample(points, search, &mut known));
        Ok(self.begin(members, known, search))
    }

    fn step(&self, state: &mut DePopulation, search: &mut Search) -> Result<Step> {
        let (size, rng) = (self.size(search), &mut search.stream());
        if self.landscape.is_covered(&state.known) {
            return Ok(Step::Finished);
        }
        state.cull(size);
        if state.has_collapsed() {
            let (points, mut known) =
                (self.landscape.cube.latin_sample(size, rng), std::mem::take(&mut state.known));
            let members = self.landscape.sample(points, search, &mut known);
            *state = self.begin(members, known, search);
            return Ok(Step::Continue);
        }

        let settings = Vec::from_iter(state.members.iter().map(|_| self.setting(state, rng)));
        let trial = |(own, &setting)| self.trial(own, state, setting, rng);
        let trials = settings.iter().enumerate().map(trial).collect();
        let trials = self.landscape.sample(trials, search, &mut state.known);
        let contest = |(own, (trial, setting))| Some((self.contest(own, trial, state)?, setting));
        let successes = trials.into_iter().zip(settings).enumerate().filter_map(contest);
        let successes = Vec::from_iter(successes);
        state.learn(&successes, size, rng, search);
        Ok(Step::Continue)
    }

    fn members(&self, state: &mut DePopulation, _: &Search) -> Result<Vec<Individual>> {
        Ok(Sample::members(&state.members))
    }

    /// The next step cuts the population back to its best.
    fn admit(
        &self,
        state: &mut DePopulation,
        new: &[Individual],
        search: &mut Search,
    ) -> Result<()> {
        state.members.extend(self.landscape.take_in(new, new.len(), search, &mut state.known));
        Ok(())
    }

    fn memory(&self, _: &BoundProblem, evaluations: u64) -> f64 {
        let size = self.population.next_multiple_of(self.batch);
        let retired =
            if self.adapts { (RETIRED * size as f64).min(evaluations as f64) } else { 0.0 };
        self.landscape.memory(2.0 * size as f64 + retired, 2 * size)
    }
}
