//! The inner loop of simulated annealing, and the schedule that it cools by.

use serde::{Deserialize, Serialize};

use super::record::Record;
use super::{Change, Moves, Walk};
use crate::base::{Error, Result, Rng};
use crate::model::{Individual, Worker};

/// The length of the first cycle where neither the recipe nor the budget gives one. Each later
/// cycle is twice as long.
const OPEN_ENDED_CYCLE: u64 = 100_000;
/// The moves tried at one temperature.
const MOVES_PER_TEMPERATURE: u64 = 64;
/// The moves sampled to find temperatures that the recipe leaves out.
const CALIBRATION_MOVES: usize = 100;
/// A move that costs this many temperatures is refused without a draw: its chance is 2e-9.
const HOPELESS: f64 = 20.0;

pub(crate) struct Schedule {
    pub(super) start: Option<f64>,
    pub(super) end: Option<f64>,
    /// What a unit of violation costs at the start and at the end, if it may rise at all.
    pub(super) violation_costs: Option<[f64; 2]>,
    pub(super) scaled: bool,
    pub(super) moves: Option<u64>,
    pub(super) growth: f64,
    /// Whether this is a whole search, which pauses for the engine and cools with its budget.
    pub(super) is_algorithm: bool,
}

impl Schedule {
    /// Plain cooling between two temperatures.
    pub(super) fn between(start: Option<f64>, end: Option<f64>) -> Result<Self> {
        if start.zip(end).is_some_and(|(start, end)| end > start) {
            return Err(Error::parameter("end_temperature", "it is above `start_temperature`"));
        }
        Ok(Self {
            start,
            end,
            violation_costs: None,
            scaled: false,
            moves: None,
            growth: 1.0,
            is_algorithm: false,
        })
    }

    fn scale(&self, moves: &impl Moves) -> f64 {
        if self.scaled { moves.scale() } else { 1.0 }
    }

    /// A cheap violation keeps the search fluid, so the cost rises only once it has begun to freeze.
    fn violation_cost(&self, cooled: f64) -> Option<f64> {
        self.violation_costs.map(|[start, end]| start * (end / start).powf(cooled.powi(4)))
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
    fn temperatures<N: Moves>(&self, walk: &mut Walk<'_, N>, worker: &mut Worker) -> [f64; 2] {
        let [start, end] =
            [self.start, self.end].map(|given| Some(given? * self.scale(walk.moves)));
        if let (Some(start), Some(end)) = (start, end) {
            return [start, end];
        }
        let mut sizes = Vec::new();
        for _ in 0..CALIBRATION_MOVES {
            if !worker.is_exhausted()
                && let Some(step) = walk.moves.propose(&mut walk.here.state, worker)
            {
                walk.moves.known_end(&step).inspect(|sampled| worker.offer(sampled));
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
    spent_before: f64,
}

impl Chain {
    pub(super) fn new(start: &Individual) -> Self {
        Self { best: start.clone(), temperatures: None, cycle: 0, tried: 0, spent_before: 0.0 }
    }
}

/// Metropolis's rule, at one point of the cooling.
struct Metropolis {
    temperature: f64,
    violation_cost: Option<f64>,
}

impl Metropolis {
    #[inline]
    fn accepts(&self, change: Change, rng: &mut Rng) -> bool {
        let change = match self.violation_cost {
            Some(price) => Change { violation: 0.0, cost: change.cost + price * change.violation },
            None => change,
        };
        if change.is_below(f64::MIN_POSITIVE) {
            return true;
        }
        change.is_below(HOPELESS * self.temperature) && {
            // The first terms of the series bound the exponential, and settle most draws without it.
            let (rise, draw) = (change.cost / self.temperature, rng.unit());
            draw * (1.0 + rise * (1.0 + rise * (0.5 + rise / 6.0))) < 1.0 && draw < (-rise).exp()
        }
    }
}

/// Anneals to the end of the cycle or, for an algorithm, for one iteration's worth of moves.
pub(super) fn anneal<N: Moves>(
    walk: &mut Walk<'_, N>,
    schedule: &Schedule,
    chain: &mut Chain,
    worker: &mut Worker,
) {
    let [hot, cold] = chain.temperatures.unwrap_or_else(|| schedule.temperatures(walk, worker));
    // A sample that the budget cut short is taken again in a run that is resumed with more.
    if !worker.is_exhausted() {
        chain.temperatures = Some([hot, cold]);
    }
    let length = schedule.length(chain.cycle, worker.progress().is_some());
    // Long enough that rebuilding the state between iterations costs next to nothing.
    let iteration =
        if schedule.is_algorithm { (250 * walk.sites() as u64).max(20_000) } else { u64::MAX };
    let pause = length.min(chain.tried.saturating_add(iteration));
    let several_objectives = walk.gauge.weights.len() > 1;
    let scale = schedule.scale(walk.moves);
    let mut record = Record::new(&mut chain.best, walk);

    while chain.tried < pause && !worker.is_exhausted() {
        let spent = worker.progress().filter(|_| schedule.is_algorithm).unwrap_or(0.0);
        let cooled = (chain.tried as f64 / length as f64)
            .max((spent - chain.spent_before) / (1.0 - chain.spent_before))
            .min(1.0);
        let rule = Metropolis {
            temperature: hot * (cold / hot).powf(cooled),
            violation_cost: schedule.violation_cost(cooled).map(|cost| cost * scale),
        };
        let moves = MOVES_PER_TEMPERATURE.min(pause - chain.tried);
        chain.tried += moves;
        for _ in 0..moves {
            let Some(step) = walk.moves.propose(&mut walk.here.state, worker) else {
                if worker.is_exhausted() {
                    break;
                }
                continue;
            };
            let change = walk.measure(&step);
            if rule.accepts(change, worker.rng())
                && record.apply(walk, &step, change, worker)
                && several_objectives
            {
                walk.offer(worker);
            }
        }
    }
    record.finish(walk, worker);
    if chain.tried >= length {
        (chain.cycle, chain.tried) = (chain.cycle.saturating_add(1), 0);
        chain.spent_before = worker.progress().unwrap_or(0.0).min(1.0 - f64::EPSILON);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share_accepted(violation_cost: Option<f64>, violation: f64, cost: f64) -> f64 {
        let (rule, rng) = (Metropolis { temperature: 2.0, violation_cost }, &mut Rng::new(1));
        (0..100_000).filter(|_| rule.accepts(Change { violation, cost }, rng)).count() as f64 / 1e5
    }

    #[test]
    fn a_rise_is_accepted_with_its_boltzmann_probability() {
        for cost in [0.0, 0.2, 2.0, 8.0] {
            assert!((share_accepted(None, 0.0, cost) - (-cost / 2.0).exp()).abs() < 0.005);
        }
    }

    #[test]
    fn violation_comes_first_unless_it_has_a_cost() {
        assert_eq!(share_accepted(None, 1.0, -99.0), 0.0);
        assert_eq!(share_accepted(None, -1.0, 99.0), 1.0);
        assert!((share_accepted(Some(3.0), 1.0, -1.0) - (-1f64).exp()).abs() < 0.005);
        assert_eq!(share_accepted(Some(3.0), -1.0, 99.0), 0.0);
    }
}
