//! One Markov chain of simulated annealing, and the loop that advances it.

use serde::{Deserialize, Serialize};

use super::linger::Mobility;
use super::pressure::ConstraintWeights;
use super::schedule::Schedule;
use super::thermostat::Readings;
use crate::loops::local::acceptance::{
    Criterion, MOVES_PER_LIMIT, PastCosts, Stage, ViolationCost,
};
use crate::loops::local::walk::Incumbent;
use crate::loops::local::{Moves, Trajectory};
use crate::runtime::{Individual, Worker};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct MarkovChain {
    pub(super) best: Individual,
    temperatures: Option<[f64; 2]>,
    pub(crate) cycle: i32,
    /// The moves tried in this cycle.
    pub(crate) tried: u64,
    /// The share of the budget that was spent when this cycle began.
    spent_before: f64,
    #[serde(default)]
    past: PastCosts,
    #[serde(default)]
    readings: Readings,
    #[serde(default, rename = "standing")]
    pub(super) weights: ConstraintWeights,
    #[serde(default)]
    pub(super) mobility: Mobility,
}

/// The moves that a chain tries before it pauses, and what they gained.
pub(crate) struct Epoch {
    pub(crate) least: u64,
    pub(crate) per_site: u64,
    /// The sum of the falls in cost. It shows how freely a neighbourhood moves at a temperature.
    pub(crate) gain: f64,
}

impl Epoch {
    /// Enough moves that rebuilding the state between iterations costs next to nothing.
    pub(super) const ITERATION: Self = Self { least: 20_000, per_site: 250, gain: 0.0 };
    pub(super) const WHOLE_CYCLE: Self = Self { least: u64::MAX, per_site: 0, gain: 0.0 };
}

impl MarkovChain {
    pub(super) fn new(start: &Individual) -> Self {
        Self {
            best: start.clone(),
            temperatures: None,
            cycle: 0,
            tried: 0,
            spent_before: 0.0,
            past: PastCosts::default(),
            readings: Readings::default(),
            weights: ConstraintWeights::default(),
            mobility: Mobility::default(),
        }
    }

    /// Starts to cool, over what is left of the budget.
    pub(super) fn begin_cycle(&mut self, worker: &Worker) {
        self.spent_before = worker.progress().unwrap_or(0.0).min(1.0 - f64::EPSILON);
        (self.tried, self.weights, self.mobility) = Default::default();
    }

    pub(crate) fn awaits_repair(&self) -> bool {
        self.weights.awaits_repair
    }

    /// Anneals to the end of the cycle or of the epoch, or until a repair is due.
    pub(crate) fn anneal<N: Moves>(
        &mut self,
        walk: &mut Trajectory<'_, N>,
        schedule: &Schedule,
        epoch: &mut Epoch,
        worker: &mut Worker,
    ) {
        let temperatures = self.calibrate(walk, schedule, worker);
        let length = schedule.length(self.cycle, worker.progress().is_some());
        let pause = length.min(self.end_of(epoch, walk, schedule, worker));
        let (mut best, mut gain) = (self.best.clone(), 0.0);
        let mut incumbent = Incumbent::new(&mut best, walk);
        self.weights.surcharges.impose(walk);

        while self.tried < pause && !worker.is_exhausted() {
            let Some(cooled) = schedule.cooled(self.tried, length, self.spent_before, worker)
            else {
                self.tried = length;
                break;
            };
            let (temperature, price) =
                self.steer(walk, schedule, (temperatures, cooled), &incumbent);
            if self.awaits_repair() {
                break;
            }
            let [cost, record] = incumbent.costs(walk, price);
            let stage = Stage { temperature, progress: cooled, cost, record };
            let limit = schedule.acceptance.limit(&stage, worker.rng());
            let criterion = Criterion::new(limit, &stage, price, &mut self.past);
            let readings = schedule.thermostat.is_some().then_some(&mut self.readings);
            let moves = MOVES_PER_LIMIT.min(pause - self.tried);
            self.tried += moves;
            try_moves(walk, (moves, criterion), readings, &mut incumbent, &mut gain, worker);
        }

        incumbent.finish(walk, worker);
        self.best = best;
        epoch.gain += gain;
        if self.tried >= length {
            self.cycle = self.cycle.saturating_add(1);
            self.begin_cycle(worker);
        }
    }

    /// The first and the last temperature, which are found once.
    fn calibrate<N: Moves>(
        &mut self,
        walk: &mut Trajectory<'_, N>,
        schedule: &Schedule,
        worker: &mut Worker,
    ) -> [f64; 2] {
        let temperatures = self.temperatures.unwrap_or_else(|| schedule.temperatures(walk, worker));
        // A sample that the budget cut short is taken again in a run that is resumed with more.
        if !worker.is_exhausted() {
            self.temperatures = Some(temperatures);
        }
        temperatures
    }

    /// The moves that will have been tried when `epoch` ends.
    fn end_of<N: Moves>(
        &self,
        epoch: &Epoch,
        walk: &Trajectory<'_, N>,
        schedule: &Schedule,
        worker: &Worker,
    ) -> u64 {
        let moves = (epoch.per_site * walk.sites() as u64).max(epoch.least);
        // Full evaluations may be costly, so the first checkpoints come early.
        let may_be_costly = schedule.thermostat.is_some()
            && schedule.is_algorithm
            && worker.progress().is_some()
            && walk.moves.known_score(&walk.here.state).is_some();
        self.tried.saturating_add(if may_be_costly {
            moves.min(16 + self.tried / 8)
        } else {
            moves
        })
    }

    /// The temperature and the cost of violation, once the part `cooled` of the cooling is done.
    #[inline(always)]
    fn steer<N: Moves>(
        &mut self,
        walk: &mut Trajectory<'_, N>,
        schedule: &Schedule,
        (temperatures, cooled): ([f64; 2], f64),
        incumbent: &Incumbent,
    ) -> (f64, ViolationCost) {
        let is_feasible = walk.here.score.is_feasible();
        let (temperature, mut price) = match &schedule.thermostat {
            Some(thermostat) => {
                thermostat.steer(&mut self.readings, cooled, self.tried, is_feasible)
            }
            None => {
                let paced = schedule.linger.as_ref().map(|it| it.cooled(&self.mobility, cooled));
                schedule.geometric(temperatures, paced.unwrap_or(cooled), walk.moves)
            }
        };
        (self.mobility.elapsed, self.mobility.temperature) = (cooled, temperature);
        if let Some(pressure) = &schedule.pressure {
            let least = incumbent.score.violation();
            price = pressure.steer(&mut self.weights, walk, (cooled, least), (temperature, price));
        }
        (temperature, ViolationCost(price))
    }
}

/// Tries so many `moves` under one `criterion`, and adds their falls in cost to `gain`.
#[inline(always)]
fn try_moves<N: Moves>(
    walk: &mut Trajectory<'_, N>,
    (moves, mut criterion): (u64, Criterion),
    mut readings: Option<&mut Readings>,
    incumbent: &mut Incumbent,
    gain: &mut f64,
    worker: &mut Worker,
) {
    let (price, several_objectives) = (criterion.violation_cost, walk.scalariser.weights.len() > 1);
    for _ in 0..moves {
        let Some(step) = walk.moves.propose(&mut walk.here.state, worker) else {
            if worker.is_exhausted() {
                break;
            }
            continue;
        };
        let change = walk.measure(&step);
        if let Some(readings) = &mut readings {
            readings.observe(change, walk.scalariser.rounding);
        }
        let weighed = walk.scalariser.surcharged(change);
        if criterion.accepts(weighed, || incumbent.costs(walk, price), worker.rng())
            && incumbent.apply(walk, &step, change, worker)
        {
            *gain -= if change.cost < 0.0 { change.cost } else { 0.0 };
            if several_objectives {
                walk.offer(worker);
            }
        }
    }
}
