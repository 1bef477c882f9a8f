//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), with geometric cooling over the
//! budget or over cycles of moves.

use serde::{Deserialize, Serialize};

use super::{Method, Neighbourhood, Walk, fresh, improver, start};
use crate::compose::bind_some;
use crate::objective::Values;
use crate::score::given_weights;
use crate::{
    Algorithm, BoundAlgorithm, BoundNeighbourhood, BoundOperator, BoundProblem, Error, Individual,
    Result, Search, Slot, Spec, Step, Worker, kind, plugin,
};

/// The length of the first cycle where neither the recipe nor the budget gives one. Each later
/// cycle is twice as long.
const OPEN_ENDED_CYCLE: u64 = 100_000;
/// The moves tried at one temperature.
const MOVES_PER_TEMPERATURE: u64 = 64;
/// The moves sampled to find temperatures that the recipe leaves out.
const CALIBRATION_MOVES: usize = 100;
/// A move that costs this many temperatures is refused without a draw: its chance is 2e-9.
const HOPELESS: f64 = 20.0;

/// Anneals the solution for a number of moves, and gives the best that it met.
#[plugin(kind::Operator, "annealing")]
struct AnnealingOperator {
    /// The moves.
    #[param(default = "standard")]
    neighbourhood: Slot<kind::Neighbourhood>,
    /// The moves to try.
    #[param(default = 10_000, min = 1)]
    moves: u64,
    /// The first temperature, in units of the objective. From a sample of moves if left out.
    #[param(above = 0)]
    start_temperature: Option<f64>,
    /// The last temperature. From a sample of moves if left out.
    #[param(above = 0)]
    end_temperature: Option<f64>,
}

impl Spec<kind::Operator> for AnnealingOperator {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let schedule = Schedule::new(
            self.start_temperature,
            self.end_temperature,
            Some(self.moves),
            1.0,
            false,
        )?;
        Ok(improver(self.neighbourhood.bind(problem)?, move |moves, start, worker| {
            let mut chain = Chain::new(&start);
            moves.search(Method::Anneal(&schedule, &mut chain), &start, worker);
            chain.best
        }))
    }
}

/// Simulated annealing. It cools once over the whole budget of seconds or evaluations, or in cycles
/// of `moves`. A move that adds violation is refused, and one that removes some is made.
///
/// With neither `moves` nor such a budget, it cools in cycles that double from 100,000 moves.
#[plugin(kind::Algorithm, "annealing")]
pub struct Annealing {
    /// The moves.
    #[param(default = "standard")]
    pub neighbourhood: Slot<kind::Neighbourhood>,
    /// The first temperature, in units of the objective. From a sample of moves if left out.
    #[param(above = 0)]
    pub start_temperature: Option<f64>,
    /// The last temperature. From a sample of moves if left out.
    #[param(above = 0)]
    pub end_temperature: Option<f64>,
    /// The moves of the first cycle. A cycle that would outlast the budget cools with the budget.
    #[param(min = 1)]
    pub moves: Option<u64>,
    /// How many times longer each cycle is than the one before.
    #[param(default = 1.0, min = 1, max = 100)]
    pub growth: f64,
    /// Whether each cycle starts from a fresh solution, and not where the last one ended.
    #[param(default = false)]
    pub restart: bool,
    /// Independent chains, which can run side by side. They share the budget.
    #[param(default = 1, min = 1, max = 10_000)]
    pub chains: usize,
    /// With several objectives, the weight of each. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
    /// Turns a random solution into a start, if the archive has none or a cycle restarts.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for Annealing {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Ok(BoundAlgorithm::new(Chains {
            neighbourhood: self.neighbourhood.bind(problem)?,
            schedule: Schedule::new(
                self.start_temperature,
                self.end_temperature,
                self.moves,
                self.growth,
                true,
            )?,
            weights: given_weights(&self.weights, problem)?,
            initialise: bind_some(&self.initialise, problem)?,
            spec: self.clone(),
        }))
    }
}

struct Chains {
    spec: Annealing,
    neighbourhood: BoundNeighbourhood,
    schedule: Schedule,
    weights: Values,
    initialise: Option<BoundOperator>,
}

impl Algorithm for Chains {
    /// Each chain, with the solution that it is at.
    type State = Vec<(Individual, Chain)>;

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        let start = start(search, &self.weights, self.initialise.as_ref());
        Ok(start.map_or_else(Vec::new, |start| {
            vec![(start.clone(), Chain::new(&start)); self.spec.chains]
        }))
    }

    fn step(&self, chains: &mut Self::State, search: &mut Search) -> Result<Step> {
        if chains.is_empty() {
            *chains = self.init(search)?;
        }
        let advanced = search.parallel(chains.len(), |index, worker| {
            let (mut current, mut chain) = chains[index].clone();
            if self.spec.restart && chain.cycle > 0 && chain.tried == 0 {
                current = fresh(&self.weights, self.initialise.as_ref(), worker).unwrap_or(current);
            }
            worker.set_weights(&self.weights);
            let current = self.neighbourhood.search(
                Method::Anneal(&self.schedule, &mut chain),
                &current,
                worker,
            );
            worker.offer(&chain.best);
            (index, (current, chain))
        });
        advanced.into_iter().for_each(|(index, chain)| chains[index] = chain);
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }
}

pub(crate) struct Schedule {
    start: Option<f64>,
    end: Option<f64>,
    moves: Option<u64>,
    growth: f64,
    /// Whether this is a whole search, which pauses for the engine and cools with its budget.
    is_algorithm: bool,
}

impl Schedule {
    fn new(
        start: Option<f64>,
        end: Option<f64>,
        moves: Option<u64>,
        growth: f64,
        is_algorithm: bool,
    ) -> Result<Self> {
        if start.zip(end).is_some_and(|(start, end)| end > start) {
            return Err(Error::parameter("end_temperature", "it is above `start_temperature`"));
        }
        Ok(Self { start, end, moves, growth, is_algorithm })
    }

    /// The moves of cycle number `cycle`.
    fn length(&self, cycle: i32, has_budget: bool) -> u64 {
        match self.moves {
            Some(moves) => (moves as f64 * self.growth.powi(cycle)) as u64,
            None if has_budget => u64::MAX,
            None => (OPEN_ENDED_CYCLE as f64 * 2f64.powi(cycle)) as u64,
        }
    }

    /// Hot enough to take many worsening moves, and cold enough to refuse nearly all.
    fn temperatures<N: Neighbourhood>(
        &self,
        walk: &mut Walk<'_, N>,
        worker: &mut Worker,
    ) -> [f64; 2] {
        if let (Some(start), Some(end)) = (self.start, self.end) {
            return [start, end];
        }
        let mut sizes = Vec::new();
        for _ in 0..CALIBRATION_MOVES {
            if !worker.is_exhausted()
                && let Some(step) = walk
                    .moves
                    .propose(&mut walk.here.state, worker.rng())
                    .filter(|_| worker.spend())
            {
                sizes.extend(
                    Some(walk.measure(&step).cost.abs())
                        .filter(|&size| size > walk.gauge.rounding && size.is_finite()),
                );
            }
        }
        sizes.sort_by(f64::total_cmp);
        let (least, median) = (
            sizes.first().copied().unwrap_or(1.0),
            sizes.get(sizes.len() / 2).copied().unwrap_or(1.0),
        );
        let start = self.start.unwrap_or(median / 3.0).max(self.end.unwrap_or(0.0));
        [start, self.end.unwrap_or((least / 8.0).clamp(start / 1e4, start / 10.0))]
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Chain {
    best: Individual,
    temperatures: Option<[f64; 2]>,
    cycle: i32,
    /// The moves tried in this cycle.
    tried: u64,
    /// The share of the budget that was spent when this cycle began.
    spent_before: f64,
}

impl Chain {
    fn new(start: &Individual) -> Self {
        Self { best: start.clone(), temperatures: None, cycle: 0, tried: 0, spent_before: 0.0 }
    }
}

/// Anneals to the end of the cycle or, for an algorithm, for one iteration's worth of moves.
pub(super) fn anneal<N: Neighbourhood>(
    walk: &mut Walk<'_, N>,
    schedule: &Schedule,
    chain: &mut Chain,
    worker: &mut Worker,
) {
    let [hot, cold] =
        *chain.temperatures.get_or_insert_with(|| schedule.temperatures(walk, worker));
    let length = schedule.length(chain.cycle, worker.progress().is_some());
    // Long enough that rebuilding the state between iterations costs next to nothing.
    let iteration =
        if schedule.is_algorithm { (250 * walk.sites() as u64).max(20_000) } else { u64::MAX };
    let pause = length.min(chain.tried.saturating_add(iteration));
    let several_objectives = walk.gauge.weights.len() > 1;
    // The best solution is built only when the walk is about to leave it.
    let mut record = chain.best.score().clone();
    let mut at_record = walk.beats(&record);
    if at_record {
        record.clone_from(&walk.here.score);
    }

    while chain.tried < pause && !worker.is_exhausted() {
        let spent = worker.progress().filter(|_| schedule.is_algorithm).unwrap_or(0.0);
        let cooled = (chain.tried as f64 / length as f64)
            .max((spent - chain.spent_before) / (1.0 - chain.spent_before));
        let temperature = hot * (cold / hot).powf(cooled.min(1.0));
        let moves = MOVES_PER_TEMPERATURE.min(pause - chain.tried);
        chain.tried += moves;
        for _ in 0..moves {
            let Some(step) = walk.moves.propose(&mut walk.here.state, worker.rng()) else {
                continue;
            };
            if !worker.spend() {
                break;
            }
            let change = walk.measure(&step);
            let accepted = change.is_below(f64::MIN_POSITIVE)
                || (change.is_below(HOPELESS * temperature)
                    && worker.rng().chance((-change.cost / temperature).exp()));
            if !accepted {
                continue;
            }
            if at_record && change.violation >= 0.0 && change.cost > walk.gauge.delta.bias {
                (chain.best, at_record) = (walk.individual(worker), false);
            }
            if walk.apply(&step, change, worker) {
                if walk.beats(&record) {
                    record.clone_from(&walk.here.score);
                    at_record = true;
                }
                if several_objectives {
                    walk.offer(worker);
                }
            }
        }
    }
    if at_record {
        chain.best = walk.individual(worker);
    }
    if chain.tried >= length {
        (chain.cycle, chain.tried) = (chain.cycle.saturating_add(1), 0);
        chain.spent_before = worker.progress().unwrap_or(0.0).min(1.0 - f64::EPSILON);
    }
}
