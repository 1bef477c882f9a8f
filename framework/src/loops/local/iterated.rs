//! Iterated local search (Lourenço, Martin and Stützle, 2003): kick, descend, keep or undo.

use heurikit_macros::plugin;
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::value::RawValue;

use super::acceptance::{Acceptance, Criterion, PastCosts, Stage, ViolationCost};
use super::descent::Descender;
use super::{
    Accept, BoundNeighbourhood, Change, Method, Moves, Pick, Trajectory, better_than,
    cycle_progress, descent, falling, fresh, improver, kind, start,
};
use crate::base::elementary::pow;
use crate::base::{Result, Values};
use crate::model::{Algorithm, BoundOperator, Step, archive, given_weights};
use crate::plugin::{Slot, Spec, bind_some};
use crate::runtime::{BoundAlgorithm, BoundProblem, Individual, Search, Worker};

pub(crate) struct KickRules {
    kicks_per_site: f64,
    strength: usize,
    acceptance: Box<dyn Acceptance>,
    temperatures: [Option<f64>; 2],
    /// Whether it cools over the run's budget, and not over its own kicks.
    is_algorithm: bool,
}

/// What a search that also goes uphill has to keep.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct KickMemory {
    /// The best solution that it has left for a worse one.
    best: Option<Individual>,
    past: PastCosts,
    rises: Rises,
    /// The iterations done.
    iterations: u64,
}

/// The sum and the number of the rises that kicks have brought.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Rises(f64, u64);

impl Rises {
    /// Counts `change` if it is a rise in cost alone.
    pub(super) fn note(&mut self, change: Change, rounding: f64) {
        if !change.is_below(rounding) && change.is_below(f64::MAX) {
            *self = Self(self.0 + change.cost, self.1 + 1);
        }
    }

    pub(super) fn mean(&self) -> f64 {
        self.0 / self.1.max(1) as f64
    }
}

/// Descends, then repeatedly kicks the solution and descends again, and gives the best that it met.
/// With several objectives, every local optimum is offered to the archive.
#[plugin(kind::Operator, "iterated_local_search")]
struct IteratedOperator {
    /// The moves and the kick.
    #[param(default = "standard", tune)]
    neighbourhood: Slot<kind::Neighbourhood>,
    /// The kicks, per site of the neighbourhood (per city, for a tour).
    #[param(default = 1.0, above = 0, max = 1e9)]
    kicks_per_site: f64,
    /// The random moves that make up one kick.
    #[param(default = 1, min = 1, max = 100_000, tune = [1, 10], log)]
    strength: usize,
    /// Which local optima the search goes on from, besides those that are no worse.
    #[param(default = "improving", tune)]
    acceptance: Slot<kind::Acceptance>,
    /// The first temperature, for a rule that needs one. A quarter of the mean rise from one local
    /// optimum to the next if left out.
    #[param(above = 0, tune)]
    start_temperature: Option<f64>,
    /// The last temperature. A tenth of the first if left out.
    #[param(above = 0, tune)]
    end_temperature: Option<f64>,
}

impl Spec<kind::Operator> for IteratedOperator {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let temperatures = falling(self.start_temperature, self.end_temperature)?;
        let Self { kicks_per_site, strength, .. } = *self;
        let acceptance = self.acceptance.bind(problem)?;
        let rules =
            KickRules { kicks_per_site, strength, acceptance, temperatures, is_algorithm: false };
        Ok(improver(self.neighbourhood.bind(problem)?, move |moves, start, worker| {
            let mut memory = KickMemory::default();
            let end = moves.search(Method::Iterate(&rules, &mut memory), &start, worker);
            memory
                .best
                .filter(|best| best.score().compare(end.score(), worker.weights()).is_lt())
                .unwrap_or(end)
        }))
    }
}

/// Iterated local search: kicks the solution and descends, and keeps the result if it is no worse or
/// `acceptance` allows it.
///
/// A temperature falls over the budget of seconds or evaluations; with neither, over cycles of
/// iterations that double.
#[plugin(kind::Algorithm, "iterated_local_search")]
pub struct IteratedLocalSearch {
    /// The moves and the kick.
    #[param(default = "standard", tune)]
    pub neighbourhood: Slot<kind::Neighbourhood>,
    /// The kicks of one iteration, per site of the neighbourhood (per city, for a tour).
    #[param(default = 1.0, above = 0, max = 1e9)]
    pub kicks_per_site: f64,
    /// The random moves that make up one kick.
    #[param(default = 1, min = 1, max = 100_000, tune = [1, 10], log)]
    pub strength: usize,
    /// Which local optima the search goes on from, besides those that are no worse.
    #[param(default = "improving", tune)]
    pub acceptance: Slot<kind::Acceptance>,
    /// The first temperature, for a rule that needs one. A quarter of the mean rise from one local
    /// optimum to the next if left out.
    #[param(above = 0, tune)]
    pub start_temperature: Option<f64>,
    /// The last temperature. A tenth of the first if left out.
    #[param(above = 0, tune)]
    pub end_temperature: Option<f64>,
    /// With several objectives, the weight of each. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
    /// Turns a random solution into the start, if the archive has none.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for IteratedLocalSearch {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let neighbourhood = self.neighbourhood.bind(problem)?;
        let temperatures = falling(self.start_temperature, self.end_temperature)?;
        let Self { kicks_per_site, strength, .. } = *self;
        let acceptance = self.acceptance.bind(problem)?;
        Ok(BoundAlgorithm::new(Iterating {
            neighbourhood,
            rules: KickRules {
                kicks_per_site,
                strength,
                acceptance,
                temperatures,
                is_algorithm: true,
            },
            weights: given_weights(&self.weights, problem)?,
            initialise: bind_some(&self.initialise, problem)?,
            archive: self.archive.clone(),
        }))
    }
}

struct Iterating {
    neighbourhood: BoundNeighbourhood,
    rules: KickRules,
    weights: Values,
    initialise: Option<BoundOperator>,
    archive: Slot<kind::Archive>,
}

#[derive(Serialize)]
struct IteratedState(Option<Individual>, KickMemory);

impl<'de> Deserialize<'de> for IteratedState {
    /// The checkpoints of 0.1.0 hold the current solution alone.
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let json = Box::<RawValue>::deserialize(input)?;
        let state = match json.get().starts_with('[') {
            true => serde_json::from_str(json.get()).map(|(current, memory)| Self(current, memory)),
            false => {
                serde_json::from_str(json.get()).map(|current| Self(current, KickMemory::default()))
            }
        };
        state.map_err(de::Error::custom)
    }
}

impl Algorithm for Iterating {
    type State = IteratedState;

    fn init(&self, search: &mut Search) -> Result<IteratedState> {
        Ok(IteratedState(
            start(search, &self.weights, self.initialise.as_ref()),
            KickMemory::default(),
        ))
    }

    fn step(
        &self,
        IteratedState(current, memory): &mut IteratedState,
        search: &mut Search,
    ) -> Result<Step> {
        *current = search.single(|worker| {
            let start = current
                .take()
                .or_else(|| fresh(&self.weights, self.initialise.as_ref(), worker))?;
            worker.set_weights(&self.weights);
            Some(self.neighbourhood.search(Method::Iterate(&self.rules, memory), &start, worker))
        });
        memory.iterations += 1;
        search.offer(current.iter().chain(&memory.best));
        Ok(Step::Continue)
    }

    fn admit(&self, state: &mut IteratedState, new: &[Individual], _: &mut Search) -> Result<()> {
        let IteratedState(current, memory) = state;
        let own = archive::best(current.iter().chain(&memory.best), &self.weights);
        if let Some(better) = own.and_then(|own| better_than(own, new, &self.weights)) {
            (*current, memory.best) = (Some(better.clone()), None);
        }
        Ok(())
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }
}

pub(super) fn iterate<N: Moves>(
    walk: &mut Trajectory<'_, N>,
    rules: &KickRules,
    memory: &mut KickMemory,
    worker: &mut Worker,
) {
    let several_objectives = walk.scalariser.weights.len() > 1;
    let mut descender = Descender::new(
        walk,
        descent::DescentRules { accept: Accept::Weighted, pick: Pick::First },
        worker,
    );
    descender.wake_all();
    descender.settle(walk, worker);
    let mut kept = walk.here.clone();
    let kicks = (rules.kicks_per_site * walk.sites() as f64).ceil();
    for kick in 0..kicks as u64 {
        for _ in 0..rules.strength {
            if worker.is_exhausted() {
                walk.here = kept;
                return;
            }
            descender.kick(walk, worker);
        }
        descender.settle(walk, worker);
        if several_objectives {
            walk.offer(worker);
        }
        let change = walk.here.level.less(kept.level);
        let is_worse = !change.is_below(walk.scalariser.rounding);
        let cost = kept.score.weighted(&walk.scalariser.weights);
        let record = memory
            .best
            .as_ref()
            .map_or(cost, |best| best.score().weighted(&walk.scalariser.weights).min(cost));
        memory.rises.note(change, walk.scalariser.rounding);
        let budget = worker.progress().filter(|_| rules.is_algorithm);
        let progress =
            budget.unwrap_or_else(|| cycle_progress(memory.iterations, kick as f64 / kicks));
        let stage =
            Stage { temperature: rules.temperature(progress, memory), progress, cost, record };
        let limit = rules.acceptance.limit(&stage, worker.rng());
        let change =
            if is_worse { change } else { Change { cost: change.cost.min(0.0), ..change } };
        if !Criterion::new(limit, &stage, ViolationCost(None), &mut memory.past).accepts(
            change,
            || [cost, record],
            worker.rng(),
        ) {
            walk.here.clone_from(&kept);
            continue;
        }
        if is_worse {
            std::mem::swap(&mut walk.here, &mut kept);
            if memory.best.as_ref().is_none_or(|best| walk.beats(best.score())) {
                memory.best = Some(walk.individual(worker));
            }
            std::mem::swap(&mut walk.here, &mut kept);
        }
        kept.clone_from(&walk.here);
    }
}

impl KickRules {
    fn temperature(&self, progress: f64, memory: &KickMemory) -> f64 {
        if !self.acceptance.needs_temperature() {
            return 0.0;
        }
        let [start, end] = self.temperatures;
        let start = start.unwrap_or((0.25 * memory.rises.mean()).max(end.unwrap_or(0.0)));
        start * pow(end.map_or(0.1, |end| end / start), progress)
    }
}
