//! The inner loop of simulated annealing, and the schedule that it cools by.

use serde::{Deserialize, Serialize};

use super::acceptance::{Acceptance, Criterion, MOVES_PER_LIMIT, PastCosts, Stage};
use super::pressure::{Pressure, Standing};
use super::record::Record;
use super::thermostat::{Readings, Thermostat};
use super::{Moves, Trajectory};
use crate::base::elementary::{pow, powi};
use crate::base::{Error, Result};
use crate::model::{Individual, Worker};

/// The length of the first cycle where neither the recipe nor the budget gives one. Each later
/// cycle is twice as long.
const OPEN_ENDED_CYCLE: u64 = 100_000;
/// The least moves of an iteration, and those for each site: enough that rebuilding the state
/// between iterations costs next to nothing.
pub(super) const ITERATION: Stretch = Stretch { least: 20_000, per_site: 250, gain: 0.0 };
/// The moves sampled to find temperatures that the recipe leaves out.
const CALIBRATION_MOVES: usize = 100;

pub(crate) struct Schedule {
    pub(super) acceptance: Box<dyn Acceptance>,
    pub(super) start: Option<f64>,
    pub(super) end: Option<f64>,
    /// What a unit of violation costs at the start and at the end, if it may rise at all.
    pub(super) violation_costs: Option<[f64; 2]>,
    /// It takes the place of the temperatures and the costs of violation.
    pub(super) thermostat: Option<Thermostat>,
    pub(super) pressure: Option<Pressure>,
    pub(super) scaled: bool,
    pub(super) moves: Option<u64>,
    pub(super) growth: f64,
    /// For an operator, the most of the budget that its cooling takes.
    pub(super) share: Option<f64>,
    /// Whether this is a whole search, which cools with its budget.
    pub(super) is_algorithm: bool,
}

impl Schedule {
    /// Plain cooling between two temperatures.
    pub(super) fn between(
        start: Option<f64>,
        end: Option<f64>,
        acceptance: Box<dyn Acceptance>,
        thermostat: Option<Thermostat>,
    ) -> Result<Self> {
        if start.zip(end).is_some_and(|(start, end)| end > start) {
            return Err(Error::parameter("end_temperature", "it is above `start_temperature`"));
        }
        if thermostat.is_some() && start.or(end).is_some() {
            return Err(Error::parameter(
                "thermostat",
                "it sets the temperatures, so leave those out",
            ));
        }
        Ok(Self {
            acceptance,
            start,
            end,
            violation_costs: None,
            thermostat,
            pressure: None,
            scaled: false,
            moves: None,
            growth: 1.0,
            share: None,
            is_algorithm: false,
        })
    }

    fn scales(&self, moves: &impl Moves) -> [f64; 2] {
        if self.scaled { moves.scales() } else { [1.0; 2] }
    }

    /// A cheap violation keeps the search fluid, so the cost rises only once it has begun to freeze.
    fn violation_cost(&self, cooled: f64) -> Option<f64> {
        self.violation_costs.map(|[start, end]| start * pow(end / start, powi(cooled, 4)))
    }

    /// How far the budget says that a cooling is, which began with `spent_before` of it spent.
    #[inline]
    fn cooled_by_budget(&self, spent_before: f64, worker: &Worker) -> f64 {
        let share = if self.is_algorithm { Some(1.0) } else { self.share };
        let spent =
            share.and_then(|share| Some((worker.progress()?, share.min(1.0 - spent_before))));
        spent.map_or(0.0, |(spent, share)| (spent - spent_before) / share)
    }

    /// The moves of cycle number `cycle`.
    fn length(&self, cycle: i32, has_budget: bool) -> u64 {
        match self.moves {
            Some(moves) => (moves as f64 * powi(self.growth, cycle)) as u64,
            None if has_budget => u64::MAX,
            None => (OPEN_ENDED_CYCLE as f64 * powi(2.0, cycle)) as u64,
        }
    }

    /// Hot enough to take many worsening moves, and cold enough to refuse nearly all.
    fn temperatures<N: Moves>(
        &self,
        walk: &mut Trajectory<'_, N>,
        worker: &mut Worker,
    ) -> [f64; 2] {
        let [first, last] = self.scales(walk.moves);
        let (start, end) = (self.start.map(|it| it * first), self.end.map(|it| it * last));
        if let (Some(start), Some(end)) = (start, end) {
            return [start, end];
        }
        if !self.acceptance.needs_temperature() || self.thermostat.is_some() {
            return [1.0; 2];
        }
        let mut sizes = Vec::new();
        for _ in 0..CALIBRATION_MOVES {
            if !worker.is_exhausted()
                && let Some(step) = walk.moves.propose(&mut walk.here.state, worker)
            {
                walk.moves.known_end(&step).inspect(|sampled| worker.offer(sampled));
                sizes.extend(
                    Some(walk.measure(&step).cost.abs())
                        .filter(|&size| size > walk.scalariser.rounding && size.is_finite()),
                );
            }
        }
        sizes.sort_by(f64::total_cmp);
        let (least, median) = (
            sizes.first().copied().unwrap_or(1.0),
            sizes.get(sizes.len() / 2).copied().unwrap_or(1.0),
        );
        let start = start.unwrap_or(median / 3.0).max(end.unwrap_or(0.0));
        [start, end.unwrap_or((least / 8.0).clamp(start / 1e4, start / 10.0))]
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Chain {
    pub(super) best: Individual,
    temperatures: Option<[f64; 2]>,
    pub(super) cycle: i32,
    /// The moves tried in this cycle.
    pub(super) tried: u64,
    /// The share of the budget that was spent when this cycle began.
    pub(super) spent_before: f64,
    #[serde(default)]
    past: PastCosts,
    #[serde(default)]
    readings: Readings,
    #[serde(default)]
    pub(super) standing: Standing,
}

impl Chain {
    pub(super) fn new(start: &Individual) -> Self {
        Self {
            best: start.clone(),
            temperatures: None,
            cycle: 0,
            tried: 0,
            spent_before: 0.0,
            past: PastCosts::default(),
            readings: Readings::default(),
            standing: Standing::default(),
        }
    }
}

/// How many moves to try before a pause, and what they gained.
pub(crate) struct Stretch {
    pub(super) least: u64,
    pub(super) per_site: u64,
    /// The sum of the falls in cost. It shows how freely a neighbourhood moves at a temperature.
    pub(super) gain: f64,
}

impl Stretch {
    pub(super) const WHOLE_CYCLE: Self = Self { least: u64::MAX, per_site: 0, gain: 0.0 };
}

/// Anneals to the end of the cycle or of the stretch, or until a repair is due.
pub(super) fn anneal<N: Moves>(
    walk: &mut Trajectory<'_, N>,
    schedule: &Schedule,
    chain: &mut Chain,
    stretch: &mut Stretch,
    worker: &mut Worker,
) {
    let [hot, cold] = chain.temperatures.unwrap_or_else(|| schedule.temperatures(walk, worker));
    // A sample that the budget cut short is taken again in a run that is resumed with more.
    if !worker.is_exhausted() {
        chain.temperatures = Some([hot, cold]);
    }
    let length = schedule.length(chain.cycle, worker.progress().is_some());
    let mut most = (stretch.per_site * walk.sites() as u64).max(stretch.least);
    if schedule.thermostat.is_some()
        && schedule.is_algorithm
        && worker.progress().is_some()
        && walk.moves.known_score(&walk.here.state).is_some()
    {
        // Full evaluations may be costly, so the first checkpoints come early.
        most = most.min(16 + chain.tried / 8);
    }
    let pause = length.min(chain.tried.saturating_add(most));
    let several_objectives = walk.scalariser.weights.len() > 1;
    let ([_, scale], is_steered) = (schedule.scales(walk.moves), schedule.thermostat.is_some());
    let mut record = Record::new(&mut chain.best, walk);
    chain.standing.surcharges.impose(walk);
    // A local sum stays in a register.
    let mut gain = 0.0;

    while chain.tried < pause && !worker.is_exhausted() {
        let by_budget = schedule.cooled_by_budget(chain.spent_before, worker);
        if by_budget >= 1.0 && !schedule.is_algorithm {
            chain.tried = length;
            break;
        }
        let cooled = (chain.tried as f64 / length as f64).max(by_budget).min(1.0);
        let (temperature, mut price) = match &schedule.thermostat {
            Some(thermostat) => thermostat.steer(
                &mut chain.readings,
                cooled,
                chain.tried,
                walk.here.score.is_feasible(),
            ),
            None => (
                hot * pow(cold / hot, cooled),
                schedule.violation_cost(cooled).map(|cost| cost * scale),
            ),
        };
        if let Some(pressure) = &schedule.pressure {
            let least = record.score.violation();
            price =
                pressure.steer(&mut chain.standing, walk, (cooled, least), (temperature, price));
            if chain.standing.awaits_repair {
                break;
            }
        }
        let [cost, best] = record.costs(walk, price);
        let stage = Stage { temperature, progress: cooled, cost, record: best };
        let limit = schedule.acceptance.limit(&stage, worker.rng());
        let mut criterion = Criterion::new(limit, &stage, price, &mut chain.past);
        let moves = MOVES_PER_LIMIT.min(pause - chain.tried);
        chain.tried += moves;
        for _ in 0..moves {
            let Some(step) = walk.moves.propose(&mut walk.here.state, worker) else {
                if worker.is_exhausted() {
                    break;
                }
                continue;
            };
            let change = walk.measure(&step);
            if is_steered {
                chain.readings.observe(change, walk.scalariser.rounding);
            }
            let weighed = walk.scalariser.surcharged(change);
            if criterion.accepts(weighed, || record.costs(walk, price), worker.rng())
                && record.apply(walk, &step, change, worker)
            {
                gain -= if change.cost < 0.0 { change.cost } else { 0.0 };
                if several_objectives {
                    walk.offer(worker);
                }
            }
        }
    }
    record.finish(walk, worker);
    stretch.gain += gain;
    if chain.tried >= length {
        (chain.cycle, chain.tried) = (chain.cycle.saturating_add(1), 0);
        chain.spent_before = worker.progress().unwrap_or(0.0).min(1.0 - f64::EPSILON);
        chain.standing = Standing::default();
    }
}
